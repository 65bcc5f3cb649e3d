"""Which route to the discrete solution is quickest, and what it will cost.

All routes give the same numbers. The rates here were measured on one core of a Zen 3. This module
uses no NumPy, since planning a run asks it too.
"""

import math
from typing import Literal, NamedTuple

from hookechain.model.chain import Chain
from hookechain.model.problem import MAX_MODES, Problem, Supply, horizon
from hookechain.solutions.exact.chebyshev import ChebyshevSeries

RouteName = Literal["images", "modes", "cells", "heated", "observed", "dense"]


class Workload(NamedTuple):
    """So many sites, at so many times."""

    times: int
    sites: int
    sines: int = 0  # how many of those times need Eq. 17's terms
    until: float | None = None  # the last of them, if it is not the problem's


class Estimate(NamedTuple):
    seconds: float
    megabytes: float


def _state_rows(problem: Problem) -> int:
    return (3 if problem.chain.foundation else 2) * problem.extent


def lowest_frequency(chain: Chain) -> float:
    """A lower bound on all frequencies but that of a free chain's translation."""
    mass = sum(part.particles * part.mass for part in chain.parts)
    compliance = sum(part.particles / part.stiffness for part in chain.parts)
    mass, compliance = mass * (chain.repeat or 1), compliance * (chain.repeat or 1)
    pinned = math.sqrt((chain.foundation or 0.0) / max(part.mass for part in chain.parts))
    if spring := max(wall.spring for wall in chain.walls):
        return max(1 / math.sqrt(mass * (compliance + 1 / spring)), pinned)
    return pinned or 1 / math.sqrt(mass * compliance)


def has_sine(chain: Chain) -> bool:
    """Whether Eq. 17's terms are given. They need modes that do not decay."""
    return chain.plain or (not chain.fastest_damping and chain.size <= MAX_MODES)


def has_split(problem: Problem) -> bool:
    """Whether its snapshots get those terms, which only a pulse has."""
    return has_sine(problem.chain) and not problem.driven


def _responses(problem: Problem, work: Workload) -> Estimate:
    """Squaring and adding up the responses, which every route must do."""
    draws, kinds = len(problem.heated), 8 if problem.observables else 1
    passes = work.times * kinds + work.sines
    return Estimate(passes * (2e-5 + 1.5e-9 * draws * work.sites), 0.0)


def _by_images(problem: Problem, work: Workload) -> Estimate:
    chain = problem.chain
    ring = min(2 * chain.size, 2 * (problem.extent + horizon(chain.sound_speed * problem.duration)))
    tables = work.times * (5 if problem.observables else 1) + 4 * work.sines
    waves = chain.sound_speed * min(problem.duration, chain.size)
    return Estimate(tables * (6e-5 + 2e-8 * ring), waves / 1e3)


def _by_modes(problem: Problem, work: Workload) -> Estimate:
    size, draws = problem.chain.size, len(problem.heated)
    diagonalising = 4e-8 * size**2 + 8e-12 * size**3
    if problem.chain.ring or problem.stiff:
        diagonalising = (5e-10 if problem.stiff else 2e-10) * size**3
    products = work.times * (5 if problem.observables else 1) + work.sines
    product = size * (2e-8 + 5e-10 * draws + work.sites * (3e-9 + 5e-11 * draws))
    megabytes = (96 if problem.stiff else 64) * size**2 / 1e6
    return Estimate(diagonalising + products * product, megabytes)


def _by_series(problem: Problem, work: Workload, columns: int, read: int) -> Estimate:
    """Following so many columns, and reading so many particles of each at each time."""
    series = ChebyshevSeries.of(problem.chain)
    count = series.terms(min(series.span, problem.duration))
    # It takes long steps between the times, and a short one around each.
    short = min(work.times, problem.duration / series.short_span) * series.terms(series.short_span)
    long_time = max(problem.duration - work.times * series.short_span, 0)
    terms = short + count * math.ceil(long_time / series.span)
    run = 2 * horizon(problem.chain.sound_speed * problem.duration / 2) + count
    rows = _state_rows(problem) * min(1, (len(problem.heated) + run) / problem.extent)
    term = 1e-5 + rows * (1e-9 + 1.5e-9 * columns)
    reading = 1e-4 + 2 * read * columns * series.terms(series.short_span) * 3e-10
    sine = 60 * problem.chain.size * (1e-8 + 1.2e-8 * columns)
    seconds = terms * term + work.times * reading + work.sines * sine
    return Estimate(seconds, 150 + 128 * problem.extent * columns / 1e6)


