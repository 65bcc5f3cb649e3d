# Does the jump at the free end survive other potentials?
# It survives each of these four.
only: [potentials]
experiments:
  potentials:
    chain: {particles: 400}
    profile: {shape: rectangle, start: 25, width: 50, temperature: 0.5}
    snapshots: [100]
    time_step: 0.05
    realizations: 4000
    shard_size: 2000
    sweep:
      chain.bond: ["r^2/2 + r^4/4", "r^2/2 + r^3/3 + r^4/4", toda, rotor]
