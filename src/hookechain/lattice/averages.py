"""Averaged snapshots: the times that they need, and their means. All methods share this."""

import heapq
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hookechain.lattice.grid import Floats, Points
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
    average = problem.average
    to_average = set(problem.finite_snapshots if average else ())
    single, samples = [], []
    for time, rows in points.by_time():
        if average and time in to_average:
            to_average.remove(time)  # a map that follows may have this time too
            samples.append(_samples(average, time, rows))
        else:
            single.append(WeightedTime(time, rows, 1.0))
    return heapq.merge(sorted(single, key=_time_of), *samples, key=_time_of)


def _samples(average: Average, snapshot: float, rows: slice) -> Iterator[WeightedTime]:
    return (WeightedTime(time, rows, 1 / average.count) for time in average.times(snapshot))


def _time_of(each: WeightedTime) -> float:
    return each.time


def averaged(
    problem: Problem, points: Points, evaluate: Callable[[Points], Floats], most: int = 2**16
) -> Floats:
    """The snapshots as their averages. `evaluate` gives values along its last axis.

    It gets ascending times, and about `most` points at once, so memory does not grow with them.
    """
    if problem.average is None:
        return evaluate(points)
    total = np.empty(0)
    for chunk in _chunks(weighted_times(problem, points), most):
        sites = [points.site[each.rows] for each in chunk]
        times = np.repeat([each.time for each in chunk], [len(part) for part in sites])
        values, done = evaluate(Points(times, np.concatenate(sites))), 0
        if not total.size:
            total = np.zeros((*values.shape[:-1], len(points.time)))
        for each, part in zip(chunk, sites, strict=True):
            total[..., each.rows] += each.weight * values[..., done : done + len(part)]
            done += len(part)
    return total


def _chunks(waiting: Iterator[WeightedTime], most: int) -> Iterator[list[WeightedTime]]:
    chunk, size = [], 0
    for each in waiting:
        chunk.append(each)
        size += each.rows.stop - each.rows.start
        if size >= most:
            yield chunk
            chunk, size = [], 0
    if chunk:
        yield chunk
