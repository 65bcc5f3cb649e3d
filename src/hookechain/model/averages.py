"""Averaged snapshots: the times that they need, and their means. All methods share this."""

import heapq
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hookechain.model import Floats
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


def averaged(
    problem: Problem, points: Points, evaluate: Callable[[Points], Floats], most: int = 2**16
) -> Floats:
    """The snapshots as their averages. `evaluate` gives values along its last axis.

    It gets ascending times, and about `most` points at once.
    """
    if problem.average is None:
        return evaluate(points)
    total = np.empty(0)
    for chunk in _chunks(weighted_times(problem, points), most):
        sites = [points.site[each.rows] for each in chunk]
        times = np.repeat([each.time for each in chunk], [len(part) for part in sites])
        values = evaluate(Points(times, np.concatenate(sites)))
        if not total.size:
            total = np.zeros((*values.shape[:-1], len(points.time)))
        done = 0
        for _, rows, weight in chunk:
            count = rows.stop - rows.start
            total[..., rows] += weight * values[..., done : done + count]
            done += count
    return total


def _chunks(waiting: Iterator[WeightedTime], most: int) -> Iterator[list[WeightedTime]]:
    chunk: list[WeightedTime] = []
    size = 0
    for each in waiting:
        if size >= most:
            yield chunk
            chunk = []
            size = 0
        chunk.append(each)
        size += each.rows.stop - each.rows.start
    if chunk:
        yield chunk
