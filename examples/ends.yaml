# How does the jump depend on what holds the end?
# This is the paper's rectangle against other walls. Each end is a spring and a dashpot.
only: [ends]
experiments:
  ends:
    chain: {particles: 300}
    profile: {shape: rectangle, start: 25, width: 50}
    snapshots: [100]
    realizations: 2e4
    sweep: {chain.ends.left: [free, fixed, absorbing, {spring: 0.5, damping: 0.5}]}
