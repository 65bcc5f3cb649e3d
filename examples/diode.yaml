# Does a chain of two materials pass more heat one way than the other?
# A stiff half lies in deep wells, and a soft half in shallow ones. The flux is much larger when the
# stiff half, on the left, is the hot one.
only: [diode]
experiments:
  diode:
    chain:
      segments:
        - {particles: 24, stiffness: 1, parameters: {depth: 5}}
        - {particles: 1, stiffness: 0.05, parameters: {depth: 5}} # the weak link
        - {particles: 25, stiffness: 0.2, parameters: {depth: 1}}
      onsite: "depth*(1 - cos(2*pi*u))/(2*pi)^2"
      ends: {spring: bond, damping: 1}
    snapshots: [70000]
    average: {over: 50000, every: 2}
    observables: [mean_flux]
    realizations: 16
    shard_size: 8
    sweep:
      - {chain.ends.left.temperature: 0.105, chain.ends.right.temperature: 0.035}
      - {chain.ends.left.temperature: 0.035, chain.ends.right.temperature: 0.105}
