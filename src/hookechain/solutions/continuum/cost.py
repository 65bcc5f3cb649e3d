"""What a continuum solution will take, with or without the standing wave. It needs no NumPy.

The work is counted by kind. benchmarks/estimates.py holds the sum against random problems.
"""

import math
from typing import NamedTuple

from hookechain.model.problem import Problem
from hookechain.model.profile import Gaussian, Sine, Smooth, Table
from hookechain.model.reach import top_speed
from hookechain.solutions.continuum import work
from hookechain.solutions.exact import choice
from hookechain.solutions.exact.routes import Workload
from hookechain.solutions.solution import Estimate

# The seconds that one of each takes.
_SECONDS = {
    "point": 8e-7,
    "piece": 1e-7,  # seen from one point
    "weighted piece": 7e-7,
    "convolved cell": 3e-6,
    "reflected piece": 2e-6,  # by an end that takes some heat
    "call for reflected pieces": 4e-2,
    "smooth stretch": 2e-6,  # of a Gaussian or a sine, seen from one point
    "reflected stretch": 2e-5,
    "call for a stretch": 3e-3,
    "call for a reflection": 0.13,
    "call for an integral": 2e-4,
    "node": 8e-8,
    "node for many sites": 1e-8,
    "Bessel function": 1.5e-6,
    "frequency": 4e-8,
    "pass of rays": 1e-2,
    "ray": 1e-4,  # all of them, at one point
    "ray through a source": 5e-5,
    "fading ray": 2.5e-5,
    "standing ray": 2.7e-4,
    "heated cell": 8e-5,
    "fading cell": 1.5e-4,
}

# The ripple takes as long for all the times of one site as for so many times of all the sites.
LONG_HISTORY = 50
# One cell or particle in a convolution takes about as long as so many (particle, piece) pairs.
BREAK_EVEN = 40


class _View(NamedTuple):
    """The snapshots, or the history."""

    times: float
    sites: int
    last_site: int
    first_run: float  # the distance that sound has run by the first of those times
    last_run: float

    @property
    def run(self) -> float:
        return (self.first_run + self.last_run) / 2


def _views(problem: Problem) -> list[_View]:
    size, speed = problem.chain.size, problem.chain.sound_speed
    views = []
    if times := problem.finite_snapshots:
        first = times[0] - (problem.average.over if problem.average else 0)
        views.append(_View(problem.sampled_times, size, size, speed * first, speed * times[-1]))
    if history := problem.history:
        runs = speed * (history.since or 0), speed * history.last
        views.append(_View(history.count, len(history.sites), history.sites[-1], *runs))
    return views


def _while_warm(problem: Problem, view: _View) -> _View:
    """A pulse is not followed once friction has taken it."""
    life = 50 * problem.chain.sound_speed / (problem.chain.friction or 1e-30)
    if view.last_run < life:
        return view
    if view.first_run >= life:
        return view._replace(times=0)
    share = (life - view.first_run) / (view.last_run - view.first_run)
    return view._replace(times=math.ceil(share * view.times), last_run=life)


def _pieces(problem: Problem, standing: bool) -> int:
    """The corrected solution takes a profile as a staircase."""
    profile = problem.profile
    if isinstance(profile, Table) and not standing:
        return len(profile.rows)
    return len(problem.heated) if isinstance(profile, Smooth | Table) else 1


def _front(problem: Problem, view: _View) -> float:
    """How far the fastest heat has run. A foundation makes it slower than sound."""
    chain = problem.chain
    return view.run * top_speed((chain.foundation or 0.0) / chain.parts[0].stiffness)


def _beyond_the_end(problem: Problem, view: _View) -> float:
    """How far it has run since it reached the left end."""
    return max(_front(problem, view) - problem.heated.start, 0.0)


