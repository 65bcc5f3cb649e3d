# Does the jump at the free end survive the bond force r + 2·r³?
# Only MD applies, and it steps every realization.
only: [anharmonic]
experiments:
  anharmonic:
    chain: {particles: 500, beta: 2}
    profile: {shape: rectangle, start: 25, width: 50}
    snapshots: [20, 100]
    history: {sites: [0], until: 150, every: 0.5}
    time_step: 0.05
    realizations: 2000
    shard_size: 1000
