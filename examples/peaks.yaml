# How do fluctuations of velocity and energy spread in a β chain?
# The velocity's correlation has two sound peaks, which move at 1.46. The energy's has a heat peak
# that stays at n = 0.
only: [peaks]
experiments:
  peaks:
    chain: {particles: 512, ends: periodic, beta: 1}
    profile: {shape: uniform, temperature: 1}
    start: thermal
    snapshots: [40, 120]
    observables: [velocity_correlation, energy_correlation]
    realizations: 1e4
    shard_size: 2500
    time_step: 0.025
