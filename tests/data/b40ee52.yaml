# The config with which the release b40ee52 made b40ee52.parquet, its one shard.
only: a
realizations: 8
shard_size: 8
time_step: 0.1
experiments:
  a:
    chain: {particles: 6, beta: 1}
    profile: {shape: step, width: 3}
    snapshots: [1]
