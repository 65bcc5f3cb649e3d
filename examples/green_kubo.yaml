# Do baths and equilibrium give the φ⁴ chain the same conductivity κ(T)?
# They do, but for the resistance of the ends, which lowers κ between baths by a share that falls
# as 1/N. So that way is taken at two lengths.
only: [baths, equilibrium]
realizations: 64
shard_size: 32
experiments:
  equilibrium:
    chain: {particles: 128, ends: periodic, onsite: phi4}
    profile: {shape: uniform}
    start: thermal
    origins: {over: 20000, every: 0.5}
    snapshots: {until: 100, every: 5} # these are lags
    observables: [conductivity]
    sweep: {profile.temperature: [1, 1.5, 2.5]}
  baths:
    chain:
      onsite: phi4
      ends: {spring: 1, damping: 1}
    snapshots: [60000]
    average: {over: 50000, every: 1}
    observables: [mean_flux]
    sweep:
      - {chain.particles: 32, chain.ends.left.temperature: 1.2, chain.ends.right.temperature: 0.8}
      - {chain.particles: 32, chain.ends.left.temperature: 1.8, chain.ends.right.temperature: 1.2}
      - {chain.particles: 32, chain.ends.left.temperature: 3, chain.ends.right.temperature: 2}
      - {chain.particles: 128, chain.ends.left.temperature: 1.2, chain.ends.right.temperature: 0.8}
      - {chain.particles: 128, chain.ends.left.temperature: 1.8, chain.ends.right.temperature: 1.2}
      - {chain.particles: 128, chain.ends.left.temperature: 3, chain.ends.right.temperature: 2}
