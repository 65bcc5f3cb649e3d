# Does a smooth pulse, too, leave a jump at the free end?
# It does, so the run warns that the continuum solution is far off there.
only: [gaussian]
experiments:
  gaussian:
    chain: {particles: 400}
    profile: {shape: gaussian, center: 50, sigma: 15, temperature: 2}
    velocities: {distribution: normal}
    snapshots: [20, 100]
    history: {sites: [0], until: 200, every: 0.5}
    realizations: 2e4
