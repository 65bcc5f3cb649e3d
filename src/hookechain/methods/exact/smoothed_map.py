"""The exact temperature for a space-time map, whose rows lie too far apart to show its ringing."""

from typing import Any

import numpy as np

from hookechain.methods.exact import exact
from hookechain.model import Floats, grid
from hookechain.model.grid import Points
from hookechain.model.problem import Problem
from hookechain.model.times import MAP_INSTANTS, MAP_TIMES


def _smoothed_pulse(problem: Problem, points: Points) -> Floats:
    """Each row is a mean over the time around it, with Hann's window.

    A pulse rings at up to twice the top frequency. Single instants would catch that at arbitrary
    phases, and draw slow stripes that are not there. A window of two rows either way removes all
    that the rows cannot resolve.
    """
    times, sites = np.unique(points.time), np.unique(points.site)
    spacing = np.pi / (2 * problem.chain.top_frequency)
    two_rows = 2 * problem.duration / (MAP_TIMES - 1)
    half = min(int(two_rows / spacing), MAP_INSTANTS // 2)
    offsets = np.arange(-half, half + 1)
    weights = 1 + np.cos(np.pi * offsets / (half + 1))
    around = np.abs(np.add.outer(times, spacing * offsets))
    latest = problem.duration if problem.drives else np.inf  # a drive may have no value after it
    samples, index = np.unique(np.minimum(around, latest), return_inverse=True)
    found = exact.solve(problem, Points.product(samples, sites))["temperature"]
    return np.asarray((weights @ found.reshape(len(samples), -1)[index]).ravel() / weights.sum())


def _of_waves(problem: Problem, points: Points) -> dict[str, Floats]:
    """Where there is a mean motion, each particle's observables at single instants."""
    left_out = exact.EXACT.left_out(problem)
    given = [n for n, each in problem.measured.items() if each.is_local and n not in left_out]
    if not (problem.moved and given):
        return {}
    problem = problem.measuring(given)
    views = {"average": None, "history": None, "snapshots": problem.duration}
    found = exact.solve(problem.model_copy(update=views), points)
    return {name: found[name] for name in given}


def smoothed_map(problem: Problem) -> dict[str, Any]:
    """The heat of sources and baths has all phases at once, and needs no smoothing."""
    points = grid.map_points(problem)
    waves = _of_waves(problem, points)
    views = {"observables": None, "average": None, "history": None, "snapshots": problem.duration}
    problem = problem.model_copy(update=views)
    total = np.zeros(len(points.time))
    if problem.profile or problem.moved:
        quiet = {"chain": problem.chain.with_ends_less("temperature"), "source": None}
        total += _smoothed_pulse(problem.model_copy(update=views | quiet), points)
    if problem.noisy:
        undriven = {"chain": problem.chain.with_ends_less("force", "wall")}
        at_rest = problem.model_copy(
            update=dict.fromkeys(["profile", "start", "motion"]) | undriven
        )
        total += exact.solve(at_rest, points)["temperature"]
    return points._asdict() | {"temperature": total} | waves
