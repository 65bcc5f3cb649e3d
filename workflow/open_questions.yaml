# The experiments of the target `open_questions`, which builds them as study-<name>. This is an
# ordinary config: copy an entry and change it. The config's key `open_questions` resizes the MD here.
# A name starts with its study. `stream` names a case's random numbers.

experiments:
  # Does the corrected solution converge at the free end, as lengths and time are stretched?
  corrected-rectangle: &corrected
    profile: {shape: rectangle}
    history: {sites: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9], every: 0.25}
    methods: [exact, continuum, corrected]
    sweep:
      - {chain.particles: 500, profile.start: 25, profile.width: 50, snapshots: [100, 200, 300], history.until: 300}
      - {chain.particles: 1000, profile.start: 50, profile.width: 100, snapshots: [200, 400, 600], history.until: 200}
      - {chain.particles: 2000, profile.start: 100, profile.width: 200, snapshots: [400, 800, 1200], history.until: 400}
      - {chain.particles: 4000, profile.start: 200, profile.width: 400, snapshots: [800, 1600, 2400], history.until: 800}
  corrected-step:
    <<: *corrected
    profile: {shape: step}
    sweep:
      - {chain.particles: 500, profile.width: 50, snapshots: [100, 200, 300], history.until: 300}
      - {chain.particles: 1000, profile.width: 100, snapshots: [200, 400, 600], history.until: 200}
      - {chain.particles: 2000, profile.width: 200, snapshots: [400, 800, 1200], history.until: 400}
      - {chain.particles: 4000, profile.width: 400, snapshots: [800, 1600, 2400], history.until: 800}
  corrected-gaussian:
    <<: *corrected
    profile: {shape: gaussian}
    sweep:
      - {chain.particles: 500, profile.center: 50, profile.sigma: 15, snapshots: [100, 200, 300], history.until: 300}
      - {chain.particles: 1000, profile.center: 100, profile.sigma: 30, snapshots: [200, 400, 600], history.until: 200}
      - {chain.particles: 2000, profile.center: 200, profile.sigma: 60, snapshots: [400, 800, 1200], history.until: 400}
      - {chain.particles: 4000, profile.center: 400, profile.sigma: 120, snapshots: [800, 1600, 2400], history.until: 800}

  # How does the free end cool?
  decay-end:
    chain: {particles: 3500}
    history: {sites: [0], until: 3210, every: 0.25}
    methods: [exact, continuum]
    sweep:
      profile: [&rectangle {shape: rectangle, start: 25, width: 50}, {shape: step, width: 50}]

  # Is the jump the limit of a junction with an ever softer chain?
  kapitza-free:
    chain: {particles: 500}
    profile: *rectangle
    snapshots: [100]
    methods: [exact]
  kapitza-junction:
    chain: {segments: [{particles: 400}, {particles: 500}]}
    profile: {shape: rectangle, start: 425, width: 50}
    snapshots: [100]
    methods: [md, exact]
    time_step: 0.01
    engine: auto
    stream: study-kapitza-{chain.segments.0.stiffness:g}
    sweep: {chain.segments.0.stiffness: [1, 0.1, 0.01, 0.001, 0.0001]}

  # Does nonlinearity erase the jump of a wider pulse? The streams are those of earlier releases.
  width-anharmonic:
    chain: {beta: 2}
    profile: {shape: rectangle}
    average: {every: 0.5}
    methods: [md]
    time_step: 0.05
    engine: direct
    sweep:
      - {chain.particles: 550, profile.start: 25, profile.width: 50, snapshots: [210], average.over: 20, realizations: 7680, shard_size: 1536,
         stream: study-width-anharmonic/cases/particles-550_since-190_until-210_start-25_width_840da5a8}
      - {chain.particles: 1100, profile.start: 50, profile.width: 100, snapshots: [420], average.over: 40, realizations: 3840, shard_size: 768,
         stream: study-width-anharmonic/cases/particles-1100_since-380_until-420_start-50_widt_1afe274c}
      - {chain.particles: 2200, profile.start: 100, profile.width: 200, snapshots: [840], average.over: 80, realizations: 1920, shard_size: 384,
         stream: study-width-anharmonic/cases/particles-2200_since-760_until-840_start-100_wid_b2c7a36d}
      - {chain.particles: 4400, profile.start: 200, profile.width: 400, snapshots: [1680], average.over: 160, realizations: 960, shard_size: 192,
         stream: study-width-anharmonic/cases/particles-4400_since-1520_until-1680_start-200_w_f4d9af13}
      - {chain.particles: 8800, profile.start: 400, profile.width: 800, snapshots: [3360], average.over: 320, realizations: 480, shard_size: 96,
         stream: study-width-anharmonic/cases/particles-8800_since-3040_until-3360_start-400_w_63c8e998}
  width-harmonic:
    profile: {shape: rectangle}
    average: {every: 0.5}
    methods: [exact]
    sweep:
      - {chain.particles: 550, profile.start: 25, profile.width: 50, snapshots: [210], average.over: 20}
      - {chain.particles: 1100, profile.start: 50, profile.width: 100, snapshots: [420], average.over: 40}
      - {chain.particles: 2200, profile.start: 100, profile.width: 200, snapshots: [840], average.over: 80}
      - {chain.particles: 4400, profile.start: 200, profile.width: 400, snapshots: [1680], average.over: 160}
      - {chain.particles: 8800, profile.start: 400, profile.width: 800, snapshots: [3360], average.over: 320}

  # At the paper's width, does it fade with time?
  nonlinearity-time:
    chain: {particles: 1673}
    profile: *rectangle
    snapshots: [100, 150, 200, 300, 400]
    realizations: 20000
    shard_size: 2500
    time_step: 0.05
    engine: auto
    stream: study-nonlinearity-{chain.beta}
    sweep: {chain.beta: [0, 0.1, 0.5, 2, 8]}

  # Is the jump a standing wave, at any end? The histories span two fast periods.
  standing_wave-free: &standing
    chain: {ends: free}
    profile: {shape: rectangle}
    history: {sites: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9], every: 0.25}
    methods: [exact, continuum, corrected]
    sweep:
      - {chain.particles: 250, profile.start: 25, profile.width: 50, history.since: 97, history.until: 100}
      - {chain.particles: 500, profile.start: 50, profile.width: 100, history.since: 197, history.until: 200}
      - {chain.particles: 1000, profile.start: 100, profile.width: 200, history.since: 397, history.until: 400}
  standing_wave-fixed: {<<: *standing, chain: {ends: {left: fixed}}}
  standing_wave-elastic: {<<: *standing, chain: {ends: {left: {spring: 0.5}}}}
  standing_wave-absorbing: {<<: *standing, chain: {ends: {left: absorbing}}}

  # Does the same formula give the stiff side of a junction, and the flux through it?
  junction-plain:
    chain: {segments: [{particles: 150}, {particles: 250}]}
    profile: {shape: rectangle, start: 175, width: 50}
    snapshots: [100]
    history: {sites: [149], until: 100, every: 0.5}
    observables: [flux]
    methods: [exact]
    sweep: &ratios {chain.segments.0.stiffness: [1, 0.5, 0.1, 0.01, 0.001]}
  junction-stretched:
    chain: {segments: [{particles: 400}, {particles: 800}]}
    profile: {shape: rectangle, start: 500, width: 200}
    snapshots: [400]
    history: {sites: [399], until: 400, every: 2}
    observables: [flux]
    methods: [exact]
    sweep: *ratios

  # Does the jump survive a foundation, friction and a sustained source? Stretching divides the
  # friction. On this foundation heat moves at 0.62 of the speed, so it gets more time.
  survival-foundation:
    chain: {foundation: 1}
    profile: {shape: rectangle}
    average: &fast_periods {over: 10, every: 0.25}
    methods: &methods [exact, continuum, corrected]
    sweep:
      - {chain.particles: 250, profile.start: 25, profile.width: 50, snapshots: [160]}
      - {chain.particles: 500, profile.start: 50, profile.width: 100, snapshots: [320]}
      - {chain.particles: 1000, profile.start: 100, profile.width: 200, snapshots: [640]}
  survival-friction:
    profile: {shape: rectangle}
    average: *fast_periods
    methods: *methods
    sweep:
      - {chain.particles: 250, profile.start: 25, profile.width: 50, snapshots: [100], chain.friction: 0.02}
      - {chain.particles: 500, profile.start: 50, profile.width: 100, snapshots: [200], chain.friction: 0.01}
      - {chain.particles: 1000, profile.start: 100, profile.width: 200, snapshots: [400], chain.friction: 0.005}
  survival-source:
    source: {shape: rectangle}
    methods: *methods
    sweep:
      - {chain.particles: 250, source.start: 25, source.width: 50, snapshots: [100]}
      - {chain.particles: 500, source.start: 50, source.width: 100, snapshots: [200]}
      - {chain.particles: 1000, source.start: 100, source.width: 200, snapshots: [400]}
  survival-all:
    chain: {foundation: 1}
    source: {shape: rectangle}
    methods: *methods
    sweep:
      - {chain.particles: 250, source.start: 25, source.width: 50, snapshots: [160], chain.friction: 0.02}
      - {chain.particles: 500, source.start: 50, source.width: 100, snapshots: [320], chain.friction: 0.01}
      - {chain.particles: 1000, source.start: 100, source.width: 200, snapshots: [640], chain.friction: 0.005}
