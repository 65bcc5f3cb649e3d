"""Eq. 17's sin(ω·t) for a chain with no damping, without its normal modes.

With K the mass-weighted stiffness matrix, a kick's acceleration is -√K·sin(√K·t). So the sine is
-K^(-1/2) times the acceleration, and K^(-1/2) = (2/π) ∫₀^∞ (K + s²)^-1 ds takes only banded solves.
"""

import numpy as np
from scipy.linalg import solveh_banded

from hookechain.lattice.grid import Floats
from hookechain.solutions.exact.equations import Equations
from hookechain.solutions.exact.routes import lowest_frequency

# With s = lowest·sinh(u), the midpoint rule in u has an error of exp(-π²/step) for every mode.
_STEP = 0.3
_FAR = 2e4  # times the top frequency: beyond that, (K + s²)^-1 is 1/s²


def sine_of(motion: Equations, states: Floats) -> Floats:
    """A row for each particle. `states` has a column for each kick, at some time after it."""
    pull = motion.matrix[motion.velocities]
    stiffness = (pull @ pull.T).tocsr()
    order = np.arange(motion.size)
    if motion.chain.ring:  # numbered 0, N-1, 1, N-2, …, a ring's matrix is banded too
        order = np.c_[order, order[::-1]].ravel()[: motion.size]
    stiffness = stiffness[order][:, order]
    force = np.asfortranarray(-(pull @ states)[order])
    width = int(np.abs(np.subtract(*stiffness.nonzero())).max())
    bands = np.array([np.pad(stiffness.diagonal(-k), (0, k)) for k in range(width + 1)])
    diagonal = bands[0].copy()

    lowest = lowest_frequency(motion.chain)
    total = np.zeros_like(force)
    u = np.arange(_STEP / 2, 70, _STEP)
    nodes = lowest * np.sinh(u)
    weights = 2 / np.pi * _STEP * lowest * np.cosh(u)
    near = nodes < _FAR * motion.chain.top_frequency
    for node, weight in zip(nodes[near], weights[near], strict=True):
        bands[0] = diagonal + node**2
        total += weight * solveh_banded(bands, force, lower=True, check_finite=False)
    total += np.sum(weights[~near] / nodes[~near] ** 2) * force
    return total[np.argsort(order)]
