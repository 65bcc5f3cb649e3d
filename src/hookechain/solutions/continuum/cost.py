"""What a continuum solution will take, with or without the standing wave. It needs no NumPy.

The work is counted by kind. benchmarks/estimates.py holds the sum against random problems.
"""

import math
from typing import NamedTuple

from hookechain.model.problem import Problem
from hookechain.model.profile import Gaussian, Sine, Smooth, Table
from hookechain.solutions.continuum import work
from hookechain.solutions.exact import choice
from hookechain.solutions.exact.routes import Workload
from hookechain.solutions.solution import Estimate

# The seconds that one of each takes.
_SECONDS = {
    "point": 2e-7,
    "piece": 8e-8,  # seen from one point
    "weighted piece": 4e-7,
    "reflected piece": 2e-6,  # by an end that takes some heat
    "smooth stretch": 2e-6,  # of a Gaussian or a sine, seen from one point
    "reflected stretch": 2e-5,
    "call for a stretch": 6e-4,
    "call for a reflection": 9e-2,
    "call for an integral": 1e-4,
    "node": 5e-8,
    "node for many sites": 1e-8,
    "Bessel function": 4e-7,
    "frequency": 3e-8,
    "ray": 9e-5,  # all of them, at one point
    "fading ray": 1e-5,
    "heated cell": 8e-5,
}

# The ripple takes as long for all the times of one site as for so many times of all the sites.
LONG_HISTORY = 50


class _View(NamedTuple):
    """The snapshots, or the history."""

    times: float
    sites: int
    last_site: int
    run: float  # the mean distance that sound has run by those times


def _views(problem: Problem) -> list[_View]:
    chain = problem.chain
    times = problem.finite_snapshots
    views = []
    if times:
        run = chain.sound_speed * sum(times) / len(times)
        views.append(_View(problem.sampled_times, chain.size, chain.size, run))
    if history := problem.history:
        run = chain.sound_speed * (history.last + (history.since or 0)) / 2
        views.append(_View(history.count, len(history.sites), history.sites[-1], run))
    return views


def _while_warm(problem: Problem, view: _View) -> _View:
    """A pulse is not followed once friction has taken it."""
    life = 50 * problem.chain.sound_speed / (problem.chain.friction or 1e-30)
    if view.sites == problem.chain.size:
        return view if view.run < life else view._replace(times=0)
    share = min(life / (2 * view.run), 1)
    return view._replace(times=share * view.times, run=share * view.run)


def _pieces(problem: Problem, standing: bool) -> int:
    """The corrected solution takes a profile as a staircase."""
    profile = problem.profile
    if isinstance(profile, Table) and not standing:
        return len(profile.rows)
    return len(problem.heated) if isinstance(profile, Smooth | Table) else 1


def _travelling(problem: Problem, view: _View, standing: bool) -> dict[str, float]:
    chain = problem.chain
    profile = problem.profile
    heated = len(problem.heated)
    flux = "flux" in problem.quantities
    lossy = bool(chain.walls[0].damping)
    warm = min(view.sites, heated + 2 * view.run)
    reflected = lossy * (1 + flux) * view.times * min(view.sites, view.run)
    if isinstance(profile, Gaussian | Sine) and not standing:
        stretches, seen = 1.0, 1.0
        if isinstance(profile, Sine):
            laps = 2 * math.ceil(view.run / chain.size) + 3 if chain.ring else 1
            stretches = laps * math.ceil(chain.size / (8 * profile.wavelength))
            seen = min(stretches, 1 + view.run / (4 * profile.wavelength))
        return {
            "smooth stretch": (1 + flux) * view.times * warm * seen,
            "reflected stretch": reflected,
            "call for a stretch": (1 + 2 * lossy) * (1 + flux) * stretches,
            "call for a reflection": lossy * (1 + flux) * seen * (2.5 if chain.foundation else 1),
        }
    pieces = _pieces(problem, standing)
    seen = pieces * min(1, 2 * view.run / heated + 1 / pieces)
    # Where many points see many pieces, a convolution takes over.
    pairs = view.times * min(warm * seen, 40 * (warm + heated))
    return {
        "piece": pairs,
        "weighted piece": flux * pairs,
        "reflected piece": reflected * min(seen, 20),
    }


