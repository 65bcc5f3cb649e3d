"""The exact temperature for a space-time map, whose rows lie too far apart to show its ringing."""

from typing import Any

import numpy as np

from hookechain.methods.exact import exact
from hookechain.model import Floats, grid
from hookechain.model.grid import Points
from hookechain.model.observables import OBSERVABLES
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
    samples, index = np.unique(np.abs(np.add.outer(times, spacing * offsets)), return_inverse=True)
    found = exact.solve(problem, Points.product(samples, sites))["temperature"]
    return np.asarray((weights @ found.reshape(len(samples), -1)[index]).ravel() / weights.sum())


def _of_waves(problem: Problem, points: Points) -> dict[str, Floats]:
    """Where there is a mean motion, each particle's observables at single instants."""
    local = [name for name in problem.observables or () if not OBSERVABLES[name].over_chain]
    given = [name for name in local if name not in exact.EXACT.left_out(problem)]
    if not (problem.motion and given):
        return {}
    views = {"observables": given, "average": None, "history": None, "snapshots": problem.duration}
    found = exact.solve(problem.model_copy(update=views), points)
    return {name: found[name] for name in given}


def smoothed_map(problem: Problem) -> dict[str, Any]:
    """The heat of sources and baths has all phases at once, and needs no smoothing."""
    points = grid.map_points(problem)
    waves = _of_waves(problem, points)
    views = {"observables": None, "average": None, "history": None, "snapshots": problem.duration}
    problem = problem.model_copy(update=views)
    total = np.zeros(len(points.time))
    if problem.profile or problem.motion:
        undriven = {"chain": problem.chain.without_baths(), "source": None}
        total += _smoothed_pulse(problem.model_copy(update=views | undriven), points)
    if problem.driven:
        at_rest = problem.model_copy(update={"profile": None, "start": None, "motion": None})
        total += exact.solve(at_rest, points)["temperature"]
    return points._asdict() | {"temperature": total} | waves
