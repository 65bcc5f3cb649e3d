# How much heat flows across the edge of a long hot step?
# The flux there is T⁰/2π times the speed of sound, which is ½ here.
only: [flux]
experiments:
  flux:
    chain: {particles: 300, mass: 8, stiffness: 2, ends: {left: absorbing}}
    profile: {shape: step, width: 100}
    observables: [flux, energy]
    snapshots: [120]
    history: {sites: [99], until: 120, every: 1}
    time_step: 0.05
    realizations: 2e4
