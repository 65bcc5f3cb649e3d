# What is the steady state of a harmonic chain between two baths?
# This is Rieder, Lebowitz and Lieb's chain. `steady` solves for that state directly, which MD cannot.
# `averaged` waits for it, and takes the mean over a long time.
only: [steady, averaged]
experiments:
  steady:
    chain: &chain
      particles: 16
      ends:
        left: {spring: 1, damping: 1, temperature: 2}
        right: {spring: 1, damping: 1, temperature: 1}
    snapshots: [.inf]
    observables: [mean_flux]
  averaged:
    chain: *chain
    snapshots: [4000]
    average: {over: 2000, every: 2}
    observables: [mean_flux]
    realizations: 128
    shard_size: 64
