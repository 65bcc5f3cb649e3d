"""Which route to the discrete solution is quickest, and what it will cost. It needs no NumPy."""

import math
from collections.abc import Iterator
from typing import Literal

from hookechain.model.chain import Chain
from hookechain.model.observables import OBSERVABLES
from hookechain.model.problem import Problem, Supply
from hookechain.solutions.exact.extent import MOST_FOR_DENSE_MOTION
from hookechain.solutions.exact.routes import (
    ROUTES,
    RouteName,
    Workload,
    fits_dense_matrix,
    has_sine,
    has_split,
    prefers_dense_matrix,
    state_rows,
)
from hookechain.solutions.solution import Estimate


def _responses(problem: Problem, work: Workload) -> Estimate:
    """Squaring and adding up the responses, which every route must do."""
    draws = len(problem.heated)
    kinds = 8 if problem.observables else 1
    passes = work.times * kinds + work.sines
    return Estimate(passes * (3e-5 + 2.5e-9 * draws * work.sites), 0.0)


def _cut_short(problem: Problem, work: Workload) -> Problem:
    """With the workload's last time as its own."""
    if work.until in (None, problem.duration):
        return problem
    return problem.model_copy(update={"snapshots": work.until, "history": None, "average": None})


def quickest(problem: Problem, work: Workload) -> tuple[RouteName, Estimate]:
    problem = _cut_short(problem, work)
    possible = work if has_sine(problem.chain) else work._replace(sines=0)
    routes = {
        name: route.cost(problem, possible)
        for name, route in ROUTES.items()
        if route.applies(problem, possible)
    }
    name = min(routes, key=routes.__getitem__)
    seconds, megabytes = routes[name]
    return name, Estimate(seconds + _responses(problem, work).seconds, megabytes)


def _by_covariance(pulse: Problem, work: Workload) -> Estimate:
    rows = state_rows(pulse)
    spans = min(work.times, 1 + 2 * len(pulse.snapshots))
    products = spans * (8 + 3 * math.log2(1 + 2 * pulse.rate * pulse.duration)) + 3 * work.times
    return Estimate(products * (1.5e-4 + 5e-9 * rows**2 + 5e-11 * rows**3), 150 * rows**2 / 1e6)


def quickest_for_supply(
    supply: Supply, work: Workload
) -> tuple[RouteName | Literal["covariance"], Estimate]:
    """Duhamel's integral takes its pulse at each age, by any route. The covariance needs none."""
    pulse = _cut_short(supply.pulse, work)
    ages = min(pulse.duration, work.times * supply.until)
    nodes = math.ceil(1.1 * pulse.rate * ages) + 5 * work.times
    name, by_pulses = quickest(pulse, Workload(nodes, work.sites, uneven=True))
    if supply.until < pulse.duration:
        work = work._replace(times=2 * work.times)
    by_covariance = _by_covariance(pulse, work)
    if fits_dense_matrix(pulse) and by_covariance < by_pulses:
        return "covariance", by_covariance
    return name, by_pulses


def of_steady_state(chain: Chain) -> Estimate:
    rows = (3 if chain.pinned else 2) * chain.size
    return Estimate(4e-7 * rows**2 + 5e-9 * rows * chain.size**2, 150 * rows**2 / 1e6)


def _of_stretches(problem: Problem, work: Workload) -> Estimate:
    """They are followed as the heated particles or the observed ones would be."""
    problem = _cut_short(problem, work)
    work = work._replace(sines=0)
    names: list[RouteName] = ["dense"] if prefers_dense_matrix(problem) else ["heated", "observed"]
    seconds, megabytes = min(ROUTES[name].cost(problem, work) for name in names)
    return Estimate(seconds + _responses(problem, work).seconds, megabytes)


def _of_motion(problem: Problem, work: Workload) -> Estimate:
    size = problem.chain.size
    phase = problem.rate * (work.until or problem.duration)
    seconds = work.times * (3e-4 + 5e-8 * size)
    if size > MOST_FOR_DENSE_MOTION:
        seconds += (10 * phase + 30 * work.times) * (2e-5 + 1e-8 * size)
    return Estimate(seconds, size / 1e3)


def _workloads(problem: Problem, whole_chain: bool) -> list[Workload]:
    """Of the snapshots and of the history, which may be wanted along the whole chain."""
    size, times = problem.chain.size, problem.sampled_times
    works = []
    if times:
        sines = times if has_split(problem) and not whole_chain else 0
        works.append(Workload(times, size, sines, problem.finite_snapshots[-1]))
    if history := problem.history:
        sites = size if whole_chain else len(history.sites)
        works.append(Workload(history.count, sites, until=history.last))
    return works


def _parts(problem: Problem, works: list[Workload]) -> Iterator[Estimate]:
    """Of the start and of each supply. Random numbers add nothing to a linear observable."""
    quadratic = [name for name in problem.observables or () if OBSERVABLES[name].degree == 2]
    if len(quadratic) < len(problem.observables or ()):
        problem = problem.model_copy(update={"observables": quadratic})
    for work in works:
        if problem.profile:
            yield quickest(problem, work)[1]
        if problem.thermal:
            yield _of_stretches(problem, work)
        if problem.motion:
            yield _of_motion(problem, work)
        for supply in problem.supplies:
            yield quickest_for_supply(supply, work)[1]


def estimate(problem: Problem, works: list[Workload] | None = None) -> Estimate:
    """Of all that `exact` does for these workloads, or else for the problem's own points."""
    found = [Estimate(0.0, 0.0)]
    if works is None:
        works = _workloads(problem, whole_chain=False)
        observables = [OBSERVABLES[name] for name in problem.observables or ()]
        if any(each.over_chain and each.degree for each in observables):
            works += _workloads(problem, whole_chain=True)
        if problem.steady:
            found.append(of_steady_state(problem.chain))
    found += _parts(problem, works)
    return Estimate(sum(each.seconds for each in found), max(each.megabytes for each in found))
