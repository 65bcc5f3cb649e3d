# Rieder, Lebowitz and Lieb's chain between two baths. `steady` solves for its steady state
# directly, which MD cannot. `averaged` waits for it, and takes the mean over a long time.
only: [steady, averaged]
experiments:
  steady:
    chain: &chain
      particles: 16
      ends:
        left: {spring: 1, damping: 1, temperature: 2}
        right: {spring: 1, damping: 1, temperature: 1}
    snapshots: [.inf]
  averaged:
    chain: *chain
    snapshots: [4000]
    average: {over: 2000, every: 2}
    realizations: 128
    shard_size: 64
