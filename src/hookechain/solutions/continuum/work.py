"""How much work it is to compare a continuum solution with the exact one. It needs no NumPy.

Work is counted in multiplications, roughly, and not in seconds. So the timings of another CPU
change no warning.
"""

from hookechain.model.problem import Problem
from hookechain.solutions.exact.extent import extent_of

MOST_FOR_ONE_TIME = 1e9
MOST_IN_ALL = 1e10
_FOR_A_CALL = 5e4  # Python's share, however small the chain


def heats_without_limit(problem: Problem) -> bool:
    """Then there is no steady temperature to compare.

    A wave gathers heat as 1/v on its way through a source, and the sum over v diverges.
    """
    return bool(problem.source and not (problem.source.until or problem.chain.friction))


def _of_pulse(pulse: Problem, time: float, ages: float) -> float:
    """Following it up to this time, and reading the whole chain at so many ages on the way."""
    chain = pulse.chain
    extent = extent_of(pulse, time)
    reading = _FOR_A_CALL + len(pulse.heated) * chain.size
    if chain.plain:
        return ages * reading * (8 if pulse.observables else 1)
    following = pulse.rate * time * (_FOR_A_CALL / 5 + 12 * extent)
    reading += 4 * _FOR_A_CALL + 200 * extent
    return min(following, 5 * extent**3) + ages * reading * (8 if pulse.observables else 1)


def work_at(problem: Problem, time: float) -> float:
    """For one instant."""
    rows = 3 if problem.chain.foundation else 2
    if time == float("inf"):
        return float((rows * problem.chain.size) ** 3)
    work = _of_pulse(problem, time, 1) if problem.profile else 0.0
    for pulse, _, until in problem.supplies:
        by_ages = _of_pulse(pulse, time, 5 + pulse.rate * min(time, until))
        work += min(by_ages, 2 * (rows * extent_of(pulse, time)) ** 3 + 100 * _FOR_A_CALL)
    return work
