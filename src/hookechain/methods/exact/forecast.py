"""What the discrete solution will take, for a run's forecast and a cluster's requests."""

from collections.abc import Iterator

from hookechain.methods.exact.exact import reading
from hookechain.methods.exact.limits import (
    MOST_FOR_DENSE_MOTION,
    has_split,
    prefers_dense_matrix,
)
from hookechain.methods.exact.mean_motion import LONGEST_PHASE
from hookechain.methods.exact.routes import (
    ROUTES,
    RouteName,
    Workload,
    cost_of_sums,
    cut_short,
    quickest,
    quickest_for_supply,
)
from hookechain.methods.method import Estimate
from hookechain.model.chain import Chain
from hookechain.model.local_state import VARIABLES
from hookechain.model.problem import Problem
from hookechain.model.thermal import way_to_gibbs_state


def _of_steady_state(chain: Chain) -> Estimate:
    rows = (3 if chain.pinned else 2) * chain.size
    return Estimate(4e-7 * rows**2 + 5e-9 * rows * chain.size**2, 150 * rows**2 / 1e6)


def _of_stretches(problem: Problem, work: Workload) -> Estimate:
    """They are followed as the heated particles or the observed ones would be."""
    problem = cut_short(problem, work)
    work = work._replace(sines=0)
    names: list[RouteName] = ["dense"] if prefers_dense_matrix(problem) else ["heated", "observed"]
    if way_to_gibbs_state(problem.chain) == "projection":
        names = names[:1]
    seconds, megabytes = min(ROUTES[name].cost(problem, work) for name in names)
    return Estimate(seconds + cost_of_sums(problem, work).seconds, megabytes)


def _of_motion(problem: Problem, work: Workload) -> Estimate:
    size = problem.chain.size
    phase = (problem.rate + problem.frequency_of_drives) * (work.until or problem.duration)
    seconds = work.times * (3e-4 + 5e-8 * size)
    if size > MOST_FOR_DENSE_MOTION or problem.drives:
        seconds += (phase / LONGEST_PHASE + work.times) * (5e-4 + 3e-7 * size)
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
    problem = reading(problem, tuple(n for n in problem.variables if VARIABLES[n].degree == 2))
    for work in works:
        if problem.profile:
            yield quickest(problem, work)[1]
        if problem.thermal:
            yield _of_stretches(problem, work)
        if problem.moved:
            yield _of_motion(problem, work)
        for supply in problem.supplies:
            yield quickest_for_supply(supply, work)[1]


def estimate(problem: Problem, works: list[Workload] | None = None) -> Estimate:
    """Of all that `exact` does for these workloads, or else for the problem's own points."""
    found = [Estimate(0.0, 0.0)]
    if works is None:
        works = _workloads(problem, whole_chain=False)
        for observable in problem.measured.values():
            if observable.has_sum and observable.is_weighted_sum:
                works += _workloads(problem, whole_chain=True)
        if problem.steady:
            found.append(_of_steady_state(problem.chain))
    found += _parts(problem, works)
    return Estimate(sum(each.seconds for each in found), max(each.megabytes for each in found))
