# How the jump depends on β and on the width of the heat: six cases, in one line.
only: [jump]
experiments:
  jump:
    chain: {particles: 300}
    profile: {shape: rectangle, start: 10, width: 20}
    snapshots: [80]
    methods: [md]
    time_step: 0.05
    realizations: 2000
    sweep: {chain.beta: [0, 0.5, 2], profile.width: [10, 40]}
