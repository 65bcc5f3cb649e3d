"""The six routes to the discrete solution: where each applies, its cost, and how it is set up.

All give the same numbers, and each is the quickest somewhere. The rates were measured on one core
of a Zen 3. Planning a run reads this module, so it imports NumPy only to set a route up.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Literal, NamedTuple

from hookechain.model.chain import Chain
from hookechain.model.observables import parts_read
from hookechain.model.problem import Problem
from hookechain.solutions.exact.chebyshev import ChebyshevSeries
from hookechain.solutions.exact.extent import MAX_MODES, extent_of, horizon
from hookechain.solutions.solution import Estimate

if TYPE_CHECKING:
    from hookechain.lattice.grid import Ints
    from hookechain.solutions.exact.interface import Kind, Route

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
    set_up: "Callable[[Problem, Ints, int], Route]"


def state_rows(problem: Problem) -> int:
    return (3 if problem.chain.pinned else 2) * extent_of(problem)


def lowest_frequency(chain: Chain) -> float:
    """A lower bound on all frequencies but that of a free chain's translation."""
    mass = sum(part.particles * part.mass for part in chain.parts)
    compliance = sum(part.particles / part.stiffness for part in chain.parts)
    mass = mass * (chain.repeat or 1)
    compliance = compliance * (chain.repeat or 1)
    softest = min(chain.constant(part, "foundation") for part in chain.parts)
    pinned = math.sqrt(softest / max(part.mass for part in chain.parts))
    held = [
        *(wall.spring for wall in chain.walls),
        *(chain.constant(part, "foundation") for part in chain.parts),
    ]
    if spring := max(held[:2] if softest else held):
        return max(1 / math.sqrt(mass * (compliance + 1 / spring)), pinned)
    return pinned or 1 / math.sqrt(mass * compliance)


def has_sine(chain: Chain) -> bool:
    """Whether Eq. 17's terms are given. They need modes that do not decay."""
    return chain.plain or has_modes(chain)


def has_split(problem: Problem) -> bool:
    """Whether its snapshots get those terms, which only a pulse has."""
    return has_sine(problem.chain) and not problem.driven and problem.only_kicked


# Sums of Bessel functions, for the paper's own kind of chain


def _is_plain(problem: Problem, work: Workload) -> bool:
    return problem.chain.plain


def _by_images(problem: Problem, work: Workload) -> Estimate:
    chain = problem.chain
    ring = min(
        2 * chain.size, 2 * (extent_of(problem) + horizon(chain.sound_speed * problem.duration))
    )
    tables = work.times * (5 if problem.observables else 1) + 4 * work.sines
    waves = chain.sound_speed * min(problem.duration, chain.size)
    return Estimate(tables * (6e-5 + 2e-8 * ring), waves / 1e3)


def _images(problem: Problem, sites: "Ints", size: int) -> "Route":
    from hookechain.solutions.exact.images import ImageSum

    return ImageSum(problem)


# Normal modes


def has_modes(chain: Chain) -> bool:
    return not chain.fastest_damping and chain.size <= MAX_MODES


def needs_precise_modes(problem: Problem) -> bool:
    """Whether rounding the fastest mode's ω² would put a slow one's phase out by 1e-11."""
    slowest = min(math.sqrt(part.stiffness / part.mass) for part in problem.chain.parts)
    return 2e-16 * problem.rate**2 * problem.duration * min(problem.duration, 1 / slowest) > 1e-11


def _modes_apply(problem: Problem, work: Workload) -> bool:
    return has_modes(problem.chain) and not problem.chain.plain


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


def _modes(problem: Problem, sites: "Ints", size: int) -> "Route":
    from hookechain.solutions.exact.modes import ModeSum

    return ModeSum(problem)


# Following some columns of exp(A·t): a cell's, the heated particles' or the observed ones'


def _can_follow(problem: Problem, work: Workload) -> bool:
    """Their sine comes from a matrix that must not be singular to rounding."""
    chain = problem.chain
    singular = work.sines and lowest_frequency(chain) < 1e-5 * chain.top_frequency
    return not (chain.plain or singular)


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


def _cells(problem: Problem, sites: "Ints", size: int) -> "Route":
    from hookechain.solutions.exact.cells import CellSum

    return CellSum(problem, size)


def _heated_applies(problem: Problem, work: Workload) -> bool:
    return _can_follow(problem, work) and extent_of(problem) * len(problem.heated) <= MAX_MODES**2


def _by_heated(problem: Problem, work: Workload) -> Estimate:
    return _by_series(problem, work, len(problem.heated), extent_of(problem))


def _heated(problem: Problem, sites: "Ints", size: int) -> "Route":
    from hookechain.solutions.exact.flow import Flow

    return Flow(problem, False, size)


def _observed_applies(problem: Problem, work: Workload) -> bool:
    fits = extent_of(problem) * work.sites <= MAX_MODES**2 // 4
    return _can_follow(problem, work) and fits and not work.sines


def _by_observed(problem: Problem, work: Workload) -> Estimate:
    columns = work.sites * (3 if problem.observables else 1)
    return _by_series(problem, work, columns, len(problem.heated))


def _observed(problem: Problem, sites: "Ints", size: int) -> "Route":
    from hookechain.solutions.exact.flow import ObservedFlow

    parts = parts_read(problem.chain, problem.observables)
    observed: list[tuple[Kind, Ints]] = [(kind, sites + shift) for kind, shift in parts]
    return ObservedFlow(problem, observed, size)


# The whole of exp(A·t)


def fits_dense_matrix(problem: Problem) -> bool:
    return extent_of(problem) <= MAX_MODES // 4


def prefers_dense_matrix(problem: Problem) -> bool:
    """Whether a full matrix exponential is cheaper than a series that must follow `rate`."""
    return fits_dense_matrix(problem) and problem.rate * problem.duration > 20 * extent_of(problem)


def _dense_applies(problem: Problem, work: Workload) -> bool:
    return _can_follow(problem, work) and fits_dense_matrix(problem)


def _by_dense(problem: Problem, work: Workload) -> Estimate:
    rows = state_rows(problem)
    draws = len(problem.heated)
    exponential = 5e-11 * rows**3 * (8 + math.log2(1 + problem.rate * problem.duration))
    exponentials = work.times if work.uneven else min(work.times, 1 + 2 * len(problem.snapshots))
    product = rows**2 * (4e-10 + 5e-11 * draws)
    return Estimate(exponentials * exponential + work.times * product, 100 * rows**2 / 1e6)


def _dense(problem: Problem, sites: "Ints", size: int) -> "Route":
    from hookechain.solutions.exact.flow import Flow

    return Flow(problem, True, size)


ROUTES: dict[RouteName, Candidate] = {
    "images": Candidate(_is_plain, _by_images, _images),
    "modes": Candidate(_modes_apply, _by_modes, _modes),
    "cells": Candidate(_cells_apply, _by_cells, _cells),
    "heated": Candidate(_heated_applies, _by_heated, _heated),
    "observed": Candidate(_observed_applies, _by_observed, _observed),
    "dense": Candidate(_dense_applies, _by_dense, _dense),
}
