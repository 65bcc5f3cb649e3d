# How does MD's error fall with the realizations R, and with the step Δt?
# It falls as R^-½, and as Δt⁴. The second chain has no heat, so no sampling hides the step's error.
only: [sampling, stepping]
audit_realizations: 0
experiments:
  sampling:
    chain: {particles: 250}
    profile: {shape: rectangle, start: 25, width: 50}
    snapshots: [100]
    methods: [md, exact]
    shard_size: 1e6
    sweep: {realizations: [4000, 16000, 64000, 256000]}
  stepping:
    chain: {particles: 250}
    motion: {velocity: "exp(-((n - 50)/10)^2)*cos(n)"}
    snapshots: [100]
    methods: [md, exact]
    sweep: {time_step: [0.0125, 0.025, 0.05, 0.1]}
