# Can a thermal grating drive a sound wave that grows?
# This is ballistic resonance (Kuzkin and Krivtsov, arXiv:1910.12573). The grating expands the chain,
# so that ⟨u_n⟩ = ½·α·A·t·J₁(kt)·cos(kn), with k = 2π/N.
only: [resonance]
experiments:
  resonance:
    chain: {particles: 200, ends: periodic, alpha: 0.25}
    profile: {shape: sine, mean: 0.02, amplitude: 0.02, wavelength: 200}
    snapshots: [170, 370]
    history: {sites: [0], until: 400, every: 2}
    observables:
      - displacement
      - amplitude: "2/N*sum(u*cos(2*pi*n/N))"
    realizations: 3e4
    shard_size: 7500
    time_step: 0.1
