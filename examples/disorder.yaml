# How does the conductivity of random masses depend on the length and the ends?
# κ grows about as √N between free ends, and much more slowly between fixed ones. There the exponent
# tends to −½, but only in far longer chains.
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
