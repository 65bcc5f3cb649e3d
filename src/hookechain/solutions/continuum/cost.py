"""What a continuum solution will take, with or without the standing wave. It needs no NumPy."""

import math

from hookechain.model.problem import Problem
from hookechain.model.profile import Gaussian, Sine, Smooth, Table
from hookechain.solutions.exact import choice
from hookechain.solutions.exact.routes import Workload
from hookechain.solutions.solution import Estimate


def _of_pulse(problem: Problem, standing: bool) -> Estimate:
    """A history takes each piece at each point; a snapshot is a convolution if that is quicker."""
    profile, size, snapshots = (
        problem.profile,
        problem.chain.size,
        problem.sampled_times + problem.steady,
    )
    pieces = len(profile.rows) if isinstance(profile, Table) else 1
    if isinstance(profile, Smooth | Table) and standing:
        pieces = len(problem.heated)
    elif isinstance(profile, Gaussian):
        pieces = 20
    elif isinstance(profile, Sine):
        run = problem.chain.sound_speed * problem.duration
        pieces = math.ceil(40 * (1 + run / min(4 * profile.wavelength, size / 2)))
    elif isinstance(profile, Smooth):
        pieces = len(problem.heated)
    span, history = size + len(problem.heated) + pieces, problem.history
    per_snapshot = size * pieces if isinstance(profile, Sine) else min(size * pieces, 12 * span)
    pairs = snapshots * per_snapshot + (
        history.count * len(history.sites) * pieces if history else 0
    )
    weighted = problem.observables or problem.chain.foundation or not problem.chain.walls[0].free
    seconds = pairs * (6e-7 if weighted else 1e-7)
    if standing:
        nodes = 16 * (pieces + size / 3 + problem.duration) if weighted else pieces
        seconds += snapshots * (5e-4 + 4e-7 * nodes)
        seconds += (
            history.count * (2e-4 if weighted else 5e-5) * (1 + pieces / 200) if history else 0
        )
    return Estimate(seconds, 500 * span / 1e6)


def estimate(problem: Problem, standing: bool) -> Estimate:
    """With the rays of sources and baths, and the comparison with `exact` if that is quick."""
    pulse = _of_pulse(problem, standing) if problem.profile else Estimate(0, 0)
    points = problem.computed_points
    passes = 2 if problem.source and problem.source.until else int(problem.driven)
    rays = passes * points * (3e-4 if "flux" in problem.quantities else 1.5e-4)
    comparison = choice.estimate(
        problem, [Workload(problem.sampled_times + problem.steady, problem.chain.size)]
    )
    seconds = pulse.seconds + rays + (comparison.seconds if comparison.seconds < 1 else 0)
    return Estimate(seconds, pulse.megabytes + 200 * problem.driven)
