# How much heat does one heavy particle hold back?
# An isotopic defect is a segment of one particle.
only: [isotope]
experiments:
  isotope:
    chain:
      segments: [{particles: 100}, {particles: 1, mass: 4}, {particles: 200}]
    profile: {shape: rectangle, start: 25, width: 50}
    snapshots: [60, 120]
    history: {sites: [100], until: 150, every: 0.5}
    realizations: 2e4
