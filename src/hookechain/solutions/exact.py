"""The discrete solution, exact for the chain as configured (Eqs. 11 to 13 and 17)."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hookechain import grid
from hookechain.grid import Floats, Ints, Points
from hookechain.model.problem import Problem
from hookechain.observables import Gauge
from hookechain.solutions import propagators
from hookechain.solutions.flow import Flow
from hookechain.solutions.modes import ModeSum
from hookechain.solutions.route import Kind, Route

_CHUNK = 2**15  # values held at once, to stay in cache


class ImageSum(Route):
    """Σ_j T_j⁰·G_nj² on a uniform chain, where G depends on distances alone.

    Each random number kicks a particle and at most one image. A free chain is a ring of twice
    the size with the image of j at -1-j, which makes Eq. 11 G_nj = J_2(n-j) + J_2(n+j+1).
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._speed = problem.chain.sound_speed
        site, amplitude, draw = grid.sources(problem)
        if problem.chain.ring:
            self._ring = problem.chain.size
            first = np.unique(draw, return_index=True)[1]
            last = len(draw) - 1 - np.unique(draw[::-1], return_index=True)[1]
            self._origins = np.stack([site[first], site[last]])
            self._amplitudes = np.stack([amplitude[first], amplitude[last] * (first != last)])
        else:
            self._ring = 2 * problem.chain.size
            self._origins = np.stack([site, -1 - site])
            self._amplitudes = np.stack([amplitude, amplitude])

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        table = self._table(kind, time, sites)
        starts, offsets = len(table) // 2 + sites[0] - self._origins, sites - sites[0]
        # For consecutive sites, whole rows are copied many times faster than single entries.
        consecutive = np.array_equal(offsets, np.arange(len(sites)))
        windows = sliding_window_view(table, len(sites)) if consecutive else table
        size = max(_CHUNK // len(sites), 1)
        for first in range(0, starts.shape[1], size):
            part = slice(first, first + size)
            waves = windows[starts[:, part] if consecutive else starts[:, part, None] + offsets]
            yield np.einsum("ij,ijn->jn", self._amplitudes[:, part], waves)

    def _table(self, kind: Kind, time: float, sites: Ints) -> Floats:
        phase = self._speed * time
        reach = int(max(sites.max() - self._origins.min(), self._origins.max() - sites.min()))
        if kind == "velocity":
            return propagators.ring_cosine(self._ring, phase, reach)
        if kind == "stretch":
            return propagators.ring_stretch(self._ring, phase, reach)
        # Eq. 17's integral while the chain behaves as infinite, its own modes after that.
        if self._problem.particles_needed(time) <= self._problem.chain.size:
            return propagators.infinite_sine(phase, reach)
        return propagators.ring_sine(self._ring, phase, reach)


def route(problem: Problem) -> Route:
    if problem.chain.plain:
        return ImageSum(problem)
    return ModeSum(problem) if problem.by_modes else Flow(problem)


def solve(problem: Problem, points: Points, split_at: tuple[float, ...] = ()) -> dict[str, Floats]:
    """T_n and the observables. At the times `split_at`, Eq. 17's two terms too (else NaN)."""
    sums = route(problem)
    gauge = Gauge.at(problem.chain, points.site if problem.observables else points.site[:0])
    cosine, sine = np.full((2, len(points.time)), np.nan)
    observables = {name: np.zeros(len(points.time)) for name in problem.observables or ()}
    for time, rows in points.by_time():
        sites = points.site[rows]
        cosine[rows] = sums.cosine(time, sites)
        if time in split_at:
            sine[rows] = sums.sine(time, sites)
        for state in sums.around(time, sites) if observables else ():
            for name, values in observables.items():
                values[rows] += gauge.of(rows).read(name, state).sum(axis=0)
    terms = {"slow": (cosine + sine) / 2, "fast": (cosine - sine) / 2}
    return {"temperature": cosine} | terms | observables


def flux_factors(problem: Problem, points: Points) -> Floats:
    """The standard deviations of a bond's force and of its speed, whose product is the flux."""
    sums, gauge = route(problem), Gauge.at(problem.chain, points.site)
    squares = np.zeros((2, len(points.time)))
    for time, rows in points.by_time():
        for state in sums.around(time, points.site[rows]):
            factors = gauge.of(rows).force(state), gauge.of(rows).speed(state)
            squares[:, rows] += np.square(factors).sum(axis=1)
    return np.sqrt(squares)
