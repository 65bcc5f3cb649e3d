"""The steady state, from Lyapunov's equation A·C + C·Aᵀ + Q = 0.

The slowest modes of a chain between baths take about N³ to settle, which costs a plain solution as
many digits. So it is refined, with the residual in extended precision. Modes that are slower still
are left to `trapped`. A source can heat those immensely, so it is solved apart from the baths.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import scipy

from hookechain.errors import RunError
from hookechain.methods.exact.covariance import Covariance, noise_matrix
from hookechain.methods.exact.equations import Equations
from hookechain.methods.exact.responses import Route
from hookechain.methods.exact.trapped import TrappedModes, trapped_clusters
from hookechain.model import Floats, heating
from hookechain.model.chain import Chain
from hookechain.model.local_state import NEIGHBOURHOOD, VARIABLES, LocalChain, LocalState
from hookechain.model.problem import Problem

_BLOCK = 64
_REFINEMENTS = 6
_SETTLED, _SETTLED_IF_TRAPPED = 1e-12, 1e-10
# A mode whose damping is below this share of the fastest rate cannot be told from an undamped one.
_LEAST_DAMPING = 1e-14
_MOST_ERROR = 1e-6
_CURE = "Ask for a finite time, or give the chain the friction that it really has"


class Steady(NamedTuple):
    """The sum of what some routes give, but for the flux, which they may have lost to rounding."""

    routes: list[Route]
    temperature: Floats
    flux: Floats
    error: float  # as a share of the temperature


def _schur_form(equations: Equations) -> tuple[Floats, Floats]:
    """The Schur form of A on the states that moving particles can reach, and their basis.

    There are more springs than ways to stretch them. The other states never change, and would make
    the equation singular.
    """
    chain = equations.chain
    is_particle = np.zeros(equations.length, bool)
    is_particle[equations.velocities] = True
    stretching = equations.matrix[~is_particle][:, is_particle].toarray()
    stretched, pull = scipy.linalg.qr(stretching, mode="economic", overwrite_a=True)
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
    form, rotation = scipy.linalg.schur(matrix, lwork=workspace, overwrite_a=True)
    basis = np.empty((equations.length, len(form)))
    basis[is_particle] = rotation[::2]
    basis[~is_particle] = stretched @ rotation[1::2]
    return form, basis


def _sylvester(left: Floats, right: Floats, known: Floats) -> Floats:
    """X from left·X + X·rightᵀ = known, for Schur forms. Halving it lets BLAS do the work."""
    if max(known.shape) <= _BLOCK:
        found, scale, _ = scipy.linalg.lapack.dtrsyl(left, right, known, tranb="T")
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


def _refusal(cause: str) -> RunError:
    return RunError(f"exact cannot find the steady state: {cause}. {_CURE}.")


class _Lyapunov:
    """The equation of one chain, for any power on its particles."""

    def __init__(self, chain: Chain, has_source: bool) -> None:
        self._equations = Equations(chain)
        self._form, self._basis = _schur_form(self._equations)
        self._values = values = _eigenvalues(self._form)
        least = _LEAST_DAMPING * chain.rate
        # Rounding has made up the damping of the slowest modes. A little more keeps them bounded.
        np.fill_diagonal(self._form, np.minimum(values.real, -least))

        undamped = (values.real > -least) & (values.imag >= 0)
        self._clusters = [] if chain.ring else trapped_clusters(values, chain.rate, has_source)
        self._trapped = None
        self._gain = 1.0  # the share of a refinement's change that is left as its error
        if self._clusters:
            self._trapped = TrappedModes(self._equations, values, self._clusters)
            undamped[np.concatenate(self._clusters)] = False
            rounding = 1e-16 * chain.rate
            if not has_source:  # with those modes out of the way, one solution may be enough
                self._gain = rounding / max(_slowest_left(values, self._clusters), rounding)
        if undamped.any():
            raise _refusal(f"{undamped.sum()} of the chain's modes lose too little heat to tell")

    def solved(self, power: Floats, is_source: bool) -> tuple[Covariance, float]:
        """With its error."""
        matrix, error = self._of_free_modes(noise_matrix(self._equations, power))
        floor = 1e-4 * np.abs(matrix).max()
        if self._trapped:
            heat = self._trapped.heat(power)
            matrix += heat
            if is_source:
                # A node of a mode, or a twin that cancels it, may leave nothing but rounding.
                nudged = TrappedModes(self._equations, self._values * (1 + 1e-14), self._clusters)
                doubt = np.abs(nudged.heat(power).diagonal() - heat.diagonal())
                error = max(error, (doubt / np.maximum(matrix.diagonal(), floor)).max())
        sizes = np.sqrt(np.maximum(matrix.diagonal(), floor))
        return Covariance(self._equations, matrix, sizes), error

    def _of_free_modes(self, noise: Floats) -> tuple[Floats, float]:
        """The covariance without the heat of the trapped modes, and its error."""
        precise = self._equations.matrix.astype(np.longdouble)
        covariance = np.zeros(noise.shape, np.longdouble)
        residual = noise
        for _ in range(_REFINEMENTS):
            known = self._basis.T @ self._without_trapped(residual) @ self._basis
            found = _sylvester(self._form, self._form, -known)
            change = self._without_trapped(self._basis @ found @ self._basis.T)
            covariance += (change + change.T) / 2
            error = self._gain * float(np.abs(change).max() / np.abs(covariance).max())
            if error < (_SETTLED_IF_TRAPPED if self._trapped else _SETTLED):
                break
            moved = precise @ covariance
            residual = (moved + moved.T + noise).astype(float)
        return covariance.astype(float), error

    def _without_trapped(self, matrix: Floats) -> Floats:
        return self._trapped.removed_from(matrix) if self._trapped else matrix


def _balanced(chain: Chain, lyapunov: _Lyapunov, power: Floats, is_source: bool) -> Steady:
    """One solution, with the error that its energy balance shows.

    Each particle passes on what it gains, less what it loses: h_n = h_(n-1) + P_n - (γ/m + η)·T_n.
    """
    route, error = lyapunov.solved(power, is_source)
    sites = np.array(chain.sites)
    temperature = route.cosine(np.inf, sites)
    loss = np.full(chain.size, chain.friction or 0.0)
    for end, wall in zip((0, -1), chain.walls, strict=True):
        loss[end] += wall.damping / chain.at_end("mass", end)
    passed_on = power - loss * temperature
    if is_source and not chain.ring:  # beside an immense heat, only the balance can give the flux
        flux = np.append(np.cumsum(passed_on[:-1]), 0.0)
    else:
        (parts,) = route.states(NEIGHBOURHOOD, np.inf, sites)
        state = LocalState(LocalChain.at(chain, sites), parts)
        flux = VARIABLES["flux"].of(state).sum(axis=0)
    imbalance = np.abs(flux - np.roll(flux, 1) - passed_on).max() / power.sum()
    if not imbalance <= _MOST_ERROR:
        raise _refusal(f"its energy balance is off by {imbalance:.0e} of the power that comes in")
    if not error <= _MOST_ERROR:
        raise _refusal(f"some modes lose so little heat that rounding puts it off by {error:.0e}")
    return Steady([route], temperature, flux, error)


@lru_cache(maxsize=1)  # its warnings and each observable of the whole chain ask again
def _solved(chain: Chain, of_baths: bytes, of_source: bytes) -> Steady:
    powers = {False: np.frombuffer(of_baths), True: np.frombuffer(of_source)}
    powers = {is_source: power for is_source, power in powers.items() if power.any()}
    zero = np.zeros(chain.size)
    if not powers:
        return Steady([], zero, zero, 0.0)
    try:
        lyapunov = _Lyapunov(chain, has_source=True in powers)
        found = [_balanced(chain, lyapunov, powers[is_source], is_source) for is_source in powers]
    except OverflowError:
        raise _refusal("the source heats a trapped mode beyond the largest number") from None
    except ArithmeticError as error:
        raise _refusal(str(error)) from None
    return Steady(
        [route for each in found for route in each.routes],
        sum((each.temperature for each in found), zero),
        sum((each.flux for each in found), zero),
        max(each.error for each in found),
    )


def steady_state(problem: Problem) -> Steady:
    """A pulse has died away by then, and so has a source that stops."""
    size = problem.chain.size
    baths = problem.supplies[1:] if problem.source else problem.supplies
    lasts = problem.source and not problem.source.until
    of_source = heating.source_power(problem) if lasts else np.zeros(size)
    return _solved(problem.chain, heating.power(baths, size).tobytes(), of_source.tobytes())


def warnings(problem: Problem) -> list[str]:
    steady = steady_state(problem)
    hottest = max(wall.temperature or 0.0 for wall in problem.chain.walls)
    if problem.source:  # as hot as a chain can get whose modes all decay within a million periods
        hottest += 1e6 * heating.source_power(problem).max() / problem.chain.rate
    found = []
    if steady.error > 1e-9:
        found.append(
            f"exact has the steady temperature only to {steady.error:.0e} of itself, since some "
            "modes are so weakly damped"
        )
    if steady.temperature.max() > 1e3 * hottest > 0:
        found.append(
            "the source heats modes that hardly reach a dashpot, up to T = "
            f"{steady.temperature.max():.0e}. No real chain would get there. {_CURE}"
        )
    return found
