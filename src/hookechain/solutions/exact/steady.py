"""The steady state, from Lyapunov's equation A·C + C·Aᵀ + Q = 0.

The slowest modes of a chain between baths take about N³ to settle, which costs a plain solution as
many digits. So it is refined, with the residual in extended precision. Modes that are slower still
are left to `trapped`.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import qr, schur
from scipy.linalg.lapack import dtrsyl

from hookechain.lattice import grid
from hookechain.lattice.grid import Floats
from hookechain.model.chain import Chain
from hookechain.model.problem import Problem
from hookechain.solutions.exact.covariance import Covariance, noise_matrix
from hookechain.solutions.exact.equations import Equations
from hookechain.solutions.exact.trapped import TrappedModes, trapped_clusters

_BLOCK = 64
_REFINEMENTS = 6
_SETTLED, _SETTLED_IF_TRAPPED = 1e-12, 1e-10
# A mode whose damping is below this share of the fastest rate cannot be told from an undamped one.
_LEAST_DAMPING = 1e-14


class Steady(NamedTuple):
    route: Covariance
    error: float  # what is left after the last refinement, over the highest temperature
    unresolved: int  # modes


def _schur_form(equations: Equations) -> tuple[Floats, Floats]:
    """The Schur form of A on the states that moving particles can reach, and their basis.

    There are more springs than ways to stretch them. The other states never change, and would make
    the equation singular.
    """
    chain = equations.chain
    is_particle = np.zeros(equations.length, bool)
    is_particle[equations.velocities] = True
    stretching = equations.matrix[~is_particle][:, is_particle].toarray()
    stretched, pull = qr(stretching, mode="economic", overwrite_a=True)
    if not (chain.pinned or any(wall.spring for wall in chain.walls)):
        # Moving the last particle is like moving all the others.
        stretched, pull = stretched[:, :-1], pull[:-1]
    if not chain.ring:  # all that lies beyond these two diagonals is rounding
        pull = np.tril(pull, 1)

    # Particles and stretches take turns, which makes an open chain's matrix tridiagonal.
    matrix = np.zeros((chain.size + len(pull),) * 2)
    matrix[1::2, ::2] = pull
    matrix[::2, 1::2] = -pull.T
    np.fill_diagonal(matrix[::2, ::2], equations.matrix.diagonal()[is_particle])
    # With the least workspace, LAPACK skips the reduction that a tridiagonal matrix can do without.
    workspace = None if chain.ring else 3 * len(matrix)
    form, rotation = schur(matrix, lwork=workspace, overwrite_a=True)
    basis = np.empty((equations.length, len(form)))
    basis[is_particle] = rotation[::2]
    basis[~is_particle] = stretched @ rotation[1::2]
    return form, basis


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


def _eigenvalues(form: Floats) -> Any:
    """Of a real Schur form, in which a pair a ± ib is a block with a on its diagonal."""
    pairs = np.sqrt(np.abs(np.diag(form, 1) * np.diag(form, -1)))
    return np.diag(form) + 1j * (np.append(pairs, 0) - np.append(0, pairs))


def _slowest_left(values: Any, clusters: list[Any]) -> float:
    """The least |λ_k + conj(λ_l)| that is left once these clusters are solved for."""
    others = np.delete(values, np.concatenate(clusters))
    gaps = np.diff([values[cluster[0]].imag for cluster in clusters])
    return float(
        min(-2 * others[others.imag >= 0].real.max(initial=-np.inf), gaps.min(initial=np.inf))
    )


@lru_cache(maxsize=1)  # its warnings and the check of MD ask again
def _solved(chain: Chain, packed_power: bytes) -> Steady:
    equations = Equations(chain)
    power = np.frombuffer(packed_power)
    noise = noise_matrix(equations, power)
    form, basis = _schur_form(equations)
    values = _eigenvalues(form)
    undamped = (values.real > -_LEAST_DAMPING * chain.rate) & (values.imag >= 0)
    # Rounding has made up the damping of the slowest modes. With a little more, they stay bounded.
    np.fill_diagonal(form, np.minimum(values.real, -_LEAST_DAMPING * chain.rate))

    covariance = np.zeros(noise.shape, np.longdouble)
    trapped = None
    gain = 1.0
    if not chain.ring and (clusters := trapped_clusters(values, chain.rate)):
        trapped = TrappedModes(equations, values, clusters, power)
        undamped[np.concatenate(clusters)] = False
        # With those modes out of the way, one solution may be known to be enough.
        gain = 1e-16 * chain.rate / max(_slowest_left(values, clusters), 1e-16 * chain.rate)

    precise = equations.matrix.astype(np.longdouble)
    error = np.inf
    heated = np.flatnonzero(noise.diagonal())
    residual = (basis[heated].T * noise.diagonal()[heated]) @ basis[heated]
    for turn in range(1 if undamped.any() else _REFINEMENTS):
        if turn:
            moved = precise @ covariance
            residual = basis.T @ (moved + moved.T + noise).astype(float) @ basis
        change = basis @ _sylvester(form, form, -residual) @ basis.T
        if trapped:
            change += trapped.correction(covariance.astype(float) + change)
        covariance += (change + change.T) / 2
        error = gain * float(np.abs(change).max() / max(covariance.diagonal().max(), 1e-300))
        if error < (_SETTLED_IF_TRAPPED if trapped else _SETTLED):
            break
    return Steady(Covariance(equations, covariance.astype(float)), error, int(undamped.sum()))


def steady_state(problem: Problem) -> Steady:
    """A pulse has died away by then, and so has a source that stops."""
    lasting = [supply for supply in problem.supplies if supply.until == np.inf]
    return _solved(problem.chain, grid.power(lasting, problem.chain.size).tobytes())


def warnings(problem: Problem) -> list[str]:
    route, error, unresolved = steady_state(problem)
    hottest = max(wall.temperature or 0.0 for wall in problem.chain.walls)
    if problem.source:  # as hot as a chain can get whose modes all decay within a million periods
        hottest += 1e6 * grid.source_power(problem).max() / problem.chain.rate
    cure = "Ask for a finite time, or give the chain the friction that it really has"
    if unresolved:
        return [
            f"exact cannot find the steady heat of {unresolved} modes that hardly lose any, "
            f"so it may be far off where they are. {cure}"
        ]
    if error > 1e-9:
        return [
            f"exact may be off by {error:.0e} of the steady temperature, since some modes are so "
            f"weakly damped. {cure}"
        ]
    if route.hottest > 1e3 * hottest > 0:
        return [
            f"the source heats modes that hardly reach a dashpot, up to T = {route.hottest:.0e}. "
            f"That takes very long, and exact is right only to 1e-9 of that temperature. {cure}"
        ]
    return []
