# How does a thermal grating decay on a foundation?
# Its amplitude in the energy falls as J₀(k·c·t), with the fastest group velocity c = 0.618.
only: [grating]
experiments:
  grating:
    chain: {particles: 200, ends: periodic, foundation: 1}
    profile: {shape: sine, mean: 1, amplitude: 0.5, wavelength: 50}
    snapshots: [15, 50]
    history: {sites: [12], until: 150, every: 0.25}
    observables:
      - amplitude: "2/N*sum(energy*sin(2*pi*n/50))"
    realizations: 2e4
    time_step: 0.05
