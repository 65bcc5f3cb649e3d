"""The steady state, from Lyapunov's equation A·C + C·Aᵀ + Q = 0.

The slowest modes of a chain between baths take about N³ to settle, which costs a plain solution as
many digits. So it is refined, with the residual in extended precision.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth, schur
from scipy.linalg.lapack import dtrsyl

from hookechain.lattice import grid
from hookechain.lattice.grid import Floats
from hookechain.model.chain import Chain
from hookechain.model.problem import Problem
from hookechain.solutions.exact.covariance import Covariance, noise_matrix
from hookechain.solutions.exact.equations import Equations

_BLOCK = 64
_REFINEMENTS = 6
_SETTLED = 1e-12
# A mode whose damping is below this share of the fastest rate cannot be told from an undamped one.
_LEAST_DAMPING = 1e-14


class Steady(NamedTuple):
    route: Covariance
    error: float  # the last refinement, over the highest temperature
    unresolved: int  # modes


def _reachable_states(motion: Equations) -> Floats:
    """An orthonormal basis. There are more springs than ways to stretch them by moving particles.

    The other states never change, and would make the equation singular.
    """
    particles = np.zeros(motion.length, bool)
    particles[motion.velocities] = True
    stretched = orth(motion.matrix[~particles][:, particles].toarray(), rcond=1e-14)
    basis = np.zeros((motion.length, stretched.shape[1] + motion.size))
    basis[~particles, : -motion.size], basis[particles, -motion.size :] = (
        stretched,
        np.eye(motion.size),
    )
    return basis


def _sylvester(left: Floats, right: Floats, known: Floats) -> Floats:
    """X from left·X + X·rightᵀ = known, for Schur forms. Halving it lets BLAS do the work."""
    if max(known.shape) <= _BLOCK:
        found, scale, _ = dtrsyl(left, right, known, tranb="T")
        return np.asarray(found / scale)
    if len(left) < len(right):
        return _sylvester(right, left, known.T).T
    half = len(left) // 2
    if left[half, half - 1]:  # a pair of complex eigenvalues must stay together
        half += 1
    lower = _sylvester(left[half:, half:], right, known[half:])
    upper = _sylvester(left[:half, :half], right, known[:half] - left[:half, half:] @ lower)
    return np.vstack([upper, lower])


@lru_cache(maxsize=1)  # its warnings and the check of MD ask again
def _solved(chain: Chain, power: bytes) -> Steady:
    motion = Equations(chain)
    noise, basis = noise_matrix(motion, np.frombuffer(power)), _reachable_states(motion)
    form, rotation = schur(basis.T @ (motion.matrix @ basis), overwrite_a=True)
    basis = basis @ rotation
    unresolved = int(np.sum(np.diag(form) > -_LEAST_DAMPING * chain.rate))

    precise = motion.matrix.astype(np.longdouble)
    covariance, error = np.zeros(noise.shape, np.longdouble), np.inf
    for _ in range(1 if unresolved else _REFINEMENTS):
        moved = precise @ covariance
        residual = (moved + moved.T + noise).astype(float)
        change = basis @ _sylvester(form, form, -basis.T @ residual @ basis) @ basis.T
        covariance += (change + change.T) / 2
        error = float(np.abs(change).max() / max(covariance.diagonal().max(), 1e-300))
        if error < _SETTLED:
            break
    return Steady(Covariance(motion, covariance.astype(float)), error, (unresolved + 1) // 2)


def steady_state(problem: Problem) -> Steady:
    """A pulse has died away by then, and so has a source that stops."""
    lasting = [supply for supply in problem.supplies if supply.until == np.inf]
    return _solved(problem.chain, grid.power(lasting, problem.chain.size).tobytes())


def warnings(problem: Problem) -> list[str]:
    _, error, unresolved = steady_state(problem)
    cure = "Friction would damp them"
    if unresolved:
        return [
            f"exact cannot find the steady heat of {unresolved} modes that hardly reach a dashpot, "
            f"so it may be far off where they are. {cure}"
        ]
    if error > 1e-10:
        return [
            f"exact may be off by {error:.0e} of the steady temperature, since some modes are so "
            f"weakly damped. {cure}"
        ]
    return []
