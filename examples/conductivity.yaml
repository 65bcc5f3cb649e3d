# How does the conductivity grow with the length of a β chain?
# The harmonic flux does not depend on N, so κ grows as N. With β it grows more slowly.
only: [conductivity]
experiments:
  conductivity:
    chain:
      ends:
        left: {spring: 1, damping: 1, temperature: 2}
        right: {spring: 1, damping: 1, temperature: 1}
    snapshots: [50000]
    average: {over: 40000, every: 5}
    observables: [mean_flux]
    methods: [md]
    realizations: 32
    shard_size: 16
    sweep:
      chain.particles: [16, 32, 64, 128, 256]
      chain.beta: [0, 0.2, 1]
