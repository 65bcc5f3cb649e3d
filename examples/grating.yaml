# How does a thermal grating decay on a foundation?
# The foundation slows the heat down, and so the decay.
only: [grating]
experiments:
  grating:
    chain: {particles: 200, ends: periodic, foundation: 1}
    profile: {shape: sine, mean: 1, amplitude: 0.5, wavelength: 50}
    snapshots: [15, 50]
    history: {sites: [12], until: 150, every: 0.25}
    realizations: 2e4
    time_step: 0.05
