"""The discrete solution, exact for the chain as configured (Eqs. 11 to 13 and 17)."""

from collections.abc import Iterator

import numpy as np

from hookechain.grid import Floats, Ints, Points
from hookechain.model.problem import Problem
from hookechain.observables import Gauge
from hookechain.solutions import choice
from hookechain.solutions.choice import RouteName, Workload
from hookechain.solutions.images import ImageSum, splits_as_infinite
from hookechain.solutions.route import AROUND, Route

__all__ = [
    "ImageSum",
    "flux_factors",
    "route",
    "route_named",
    "solve",
    "split_definitions",
    "warnings",
]


def route_named(name: RouteName, problem: Problem, sites: Ints) -> Route:
    """A route that can be asked for these sites."""
    if name == "images":
        return ImageSum(problem)
    # SciPy is slow to import, and the paper's chains need none of it.
    from hookechain.solutions.modes import ModeSum

    if name == "modes":
        return ModeSum(problem)
    from hookechain.solutions.cells import CellSum
    from hookechain.solutions.flow import Flow, ObservedFlow

    if name == "cells":
        return CellSum(problem)
    if name == "observed":
        parts = AROUND if problem.observables else AROUND[:1]
        return ObservedFlow(problem, [(kind, sites + shift) for kind, shift in parts])
    return Flow(problem, dense=name == "dense")


def route(problem: Problem) -> Route:
    """The quickest one for the problem's snapshots. It can be asked for any site."""
    times = len(problem.snapshots) or 1
    name, _ = choice.quickest(problem, Workload(times, problem.chain.size, sines=times))
    return route_named(name, problem, np.array(problem.chain.sites))


def _with_routes(
    problem: Problem, points: Points, split_at: tuple[float, ...] = ()
) -> Iterator[tuple[Route, float, slice]]:
    """Each time with its rows. Snapshots take one route, and a history may take another."""
    groups: dict[bool, list[tuple[float, slice]]] = {}
    for time, rows in points.by_time():
        groups.setdefault(time in problem.snapshots or time in split_at, []).append((time, rows))
    built: dict[RouteName, Route] = {}
    for times in groups.values():
        sites = np.unique(np.concatenate([points.site[rows] for _, rows in times]))
        sines = sum(time in split_at for time, _ in times)
        name, _ = choice.quickest(problem, Workload(len(times), len(sites), sines))
        if name not in built or name == "observed":
            built[name] = route_named(name, problem, sites)
        for time, rows in times:
            yield built[name], time, rows


def solve(problem: Problem, points: Points, split_at: tuple[float, ...] = ()) -> dict[str, Floats]:
    """T_n and the observables. At the times `split_at`, Eq. 17's two terms too (else NaN)."""
    split_at = split_at if choice.has_sine(problem.chain) else ()
    gauge = Gauge.at(problem.chain, points.site if problem.observables else points.site[:0])
    cosine, sine = np.full((2, len(points.time)), np.nan)
    observables = {name: np.zeros(len(points.time)) for name in problem.observables or ()}
    for sums, time, rows in _with_routes(problem, points, split_at):
        sites = points.site[rows]
        cosine[rows] = sums.cosine(time, sites)
        if time in split_at:
            sine[rows] = sums.sine(time, sites)
        for state in sums.around(time, sites) if observables else ():
            for name, values in observables.items():
                values[rows] += gauge.of(rows).read(name, state).sum(axis=0)
    terms = {"slow": (cosine + sine) / 2, "fast": (cosine - sine) / 2}
    return {"temperature": cosine} | terms | observables


def split_definitions(problem: Problem) -> dict[str, list[float]]:
    """The snapshots whose `slow` and `fast` follow each definition, for a table's metadata."""
    found: dict[str, list[float]] = {}
    for time in problem.snapshots if choice.has_sine(problem.chain) else ():
        name = "infinite chain" if splits_as_infinite(problem, time) else "normal modes"
        found.setdefault(name, []).append(time)
    return found


def warnings(problem: Problem) -> list[str]:
    """What a user of the solution must be told."""
    error = 2e-16 * problem.rate * problem.duration
    if problem.chain.plain or error <= 1e-9:
        return []
    return [f"exact may be off by {error:.0e} of the heat: rounding, on so stiff a chain"]


def flux_factors(problem: Problem, points: Points) -> Floats:
    """The standard deviations of a bond's force and of its speed, whose product is the flux."""
    gauge, squares = Gauge.at(problem.chain, points.site), np.zeros((2, len(points.time)))
    problem = problem.model_copy(update={"observables": "flux"})
    for sums, time, rows in _with_routes(problem, points):
        for state in sums.around(time, points.site[rows]):
            factors = gauge.of(rows).force(state), gauge.of(rows).speed(state)
            squares[:, rows] += np.square(factors).sum(axis=1)
    return np.sqrt(squares)
