"""How much work it is to compare a continuum solution with the exact one.

Work is counted in multiplications, roughly, and not in seconds. So the timings of another CPU
change no warning.
"""

import math

from hookechain.methods.exact.limits import extent_of
from hookechain.model.problem import Problem

MOST_FOR_ONE_TIME = 1e9
MOST_IN_ALL = 1e10
_FOR_A_CALL = 5e4  # Python's share, however small the chain


def _of_pulse(pulse: Problem, time: float, ages: float, sites: int) -> float:
    """Following it up to this time, and reading so many sites at so many ages on the way."""
    chain = pulse.chain
    extent = extent_of(pulse, time)
    reading = _FOR_A_CALL + len(pulse.heated) * sites
    if chain.as_in_paper:
        return ages * (reading + 10 * extent) * (8 if pulse.observables else 1)
    following = pulse.rate * time * (_FOR_A_CALL / 5 + 12 * extent)
    reading += 4 * _FOR_A_CALL + 200 * extent
    return min(following, 5 * extent**3) + ages * reading * (8 if pulse.observables else 1)


def work_at(problem: Problem, time: float, instants: int = 1, sites: int | None = None) -> float:
    """For so many instants up to this time, on so many sites or else on all."""
    rows = 3 if problem.chain.foundation else 2
    sites = sites or problem.chain.size
    if time == math.inf:
        return float((rows * problem.chain.size) ** 3)
    work = _of_pulse(problem, time, instants, sites) if problem.profile else 0.0
    for pulse, _, until in problem.supplies:
        ages = 5 * instants + pulse.rate * min(time, instants * until)
        by_covariance = (1 + instants) * (rows * extent_of(pulse, time)) ** 3 + 100 * _FOR_A_CALL
        work += min(_of_pulse(pulse, time, ages, sites), by_covariance)
    return work
