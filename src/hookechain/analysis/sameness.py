"""Whether two problems are the same physics, however each was spelt, and the points they share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hookechain.lattice import grid
from hookechain.lattice.grid import Floats, Ints, Points
from hookechain.model.problem import History, Problem

# Keys that `same_physics` compares as arrays, or that only say what is recorded and how it is
# sampled. Any other key must be equal, so a new one counts without a change here.
_OF_PROBLEM = {"chain", "profile", "source", "velocities", "snapshots", "history", "observables"}
_OF_CHAIN = {
    "particles",
    "mass",
    "stiffness",
    "segments",
    "repeat",
    "ends",
    "foundation",
    "friction",
}


def _other_keys(problem: Problem) -> tuple[Any, ...]:
    chain = problem.chain
    return chain.ring, chain.model_dump(exclude=_OF_CHAIN), problem.model_dump(exclude=_OF_PROBLEM)


def _arrays(problem: Problem) -> list[Floats]:
    chain, source = problem.chain, problem.source
    walls = [(wall.spring, wall.damping, wall.temperature or 0.0) for wall in chain.walls]
    until = (source.until if source else None) or np.inf
    forces = np.array([chain.foundation or 0.0, chain.friction or 0.0, until])
    return [*grid.masses_and_springs(chain), np.array(walls), forces]


def same_physics(one: Problem, other: Problem) -> bool:
    """The same masses, forces, ends and heat at each particle, up to rounding."""
    if _other_keys(one) != _other_keys(other):
        return False
    for ours, theirs in zip(_arrays(one), _arrays(other), strict=True):
        if ours.shape != theirs.shape or not np.allclose(ours, theirs, rtol=1e-12, atol=0):
            return False
    for heat in grid.initial_temperature, grid.source_power:
        ours, theirs = heat(one), heat(other)
        if np.abs(ours - theirs).max() > 1e-12 * ours.max():
            return False
    return True


def _keys(times: ArrayLike, sites: ArrayLike) -> Any:
    """A sortable number for each point. Times are rounded, so that 3 × 0.1 is 0.3."""
    mantissa, exponent = np.frexp(np.minimum(times, 1e300))  # the steady state is the last
    return np.ldexp(np.rint(mantissa * 2**40), exponent - 40) + 1j * np.asarray(sites)


def rows_at(points: Points, among: Points) -> Ints | None:
    """Where each of the points is among those others, or None if one is missing."""
    wanted, held = _keys(*points), _keys(*among)
    order = np.argsort(held)
    rows: Ints = order[np.searchsorted(held, wanted, sorter=order).clip(max=len(held) - 1)]
    return rows if np.array_equal(held[rows], wanted) else None


def _history_points(history: History) -> Points:
    return Points.product(grid.history_times(history), np.array(history.sites))


def shared_problem(problems: list[Problem]) -> Problem | None:
    """The first, with only the snapshots, history and observables that all of them have."""
    first, recorded = problems[0], [grid.wanted_points(problem) for problem in problems]
    snapshots = np.array(first.snapshots, dtype=float)
    for problem in problems[1:]:
        snapshots = snapshots[np.isin(_keys(snapshots, 0), _keys(problem.snapshots, 0))]
    histories = [problem.history for problem in problems if problem.history]
    shared = [
        history
        for history in histories
        if all(rows_at(_history_points(history), points) is not None for points in recorded)
    ]
    if not (len(snapshots) or shared):
        return None
    observables = set.intersection(*(set(problem.observables or ()) for problem in problems))
    views: dict[str, Any] = {
        "snapshots": snapshots.tolist(),
        "history": shared[0] if shared else None,
    }
    if not np.isfinite(snapshots).any():
        views["average"] = None
    return first.model_copy(update=views | {"observables": observables})
