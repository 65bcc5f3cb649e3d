"""The six routes to the discrete solution: where each applies, its cost, and how it is set up.

All give the same numbers, and each is the quickest somewhere. The rates were measured on one core
of a Zen 3.
"""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

from hookechain.methods.exact.cells import CellSum
from hookechain.methods.exact.evolution import ChebyshevSeries
from hookechain.methods.exact.flow import Flow, ObservedFlow
from hookechain.methods.exact.images import ImageSum
from hookechain.methods.exact.limits import (
    MAX_MODES,
    extent_of,
    fits_dense_matrix,
    has_modes,
    has_sine,
    horizon,
    lowest_frequency,
    needs_precise_modes,
    state_rows,
)
from hookechain.methods.exact.modes import ModeSum
from hookechain.methods.exact.responses import Kind, Route
from hookechain.methods.method import Estimate
from hookechain.model import Ints
from hookechain.model.local_state import components_read
from hookechain.model.problem import Problem, Supply

RouteName = Literal["images", "modes", "cells", "heated", "observed", "dense"]


class Workload(NamedTuple):
    """So many sites, at so many times."""

    times: int
    sites: int
    sines: int = 0  # how many of those times need Eq. 17's terms
    until: float | None = None  # the last of them, if it is not the problem's
    uneven: bool = False  # whether each interval between them has a length of its own


class Candidate(NamedTuple):
    """A route that may be chosen."""

    applies: Callable[[Problem, Workload], bool]
    cost: Callable[[Problem, Workload], Estimate]
    # For these sites, while heat stays on so many particles.
    set_up: Callable[[Problem, Ints, int], Route]


# Sums of Bessel functions, for the paper's own kind of chain


def _is_as_in_paper(problem: Problem, work: Workload) -> bool:
    return problem.chain.as_in_paper


def _by_images(problem: Problem, work: Workload) -> Estimate:
    chain = problem.chain
    ring = min(
        2 * chain.size, 2 * (extent_of(problem) + horizon(chain.sound_speed * problem.duration))
    )
    tables = work.times * (5 if problem.observables else 1) + 4 * work.sines
    waves = chain.sound_speed * min(problem.duration, chain.size)
    return Estimate(tables * (6e-5 + 2e-8 * ring), waves / 1e3)


def _images(problem: Problem, sites: Ints, size: int) -> Route:
    return ImageSum(problem)


def _modes_apply(problem: Problem, work: Workload) -> bool:
    return has_modes(problem.chain) and not problem.chain.as_in_paper


def _by_modes(problem: Problem, work: Workload) -> Estimate:
    size = problem.chain.size
    draws = len(problem.heated)
    diagonalising = 4e-8 * size**2 + 8e-12 * size**3
    if problem.chain.ring or needs_precise_modes(problem):
        diagonalising = (5e-10 if needs_precise_modes(problem) else 2e-10) * size**3
    products = work.times * (5 if problem.observables else 1) + work.sines
    product = size * (2e-8 + 5e-10 * draws + work.sites * (3e-9 + 5e-11 * draws))
    megabytes = (96 if needs_precise_modes(problem) else 64) * size**2 / 1e6
    return Estimate(diagonalising + products * product, megabytes)


def _modes(problem: Problem, sites: Ints, size: int) -> Route:
    return ModeSum(problem)


# Following some columns of exp(A·t): a cell's, the heated particles' or the observed ones'


def _can_follow(problem: Problem, work: Workload) -> bool:
    """Their sine comes from a matrix that must not be singular to rounding."""
    chain = problem.chain
    singular = work.sines and lowest_frequency(chain) < 1e-5 * chain.top_frequency
    return not (chain.as_in_paper or singular)


def _by_series(problem: Problem, work: Workload, columns: int, read: int) -> Estimate:
    """Following so many columns, and reading so many particles of each at each time."""
    series = ChebyshevSeries.of(problem.chain)
    count = series.terms(min(series.span, problem.duration))
    # It takes long steps between the times, and a short one around each.
    short = min(work.times, problem.duration / series.short_span) * series.terms(series.short_span)
    long_time = max(problem.duration - work.times * series.short_span, 0)
    terms = short + count * math.ceil(long_time / series.span)
    run = 2 * horizon(problem.chain.sound_speed * problem.duration / 2) + count
    rows = state_rows(problem) * min(1, (len(problem.heated) + run) / extent_of(problem))
    term = 1e-5 + rows * (1e-9 + 1.5e-9 * columns)
    reading = 1e-4 + 2 * read * columns * series.terms(series.short_span) * 3e-10
    sine = 60 * problem.chain.size * (1e-8 + 1.2e-8 * columns)
    seconds = terms * term + work.times * reading + work.sines * sine
    return Estimate(seconds, 150 + 128 * extent_of(problem) * columns / 1e6)


def _cells_apply(problem: Problem, work: Workload) -> bool:
    return _can_follow(problem, work) and problem.chain.size >= 4 * problem.chain.cell


