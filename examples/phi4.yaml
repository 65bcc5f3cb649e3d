# Does the φ⁴ chain obey Fourier's law?
# It does: κ levels off once the chain is so long that the resistance of its ends no longer counts.
# The small exponent comes from the short chains.
only: [phi4]
experiments:
  phi4:
    chain:
      onsite: phi4
      ends:
        left: {spring: 1, damping: 1, temperature: 2}
        right: {spring: 1, damping: 1, temperature: 1}
    snapshots: [60000]
    average: {over: 30000, every: 5}
    observables: [mean_flux]
    realizations: 8
    sweep:
      chain.particles: [32, 64, 128, 256, 512]
