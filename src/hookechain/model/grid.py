"""The (time, site) points at which a problem is evaluated: its own, and those of the map."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hookechain.model import Floats, Ints
from hookechain.model.problem import Problem
from hookechain.model.reach import of_heat
from hookechain.model.times import MAP_SITES, MAP_TIMES, History


class Points(NamedTuple):
    """(time, site) pairs."""

    time: Floats
    site: Ints

    @classmethod
    def product(cls, times: Floats, sites: Ints) -> "Points":
        return cls(np.repeat(times, len(sites)), np.tile(sites, len(times)))

    def joined(self, other: "Points") -> "Points":
        return Points(np.append(self.time, other.time), np.append(self.site, other.site))

    def by_time(self) -> Iterator[tuple[float, slice]]:
        """Each run of equal times."""
        starts = np.flatnonzero(self.time != np.append(-1.0, self.time[:-1]))
        for start, stop in zip(starts, np.append(starts, len(self.time))[1:], strict=True):
            yield float(self.time[start]), slice(start, stop)


def history_times(history: History) -> Floats:
    interval, multiples = history.interval, history.multiples
    counts = np.arange(multiples.start, multiples.stop)
    return counts * float(interval.numerator) / float(interval.denominator)


def wanted_points(problem: Problem) -> Points:
    """The snapshots and the history, each pair once, by time and then by site."""
    sites = problem.chain.sites
    snapshots = np.array(problem.snapshots, dtype=float)
    points = Points.product(snapshots, np.arange(sites.start, sites.stop))
    if problem.history is None:
        return points
    times = np.setdiff1d(history_times(problem.history), snapshots)
    points = points.joined(Points.product(times, np.array(problem.history.sites)))
    order = np.argsort(points.time, kind="stable")
    return Points(points.time[order], points.site[order])


def instants(problem: Problem) -> Floats:
    """The history's times, but for those whose row holds an averaged snapshot."""
    times = history_times(problem.history) if problem.history else np.empty(0)
    return np.setdiff1d(times, problem.snapshots) if problem.average else times


def _map_sites(sites: range) -> Ints:
    return np.arange(sites.start, sites.stop, math.ceil(len(sites) / MAP_SITES))


def map_points(problem: Problem, time_step: float | None = None) -> Points:
    """A coarse grid over all that the heat reaches; on whole steps, if a step is given."""
    times = np.linspace(0, problem.duration, MAP_TIMES)
    if time_step is not None:
        times = np.rint(times / time_step) * time_step
    reach = of_heat(problem, problem.duration)
    sites = problem.chain.sites
    if problem.chain.ring and 2 * max(-reach.start, reach.stop) > len(sites):
        reach = sites
    first = max(reach.start, sites.start)
    stop = min(reach.stop, sites.stop)
    return Points.product(np.unique(times), _map_sites(range(first, stop)))


def nested_map_points(problem: Problem, time_step: float) -> Points:
    """The same over the whole chain, such that a longer run's early rows are among this one's."""
    steps = round(problem.duration / time_step)
    stride = 2 ** (steps // MAP_TIMES).bit_length()  # so a longer run's is a multiple of it
    times = np.arange(0, steps + 1, stride, dtype=float) * time_step
    return Points.product(times, _map_sites(problem.chain.sites))