def _by_cells(problem: Problem, work: Workload) -> Estimate:
    cell = problem.chain.cell
    extent = extent_of(problem)
    columns = 4 * cell + (cell + 1 if problem.observables else 0)
    series = _by_series(problem, work, columns, extent)
    tables = work.times * (5 if problem.observables else 1) * (2e-4 + 2e-8 * extent * columns)
    return series._replace(seconds=series.seconds + tables)


def _cells(problem: Problem, sites: Ints, size: int) -> Route:
    return CellSum(problem, size)


def _heated_applies(problem: Problem, work: Workload) -> bool:
    return _can_follow(problem, work) and extent_of(problem) * len(problem.heated) <= MAX_MODES**2


def _by_heated(problem: Problem, work: Workload) -> Estimate:
    return _by_series(problem, work, len(problem.heated), extent_of(problem))


def _heated(problem: Problem, sites: Ints, size: int) -> Route:
    return Flow(problem, False, size)


def _observed_applies(problem: Problem, work: Workload) -> bool:
    fits = extent_of(problem) * work.sites <= MAX_MODES**2 // 4
    return _can_follow(problem, work) and fits and not work.sines


def _by_observed(problem: Problem, work: Workload) -> Estimate:
    columns = work.sites * (3 if problem.observables else 1)
    return _by_series(problem, work, columns, len(problem.heated))


def _observed(problem: Problem, sites: Ints, size: int) -> Route:
    parts = components_read(problem.chain, problem.variables)
    observed: list[tuple[Kind, Ints]] = [(kind, sites + shift) for kind, shift in parts]
    return ObservedFlow(problem, observed, size)


def _dense_applies(problem: Problem, work: Workload) -> bool:
    return _can_follow(problem, work) and fits_dense_matrix(problem)


def _by_dense(problem: Problem, work: Workload) -> Estimate:
    rows = state_rows(problem)
    draws = len(problem.heated)
    exponential = 5e-11 * rows**3 * (8 + math.log2(1 + problem.rate * problem.duration))
    exponentials = work.times if work.uneven else min(work.times, 1 + 2 * len(problem.snapshots))
    product = rows**2 * (4e-10 + 5e-11 * draws)
    return Estimate(exponentials * exponential + work.times * product, 100 * rows**2 / 1e6)


def _dense(problem: Problem, sites: Ints, size: int) -> Route:
    return Flow(problem, True, size)


ROUTES: dict[RouteName, Candidate] = {
    "images": Candidate(_is_as_in_paper, _by_images, _images),
    "modes": Candidate(_modes_apply, _by_modes, _modes),
    "cells": Candidate(_cells_apply, _by_cells, _cells),
    "heated": Candidate(_heated_applies, _by_heated, _heated),
    "observed": Candidate(_observed_applies, _by_observed, _observed),
    "dense": Candidate(_dense_applies, _by_dense, _dense),
}


def cost_of_sums(problem: Problem, work: Workload) -> Estimate:
    """Squaring and adding up the responses, which every route must do."""
    draws = len(problem.heated)
    kinds = 8 if problem.observables else 1
    passes = work.times * kinds + work.sines
    return Estimate(passes * (3e-5 + 2.5e-9 * draws * work.sites), 0.0)


def cut_short(problem: Problem, work: Workload) -> Problem:
    """With the workload's last time as its own."""
    if work.until in (None, problem.duration):
        return problem
    return problem.model_copy(update={"snapshots": work.until, "history": None, "average": None})


def quickest(problem: Problem, work: Workload) -> tuple[RouteName, Estimate]:
    problem = cut_short(problem, work)
    possible = work if has_sine(problem.chain) else work._replace(sines=0)
    routes = {
        name: route.cost(problem, possible)
        for name, route in ROUTES.items()
        if route.applies(problem, possible)
    }
    name = min(routes, key=routes.__getitem__)
    seconds, megabytes = routes[name]
    return name, Estimate(seconds + cost_of_sums(problem, work).seconds, megabytes)


def _by_covariance(pulse: Problem, work: Workload) -> Estimate:
    rows = state_rows(pulse)
    spans = min(work.times, 1 + 2 * len(pulse.snapshots))
    products = spans * (8 + 3 * math.log2(1 + 2 * pulse.rate * pulse.duration)) + 3 * work.times
    return Estimate(products * (1.5e-4 + 5e-9 * rows**2 + 5e-11 * rows**3), 150 * rows**2 / 1e6)


def quickest_for_supply(
    supply: Supply, work: Workload
) -> tuple[RouteName | Literal["covariance"], Estimate]:
    """Duhamel's integral takes its pulse at each age, by any route. The covariance needs none."""
    pulse = cut_short(supply.pulse, work)
    ages = min(pulse.duration, work.times * supply.until)
    nodes = math.ceil(1.1 * pulse.rate * ages) + 5 * work.times
    name, by_pulses = quickest(pulse, Workload(nodes, work.sites, uneven=True))
    if supply.until < pulse.duration:
        work = work._replace(times=2 * work.times)
    by_covariance = _by_covariance(pulse, work)
    if fits_dense_matrix(pulse) and by_covariance < by_pulses:
        return "covariance", by_covariance
    return name, by_pulses
