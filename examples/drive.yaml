# How much energy does a sinusoidal force supply, at each frequency?
# A harmonic chain takes the power ½·A²·√(1 − w²/4), and none above its band. A β chain is stiffer,
# so it takes less at low frequencies, and its band reaches beyond w = 2.
only: [drive]
experiments:
  drive:
    chain:
      particles: 300
      ends: {left: {force: "A*sin(w*t)"}}
      parameters: {A: 1}
    snapshots: [150]
    observables:
      - work
      - closed_form: "A^2*t/2*sqrt(max(1 - w^2/4, 0))"
    sweep:
      chain.parameters.w: [0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.1, 2.25, 2.5, 2.75, 3]
      chain.beta: [0, 1]
