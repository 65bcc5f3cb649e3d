# How do fluctuations of velocity, stretch and energy spread in a β chain?
# The correlations of the first two have sound peaks, which move at 1.46. The energy's has a heat
# peak that stays at n = 0.
only: [peaks]
experiments:
  peaks:
    chain: {particles: 512, ends: periodic, beta: 1}
    profile: {shape: uniform, temperature: 1}
    start: thermal
    origins: {over: 10000, every: 5}
    snapshots: [40, 80, 120] # these are lags
    observables: [velocity_correlation, stretch_correlation, energy_correlation]
    realizations: 64
    shard_size: 32
