"""How much error MD's time step can cause, and which step would do."""

import math
from functools import lru_cache

from hookechain.md.integrator import DRIFTS, KICKS, velocity_error
from hookechain.model.chain import Chain
from hookechain.model.problem import Problem

_velocity_error = lru_cache(maxsize=256)(velocity_error)


@lru_cache(maxsize=256)
def _dashpot_error(chain: Chain, step: float) -> float:
    """What one step gets wrong at a dashpot, in the energy norm, on the stiffest stub of a chain.

    The true flow never gains energy, so these errors add up at worst.
    """
    # Planning a run imports this module, and seldom needs these.
    import numpy as np
    from scipy.linalg import expm

    worst, size = 0.0, 6
    for wall, part in zip(chain.walls, (chain.parts[0], chain.parts[-1]), strict=True):
        if wall.temperature or not wall.damping:  # a bath acts in the half steps
            continue
        springs = np.r_[wall.spring / part.mass, np.full(size - 1, chain.top_frequency**2 / 4)]
        pull = np.sqrt(springs)[:, None] * (np.eye(size) - np.eye(size, k=-1))
        kick, drift = np.zeros((2, 2 * size, 2 * size))
        kick[size:, :size] = -pull.T
        drift[:size, size:] = pull
        drift[size, size] = -wall.damping / part.mass
        scheme = np.eye(2 * size)
        for b, a in zip(KICKS, DRIFTS, strict=True):
            scheme = expm(a * step * drift) @ expm(b * step * kick) @ scheme
        worst = max(worst, float(np.linalg.norm(scheme - expm(step * (kick + drift)), 2)))
    return worst


def stiffened_frequency(problem: Problem) -> float:
    """The top frequency at the problem's highest temperature."""
    return problem.chain.hot_frequency(problem.peak)


def wave_error(problem: Problem, step: float) -> tuple[float, float]:
    """(a, b) such that after k steps no wave is off by more than a + b·k of its amplitude."""
    phase = stiffened_frequency(problem) * step
    if phase > 3:  # a stiffened bond would be unstable
        return math.inf, 0.0
    wobble, slip = _velocity_error(phase)
    if problem.chain.damping_rate:
        slip += _dashpot_error(problem.chain, step)
    return wobble, slip


def splitting_error(problem: Problem, step: float) -> float:
    """The share of sqrt(T) that the half steps of friction and noise can get wrong.

    It is of second order, and does not add up. Its factor is the largest that the scheme's own
    covariance shows on random chains, rounded up; a typical chain has a twentieth of that.
    """
    rate = stiffened_frequency(problem) + problem.chain.fastest_damping
    if problem.source:
        return (rate * step) ** 2 / 5
    return (rate * step) ** 2 / 10 if problem.driven or problem.chain.friction else 0.0


def noise_error(problem: Problem, step: float) -> float:
    """The same for the heat of sources and baths. It has all phases, so only its speed matters."""
    wobble, slip = wave_error(problem, step)
    speed = 5 * slip / (stiffened_frequency(problem) * step)  # the slip goes as ω⁵
    return wobble + speed if problem.driven else 0.0


def step_error(problem: Problem, step: float) -> float:
    """By what share of itself the step can put a temperature out, by the last time."""
    if not problem.duration:
        return 0.0
    wobble, slip = wave_error(problem, step)
    of_pulse = wobble + slip * problem.duration / step if problem.profile or problem.motion else 0.0
    return 2 * (max(of_pulse, noise_error(problem, step)) + splitting_error(problem, step))


def _sampling_error(problem: Problem, realizations: int) -> float:
    """Of a temperature. Along an average, m·v² forgets itself in about five units of 1/ω_e."""
    samples = 1.0
    if problem.average:
        samples = min(
            problem.average.count, 1 + problem.average.over * problem.chain.sound_speed / 5
        )
    return math.sqrt(2 / (realizations * samples))


def step_warnings(problem: Problem, step: float, realizations: int) -> list[str]:
    """A warning, if the step's error can exceed the sampling error."""
    sampling = _sampling_error(problem, realizations)
    if (error := step_error(problem, step)) <= sampling:
        return []
    size = f"up to {100 * error:.2g}%" if error < 1 else "any amount"
    text = (
        f"md with time_step = {step:g} can be off by {size}, "
        f"beside a sampling error of {100 * min(sampling, 0.99):.2g}%"
    )
    # The times stay multiples of a step that is divided by a whole number.
    for divisor in (digit * 10**power for power in range(4) for digit in (2, 5, 10)):
        if step_error(problem, step / divisor) <= sampling:
            return [f"{text}. A time_step of {step / divisor:.12g} would do"]
    return [f"{text}. Rounding errors would keep a smaller step from curing that"]
