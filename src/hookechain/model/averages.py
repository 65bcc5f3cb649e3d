"""Averaged snapshots: the times that they need, and their means. All methods share this."""

import heapq
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hookechain.model import Floats, Ints
from hookechain.model.grid import Points
from hookechain.model.problem import Problem
from hookechain.model.times import Average


class WeightedTime(NamedTuple):
    """The values at this time count towards these rows of a table, with this weight."""

    time: float
    rows: slice
    weight: float


def weighted_times(problem: Problem, points: Points) -> Iterator[WeightedTime]:
    """The times at which the points must be evaluated, ascending and one by one.

    A snapshot is evaluated at each time of its average, and any other point once.
    """
    snapshots = averaged_rows(problem, points)
    single = [
        WeightedTime(time, rows, 1.0)
        for time, rows in points.by_time()
        if snapshots.get(time) != rows
    ]
    average = problem.average
    samples = [_samples(average, *each) for each in snapshots.items()] if average else []
    return heapq.merge(sorted(single, key=_time_of), *samples, key=_time_of)


def averaged_rows(problem: Problem, points: Points) -> dict[float, slice]:
    """The rows of each snapshot that is an average."""
    snapshots = set(problem.finite_snapshots if problem.average else ())
    found: dict[float, slice] = {}
    for time, rows in points.by_time() if snapshots else ():
        if time in snapshots:
            found.setdefault(time, rows)  # a map that follows may have this time too
    return found


def _samples(average: Average, snapshot: float, rows: slice) -> Iterator[WeightedTime]:
    return (WeightedTime(time, rows, 1 / average.count) for time in average.times(snapshot))


def _time_of(each: WeightedTime) -> float:
    return each.time


class Portion(NamedTuple):
    """Some points at ascending times, and where their values count in a table."""

    points: Points
    counts_in: list[WeightedTime] | Ints | slice  # with no average, just the points' rows

    def add_to(self, total: Floats, values: Floats) -> None:
        """Both have the points along their last axis."""
        if not isinstance(self.counts_in, list):
            total[..., self.counts_in] = values
            return
        done = 0
        for _, rows, weight in self.counts_in:
            count = rows.stop - rows.start
            total[..., rows] += weight * values[..., done : done + count]
            done += count


def portions_of_instants(
    points: Points, chosen: Ints, longest: float, since: float
) -> Iterator[Portion]:
    """The chosen rows, none of which is an average."""
    order = chosen[np.argsort(points.time[chosen], kind="stable")]
    order = order[points.time[order] > since]
    breaks = np.flatnonzero(np.diff(points.time[order] // longest)) + 1
    for rows in np.split(order, breaks) if len(order) else ():
        in_order = (np.diff(rows) == 1).all()  # then a slice is many times quicker
        place = slice(rows[0], rows[-1] + 1) if in_order else rows
        yield Portion(Points(points.time[rows], points.site[rows]), place)


def portions(
    problem: Problem, points: Points, most: int, longest: float = np.inf, since: float = -1.0
) -> Iterator[Portion]:
    """All that must be evaluated after the time `since`, in portions that last `longest` at most.

    Those of an average have about `most` points, so that memory does not grow with its samples.
    """
    if problem.average is None:
        yield from portions_of_instants(points, np.arange(len(points.time)), longest, since)
        return
    later = (each for each in weighted_times(problem, points) if each.time > since)
    for chunk in _chunks(later, most, longest):
        sites = [points.site[each.rows] for each in chunk]
        times = np.repeat([each.time for each in chunk], [len(part) for part in sites])
        yield Portion(Points(times, np.concatenate(sites)), chunk)


def averaged(
    problem: Problem, points: Points, evaluate: Callable[[Points], Floats], most: int = 2**16
) -> Floats:
    """The snapshots as their averages. `evaluate` gives values along its last axis.

    It gets ascending times, and about `most` points at once.
    """
    if problem.average is None:
        return evaluate(points)
    total = np.empty(0)
    for portion in portions(problem, points, most):
        values = evaluate(portion.points)
        if not total.size:
            total = np.zeros((*values.shape[:-1], len(points.time)))
        portion.add_to(total, values)
    return total


def _chunks(
    waiting: Iterator[WeightedTime], most: int, longest: float
) -> Iterator[list[WeightedTime]]:
    chunk: list[WeightedTime] = []
    size = 0
    for each in waiting:
        if chunk and (size >= most or each.time - chunk[0].time > longest):
            yield chunk
            chunk = []
            size = 0
        chunk.append(each)
        size += each.rows.stop - each.rows.start
    if chunk:
        yield chunk