def _standing(problem: Problem, view: _View) -> dict[str, float]:
    """Each time takes a few integrals over θ, whose nodes must follow the site and the time."""
    chain, names = problem.chain, problem.quantities
    free = chain.walls[0].free and not chain.foundation
    ripples = len(names) if problem.heated.start == 0 else 0
    arriving = (not free) + 2 * ("energy" in names)
    rippling = ripples * (not free)  # integrals for each time
    if view.times > LONG_HISTORY * view.sites:
        rippling *= 2 * LONG_HISTORY * view.sites / view.times
    edges = min(_pieces(problem, True), view.run) * (2 if chain.foundation else 1)
    integrals = arriving + rippling
    panels = arriving * edges + integrals * (30 + view.last_site / 3) + rippling * view.run / 3
    nodes = view.times * (16 * panels + free * _pieces(problem, True))
    return {
        "call for an integral": view.times * (integrals + 0.2),
        "node": nodes * (1 + min(view.sites, 24) / 6),
        "node for many sites": nodes * (view.sites > 24),
        "Bessel function": free * ripples * (1 + ripples) / 2 * view.times * view.sites,
    }


def counted(problem: Problem, standing: bool) -> dict[str, float]:
    chain, source = problem.chain, problem.source
    parts = [{"point": float(problem.computed_points)}]
    for view in _views(problem):
        if source or (chain.foundation and problem.profile):
            parts.append({"frequency": view.times * (view.run + 500)})
        if problem.profile and (view := _while_warm(problem, view)).times:
            parts.append(_travelling(problem, view, standing))
            parts += [_standing(problem, view)] if standing else []
    if problem.driven:
        passes = 2 if source and source.until else 1
        # Under friction the late times are all alike, and are found once.
        fresh = (max(_while_warm(problem, view).times, 1) * view.sites for view in _views(problem))
        points = sum(fresh) + problem.steady * chain.size
        rays = passes * points * (2 if "flux" in problem.quantities else 1)
        cells = passes * len(problem.supplies[0].pulse.heated)
        parts.append({"ray": rays, "fading ray": rays * bool(chain.friction), "heated cell": cells})
    return {kind: sum(part.get(kind, 0.0) for part in parts) for kind in _SECONDS}


def _comparison(problem: Problem) -> float:
    """The seconds of `exact`, for the times that `validity` can afford to compare."""
    times = [*problem.snapshots, *([problem.history.last] if problem.history else [])]
    few = times[:: len(times) // 20 + 1]
    affordable = [t for t in few if work.work_at(problem, t) <= work.MOST_FOR_ONE_TIME]
    finite = [time for time in affordable if time < math.inf]
    seconds = 0.0
    if finite:
        once = work.work_at(problem, max(finite))
        samples = problem.average.count if problem.average else 1
        samples = samples if once * samples <= work.MOST_FOR_ONE_TIME else 2
        count = min(len(finite) * len(times) / len(few) * samples, work.MOST_IN_ALL / once)
        load = Workload(math.ceil(count), problem.chain.size, until=max(finite))
        seconds += choice.estimate(problem, [load]).seconds
    if problem.steady and work.work_at(problem, math.inf) <= work.MOST_FOR_ONE_TIME:
        seconds += choice.of_steady_state(problem.chain).seconds
    return seconds


def estimate(problem: Problem, standing: bool) -> Estimate:
    seconds = sum(_SECONDS[kind] * count for kind, count in counted(problem, standing).items())
    span = problem.chain.size + len(problem.heated) + _pieces(problem, standing)
    return Estimate(seconds + _comparison(problem), 500 * span / 1e6 + 200 * problem.driven)
