# How does the conductivity of random masses depend on the length and the ends?
# For long chains κ tends to N^½ between free ends, and to N^-½ between fixed ones.
only: [disorder]
experiments:
  disorder:
    chain:
      mass: {uniform: [0.5, 1.5]}
      ends:
        left: {spring: 1, damping: 1, temperature: 2}
        right: {spring: 1, damping: 1, temperature: 1}
    snapshots: [.inf]
    observables: [mean_flux]
    methods: [exact]
    sweep:
      chain.particles: [40, 80, 160, 320, 640]
      chain.ends.spring: [0, 1]
      chain.mass.seed: [1, 2, 3]
