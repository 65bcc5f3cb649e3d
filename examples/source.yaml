# Where does the heat of a source go, on a chain with friction?
# The source stops at t = 100. The continuum solution misses the jump at the end, and the run
# warns of that.
only: [source]
experiments:
  source:
    chain: {particles: 200, friction: 0.02}
    source: {shape: rectangle, start: 25, width: 50, power: 0.02, until: 100}
    snapshots: [100, 150]
    history: {sites: [0], until: 150, every: 0.5}
    realizations: 2000
    shard_size: 1000
    time_step: 0.05
