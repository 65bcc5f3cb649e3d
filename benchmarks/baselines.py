"""Two ordinary ways to step free chains with the same integrator. Both return the velocities."""

import numpy as np
from numba import njit

from hookechain.methods.md.integrator import DRIFTS, KICKS
from hookechain.model import Floats


def with_numpy(initial: Floats, steps: int, time_step: float) -> Floats:
    """Batched over realizations, contiguous, in place, with no temporary arrays."""
    v = np.ascontiguousarray(initial.T)
    stretch, scratch = np.zeros((len(v) + 1, v.shape[1])), np.empty_like(v)
    for _ in range(steps):
        for kick, drift in zip(KICKS, DRIFTS, strict=True):
            np.subtract(stretch[1:], stretch[:-1], out=scratch)
            scratch *= kick * time_step
            v += scratch
            np.subtract(v[1:], v[:-1], out=scratch[1:])
            scratch *= drift * time_step
            stretch[1:-1] += scratch[1:]
    return v.T


@njit(fastmath=True)
def with_numba(initial: Floats, steps: int, time_step: float) -> Floats:
    """One chain at a time: a loop to kick and a loop to drift, both of which numba vectorises."""
    out = initial.copy()
    for v in out:
        u = np.zeros(len(v))
        for _ in range(steps):
            for stage in range(4):
                kick, drift = KICKS[stage] * time_step, DRIFTS[stage] * time_step
                v[0] += kick * (u[1] - u[0])
                for n in range(len(v) - 2):
                    v[n + 1] += kick * (u[n + 2] - 2 * u[n + 1] + u[n])
                v[-1] += kick * (u[-2] - u[-1])
                for n in range(len(v)):
                    u[n] += drift * v[n]
    return out
