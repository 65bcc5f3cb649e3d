"""Averaged snapshots: the times that they need, and their means. All methods share this."""

import heapq
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hookechain.lattice.grid import Floats, Points
from hookechain.model.problem import Problem
from hookechain.model.times import Average


class Visit(NamedTuple):
    """The values at this time count towards these rows of a table, with this weight."""

    time: float
    rows: slice
    weight: float


def visits(problem: Problem, points: Points) -> Iterator[Visit]:
    """The times at which the points must be evaluated, ascending and one by one.

    A snapshot is visited at each time of its average, and any other point once.
    """
    average = problem.average
    to_average = set(problem.finite_snapshots if average else ())
    single, samples = [], []
    for time, rows in points.by_time():
        if average and time in to_average:
            to_average.remove(time)  # a map that follows may have this time too
            samples.append(_samples(average, time, rows))
        else:
            single.append(Visit(time, rows, 1.0))
    return heapq.merge(sorted(single, key=_time_of), *samples, key=_time_of)


def _samples(average: Average, snapshot: float, rows: slice) -> Iterator[Visit]:
    return (Visit(time, rows, 1 / average.count) for time in average.times(snapshot))


def _time_of(visit: Visit) -> float:
    return visit.time


def averaged(
    problem: Problem, points: Points, evaluate: Callable[[Points], Floats], most: int = 2**16
) -> Floats:
    """The snapshots as their averages. `evaluate` gives values along its last axis.

    It gets ascending times, and about `most` points at once, so memory does not grow with them.
    """
    if problem.average is None:
        return evaluate(points)
    total = np.empty(0)
    for chunk in _chunks(visits(problem, points), most):
        sites = [points.site[visit.rows] for visit in chunk]
        times = np.repeat([visit.time for visit in chunk], [len(part) for part in sites])
        values, done = evaluate(Points(times, np.concatenate(sites))), 0
        if not total.size:
            total = np.zeros((*values.shape[:-1], len(points.time)))
        for visit, part in zip(chunk, sites, strict=True):
            total[..., visit.rows] += visit.weight * values[..., done : done + len(part)]
            done += len(part)
    return total


def _chunks(waiting: Iterator[Visit], most: int) -> Iterator[list[Visit]]:
    chunk, size = [], 0
    for visit in waiting:
        chunk.append(visit)
        size += visit.rows.stop - visit.rows.start
        if size >= most:
            yield chunk
            chunk, size = [], 0
    if chunk:
        yield chunk
