# The config with which the release 0.2.0 (commit 1b76d6c) wrote this folder. Never write it anew.
realizations: 6
shard_size: 4
audit_realizations: 0
experiments:
  pulse: # the tuned kernel, which skips the particles at rest
    chain: {particles: 24, beta: 2}
    profile: {shape: step, width: 3}
    snapshots: [1]
    history: {sites: [0], until: 1, every: 0.25}
    time_step: 0.125
    keep_state: true
  baths: # the tuned kernel, with noise, a cold dashpot and a foundation
    chain:
      particles: 6
      beta: 1
      foundation: 0.5
      ends: {left: {spring: 1, damping: 1, temperature: 2}, right: absorbing}
    source: {shape: step, width: 3, power: 0.1, until: 0.5}
    snapshots: [1]
    average: {over: 0.5, every: 0.25}
    observables: [energy, mean_flux]
    time_step: 0.125
    keep_state: true
  toda: # the plain stepper, at that release's default step
    chain:
      particles: 5
      bond: toda
      onsite: phi4
      ends: {left: {spring: bond, damping: 1, temperature: 2}, right: absorbing}
    profile: {shape: table, file: heat.csv}
    snapshots: [0.1]
    observables: [displacement]
    realizations: 2
    keep_state: true
  harmonic: # every method
    chain: {particles: 12}
    profile: {shape: step, width: 3}
    snapshots: [1]
    engine: direct
    sweep: {chain.mass: [1, 2]}
