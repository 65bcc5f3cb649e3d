# Do the light and the heavy particles of a diatomic chain get equally hot?
# `repeat` makes any periodic chain of its segments.
only: [diatomic]
experiments:
  diatomic:
    chain: {segments: [{particles: 1}, {particles: 1, mass: 3}], repeat: 150}
    profile: {shape: rectangle, start: 25, width: 50}
    snapshots: [20, 100]
    realizations: 2e4
