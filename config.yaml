# The paper's parameters. Units: m = c = a = k_B = 1, so a time is ω_e·t and a temperature is
# k_B·T / (m·v_s²). docs/config.md lists every key.

seed: 1
realizations: 100000 # R of Eq. 33. This key, the seed and the next three can be set inside an experiment too.
shard_size: 12500 # realizations in one job
time_step: auto # Eq. 33's Δt = 0.01, unless the chain needs a finer one. Or write a number.
engine: auto # auto | direct | superposition
audit_realizations: 256 # stepped directly, to check superposition; 0 skips the audit
only: [] # experiment names: build just these, and none of the paper's figures

experiments:
  rectangle: # Eq. 34; Figs. 3 and 4
    chain: {particles: 500, ends: free}
    profile: &rectangle {shape: rectangle, start: 25, width: 50} # L₁ and L₂, for the two rings too
    snapshots: [20, 100] # every particle, at these times
    history: {sites: [0], until: 300, every: 0.1} # these particles, over time
  step: # Eq. 36; Figs. 5 and 6
    chain: {particles: 500, ends: free}
    profile: {shape: step, width: 50}
    snapshots: [20, 100]
    history: {sites: [0], until: 300, every: 0.1}
  double_rectangle: # Eq. 38; Fig. 7
    chain: {particles: 500, ends: periodic}
    profile: {<<: *rectangle, mirrored: true}
    snapshots: [20, 100]
  mirrored_velocities: # Eq. 41; Fig. 8
    chain: {particles: 500, ends: periodic}
    profile: {<<: *rectangle, mirrored: true}
    velocities: {mirror: bond} # none | bond | site
    snapshots: [100]

  # One of your own. To build it alone, set `only: [mine]` above.
  # mine:
  #   chain: {particles: 400} # or segments: [{particles: 200, mass: 2}, …]; bond: toda; ends: fixed
  #   profile: {shape: gaussian, center: 50, sigma: 15} # or {shape: table, file: my.csv}
  #   snapshots: [20, 100]
  #   observables: [flux, energy] # docs/physics.md has more, and other starts
  #   source: {shape: point, site: 20, power: 0.1} # that page has baths and friction too
  #   sweep: {profile.sigma: [10, 20]} # a case for each value

# The studies of nonlinearity, in the target `open_questions`. Raise these on a cluster.
open_questions:
  betas: [0.1, 0.5, 2, 8]
  times: [100, 150, 200, 300, 400]
  realizations: null # null: a fifth of those above
  shard_size: 2500
  time_step: 0.05