def _travelling(problem: Problem, view: _View, standing: bool) -> dict[str, float]:
    chain = problem.chain
    profile = problem.profile
    heated = len(problem.heated)
    flux = "flux" in problem.quantities
    lossy = bool(chain.walls[0].damping)
    warm = min(view.sites, heated + 2 * view.run)
    reflected = lossy * (1 + flux) * view.times * min(view.sites, _beyond_the_end(problem, view))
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
    seen = pieces * min(1, 2 * _front(problem, view) / heated + 1 / pieces)
    if warm * seen > BREAK_EVEN * (warm + heated + pieces):
        found = {"convolved cell": (1 + flux) * view.times * (warm + heated)}
    else:
        pairs = view.times * warm * seen
        found = {"piece": pairs, "weighted piece": flux * pairs}
    found["call for reflected pieces"] = bool(reflected) * (1 + flux)
    return found | {"reflected piece": reflected * min(seen, 20)}


def _standing(problem: Problem, view: _View) -> dict[str, float]:
    """Each time takes a few integrals over θ, whose nodes must follow the site and the time."""
    chain, names = problem.chain, problem.quantities
    free = chain.walls[0].free and not chain.foundation
    ripples = len(names) if problem.heated.start == 0 else 0
    arriving = (not free) + 2 * ("energy" in names)
    rippling = float(ripples * (not free))  # integrals for each time
    if view.times > LONG_HISTORY * view.sites:
        rippling *= 2 * LONG_HISTORY * view.sites / view.times
    arrived = min(_pieces(problem, True), _beyond_the_end(problem, view))
    edges = arrived * (2 if chain.foundation else 1)
    integrals = arriving + rippling
    over_sites = (bool(arrived) * arriving + rippling) * (30 + view.last_site / 3)
    panels = arriving * edges + over_sites + rippling * view.run / 3
    nodes = view.times * (16 * panels + free * _pieces(problem, True))
    return {
        "call for an integral": view.times * (integrals + 0.2),
        "node": nodes * (1 + min(view.sites, 24) / 6),
        "node for many sites": nodes * (view.sites > 24),
        "Bessel function": free * ripples * (1 + ripples) / 2 * view.times * view.sites,
    }


def _rays(problem: Problem, standing: bool) -> dict[str, float]:
    """A source that stops is cancelled by a second pass."""
    chain, source = problem.chain, problem.source
    passes = 2 if source and source.until else 1
    # Under friction the late times are all alike, and are found once.
    rows = [(max(_while_warm(problem, view).times, 1), view.sites) for view in _views(problem)]
    rows += [(1, chain.size)] if problem.steady else []
    points = passes * sum(times * sites for times, sites in rows)
    near_ends = passes * sum(times * min(sites, 256) for times, sites in rows)
    rays = points * (2 if "flux" in problem.quantities else 1)
    cells = passes * len(problem.supplies[0].pulse.heated)
    return {
        "pass of rays": passes * math.ceil(chain.size / 2**15),
        "ray": rays,
        "ray through a source": rays * bool(source),
        "fading ray": rays * bool(chain.friction),
        "standing ray": standing * near_ends,
        "heated cell": cells,
        "fading cell": cells * bool(chain.friction),
    }


def counted(problem: Problem, standing: bool) -> dict[str, float]:
    """How much of each kind of work it takes."""
    parts = [{"point": float(problem.computed_points)}]
    for view in _views(problem):
        if problem.source or (problem.chain.foundation and problem.profile):
            parts.append({"frequency": view.times * (view.run + 500)})
        if problem.profile and (view := _while_warm(problem, view)).times:
            parts.append(_travelling(problem, view, standing))
            parts += [_standing(problem, view)] if standing else []
    if problem.driven:
        parts.append(_rays(problem, standing))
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
    has_answer = "flux" in problem.quantities or not work.heats_without_limit(problem)
    if problem.steady and has_answer and work.work_at(problem, math.inf) <= work.MOST_FOR_ONE_TIME:
        seconds += choice.of_steady_state(problem.chain).seconds
    return seconds


def estimate(problem: Problem, standing: bool) -> Estimate:
    seconds = sum(_SECONDS[kind] * count for kind, count in counted(problem, standing).items())
    span = problem.chain.size + len(problem.heated) + _pieces(problem, standing)
    return Estimate(seconds + _comparison(problem), 500 * span / 1e6 + 200 * problem.driven)
