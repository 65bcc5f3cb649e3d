# The paper's rectangle against other walls. Each end is a spring and a dashpot.
only: [fixed, absorbing, elastic]
realizations: 2e4
experiments:
  fixed:
    chain: {particles: 300, ends: fixed}
    profile: &rectangle {shape: rectangle, start: 25, width: 50}
    snapshots: [100]
  absorbing:
    chain: {particles: 300, ends: absorbing}
    profile: *rectangle
    snapshots: [100]
  elastic:
    chain: {particles: 300, ends: {left: {spring: 0.5, damping: 0.5}, right: free}}
    profile: *rectangle
    snapshots: [100]
