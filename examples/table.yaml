# How do a single hot particle and a profile from a file spread?
# Neither needs MD here. One particle is too narrow for the continuum solution, and the run
# warns of that.
only: [ramp, pulse]
experiments:
  ramp:
    chain: {particles: 300}
    profile: {shape: table, file: ramp.csv}
    snapshots: [0, 30, 120]
    methods: [exact, continuum, corrected]
  pulse:
    chain: {particles: 60}
    profile: {shape: point, site: 10}
    snapshots: [18]
    methods: [exact, continuum]
