"""Duhamel's integral: under a source or a bath, the chain holds a pulse of every age.

At the time t those ages run from max(0, t - until) to t.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from hookechain.model import Floats, averages
from hookechain.model.averages import WeightedTime
from hookechain.model.grid import Points
from hookechain.model.problem import Supply

_LONGEST_PHASE = 80.0  # of one panel, which then needs 41 nodes

# Gives the integral up to an age, but for a constant, and is asked for ascending ages. It is told
# whether the ages since the last call matter.
Integral = Callable[[float, bool], Floats]


class _Limit(NamedTuple):
    age: float
    sign: int  # -1 at a lower limit, which therefore comes first
    visit: WeightedTime


@cache
def _gauss(count: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _nodes_for(phase: float) -> int:
    """For 1e-14, if the integrand's phase changes by at most so much."""
    count = math.ceil(math.e * phase / 8)
    while (math.e * phase / (8 * count)) ** (2 * count) > 1e-14:
        count += 1
    return count


class Quadrature:
    """An `Integral` by Gauss's rule. The integrand has no frequency above `frequency`."""

    def __init__(
        self, integrand: Callable[[float], Floats], frequency: float, zero: Floats
    ) -> None:
        self._integrand = integrand
        self._frequency = frequency
        self._age = 0.0
        self._total = zero

    def __call__(self, age: float, needed: bool) -> Floats:
        phase = self._frequency * (age - self._age)
        if needed and phase > 0:
            panels = math.ceil(phase / _LONGEST_PHASE)
            width = (age - self._age) / panels
            rule = _gauss(_nodes_for(phase / panels))
            for panel in range(panels):
                start = self._age + panel * width
                terms = (w * self._integrand(start + x * width) for x, w in zip(*rule, strict=True))
                self._total = self._total + width * sum(terms)
        self._age = age
        return self._total


def _limits(supply: Supply, points: Points) -> Iterator[_Limit]:
    def lower() -> Iterator[_Limit]:
        for visit in averages.weighted_times(supply.pulse, points):
            yield _Limit(max(visit.time - supply.until, 0.0), -1, visit)

    upper = (
        _Limit(visit.time, 1, visit) for visit in averages.weighted_times(supply.pulse, points)
    )
    return heapq.merge(lower(), upper, key=lambda limit: (limit.age, limit.sign))


def add_supply(total: Floats, supply: Supply, points: Points, integral: Integral) -> None:
    """To `total`, which has a column for each point. `integral` has one for each distinct site."""
    columns = np.unique(points.site, return_inverse=True)[1]
    waiting = 0
    for age, sign, visit in _limits(supply, points):
        found = integral(age, waiting > 0)[:, columns[visit.rows]]
        total[:, visit.rows] += 2 * supply.power * sign * visit.weight * found
        waiting -= sign
