# Does a wave packet spread on a random foundation?
# In the harmonic chain it keeps its width, since every mode is localised. With φ⁴ the modes exchange
# energy, and the packet spreads to about twice that width.
only: [localisation]
experiments:
  localisation:
    chain:
      particles: 200
      stiffness: 0.3
      foundation: {uniform: [0.5, 1.5], seed: 2}
    motion: {velocity: "0.7*exp(-((n - 100)/4)^2)*cos(2*n)"}
    snapshots: [500, 50000]
    average: {over: 200, every: 2}
    observables: [energy]
    methods: [md]
    sweep: {chain.onsite: [null, phi4]}