def _by_dense(problem: Problem, work: Workload) -> Estimate:
    rows, draws = _state_rows(problem), len(problem.heated)
    exponential = 5e-11 * rows**3 * (8 + math.log2(1 + problem.rate * problem.duration))
    exponentials = min(work.times, 1 + 2 * len(problem.snapshots))
    product = rows**2 * (4e-10 + 5e-11 * draws)
    return Estimate(exponentials * exponential + work.times * product, 100 * rows**2 / 1e6)


def _routes(problem: Problem, work: Workload) -> dict[RouteName, Estimate]:
    """Those that apply."""
    chain, extent, heated = problem.chain, problem.extent, len(problem.heated)
    if chain.plain:
        return {"images": _by_images(problem, work)}
    found: dict[RouteName, Estimate] = {}
    if problem.by_modes:
        found["modes"] = _by_modes(problem, work)
        # The other routes' sine comes from a matrix that must not be singular to rounding.
        if work.sines and lowest_frequency(chain) < 1e-5 * chain.top_frequency:
            return found
    else:
        work = work._replace(sines=0)
    if chain.size >= 4 * chain.cell:
        columns = 4 * chain.cell + (chain.cell + 1 if problem.observables else 0)
        series = _by_series(problem, work, columns, extent)
        tables = work.times * (5 if problem.observables else 1) * (2e-4 + 2e-8 * extent * columns)
        found["cells"] = series._replace(seconds=series.seconds + tables)
    if extent * heated <= MAX_MODES**2:
        found["heated"] = _by_series(problem, work, heated, extent)
    if not work.sines and extent * work.sites <= MAX_MODES**2 // 4:
        columns = work.sites * (3 if problem.observables else 1)
        found["observed"] = _by_series(problem, work, columns, heated)
    if extent <= MAX_MODES // 4:
        found["dense"] = _by_dense(problem, work)
    return found


def _cut_short(problem: Problem, work: Workload) -> Problem:
    """With the workload's last time as its own."""
    if work.until in (None, problem.duration):
        return problem
    return problem.model_copy(update={"snapshots": work.until, "history": None, "average": None})


def quickest(problem: Problem, work: Workload) -> tuple[RouteName, Estimate]:
    problem = _cut_short(problem, work)
    routes = _routes(problem, work)
    name = min(routes, key=routes.__getitem__)
    seconds, megabytes = routes[name]
    return name, Estimate(seconds + _responses(problem, work).seconds, megabytes)


def _by_covariance(pulse: Problem, work: Workload) -> Estimate:
    rows, spans = _state_rows(pulse), min(work.times, 1 + 2 * len(pulse.snapshots))
    products = spans * (8 + 3 * math.log2(1 + 2 * pulse.rate * pulse.duration)) + 3 * work.times
    return Estimate(products * (1.5e-4 + 5e-9 * rows**2 + 5e-11 * rows**3), 150 * rows**2 / 1e6)


def quickest_for_supply(
    supply: Supply, work: Workload
) -> tuple[RouteName | Literal["covariance"], Estimate]:
    """Duhamel's integral takes its pulse at each age, by any route. The covariance needs none."""
    pulse = _cut_short(supply.pulse, work)
    ages = min(pulse.duration, work.times * supply.until)
    nodes = math.ceil(1.1 * pulse.rate * ages) + 5 * work.times
    name, by_pulses = quickest(pulse, Workload(nodes, work.sites))
    if supply.until < pulse.duration:
        work = work._replace(times=2 * work.times)
    by_covariance = _by_covariance(pulse, work)
    if pulse.extent <= MAX_MODES // 4 and by_covariance < by_pulses:
        return "covariance", by_covariance
    return name, by_pulses


def _of_steady_state(chain: Chain) -> Estimate:
    rows = (3 if chain.foundation else 2) * chain.size
    return Estimate(5e-7 * rows**2 + 8e-9 * rows * chain.size**2, 150 * rows**2 / 1e6)


def estimate(problem: Problem, works: list[Workload] | None = None) -> Estimate:
    """Of all that `exact` does for these workloads, or else for the problem's own points."""
    found = [Estimate(0.0, 0.0)]
    if works is None:
        times = problem.sampled_times
        sines = times if has_split(problem) else 0
        works = []
        if times:
            works.append(Workload(times, problem.chain.size, sines, problem.finite_snapshots[-1]))
        if history := problem.history:
            works.append(Workload(history.count, len(history.sites), until=history.last))
        if problem.steady:
            found.append(_of_steady_state(problem.chain))
    for work in works:
        if problem.profile:
            found.append(quickest(problem, work)[1])
        found += [quickest_for_supply(supply, work)[1] for supply in problem.supplies]
    return Estimate(sum(each.seconds for each in found), max(each.megabytes for each in found))
