"""How much of a chain the exact solution must follow, and what its routes can do on it."""

import math

from hookechain.model.chain import Chain
from hookechain.model.problem import Problem

MAX_MODES = 8_000  # normal modes take 8·N² bytes
MAX_STEADY = 2_000  # the steady state takes time as N³
MOST_FOR_DENSE_MOTION = 200  # particles


def horizon(time: float) -> int:
    """The distance d beyond which |J_2d(2t)| < 1e-19: no wave is felt there."""
    return math.ceil(time + 8 * math.cbrt(time) + 12)


def extent_of(problem: Problem, time: float | None = None) -> int:
    """By this time, or by the last, no particle beyond so many moves by 1e-19 of a kick."""
    chain = problem.chain
    if chain.ring:
        return chain.size
    time = problem.duration if time is None else time
    stiffest = chain.values("stiffness").max()
    lightest = chain.values("mass").min()
    reached = problem.heated.stop + horizon(math.sqrt(stiffest / lightest) * time)
    return min(chain.cell * max(math.ceil(reached / chain.cell) + 1, 4), chain.size)


def rounding_error(problem: Problem) -> float:
    """As a share of the heat, at most. The waves of the paper's chain each have a closed form."""
    return 0.0 if problem.chain.as_in_paper else 2e-16 * problem.rate * problem.duration


def too_large(problem: Problem) -> str | None:
    chain = problem.chain
    if (error := rounding_error(problem)) > 1e-3:
        return f"on so stiff a chain, rounding could put it off by {error:.0e} by the last time"
    if problem.drives and (problem.rate + problem.frequency_of_drives) * problem.duration > 1e7:
        return "a drive is followed over 10⁷ radians of the fastest motion at most"
    if problem.steady and chain.size > MAX_STEADY:
        return f"the steady state is limited to {MAX_STEADY:,} particles; ask for a late time"
    if problem.thermal and extent_of(problem) * len(problem.heated) > MAX_MODES**2 // 4:
        return f"a thermal start is limited to {MAX_MODES**2 // 4:,} particles reached × heated"
    for shape in () if chain.as_in_paper else problem.shapes.values():
        pulse = problem.with_pulse(shape) if problem.noisy else problem
        columns = len(pulse.heated)
        if chain.size >= 4 * chain.cell:
            columns = min(columns, 4 * chain.cell)
        if extent_of(pulse) * columns > MAX_MODES**2:
            return (
                "the particles that heat reaches, times those heated or those in four "
                f"repeated cells, are limited to {MAX_MODES**2:,}"
            )
    return None


def state_rows(problem: Problem) -> int:
    return (3 if problem.chain.pinned else 2) * extent_of(problem)


def lowest_frequency(chain: Chain) -> float:
    """A lower bound on all frequencies but that of a free chain's translation."""
    counts = chain.counts * (chain.repeat or 1)
    mass, compliance = counts @ chain.values("mass"), (counts / chain.values("stiffness")).sum()
    softest = chain.values("foundation").min()
    pinned = math.sqrt(softest / chain.values("mass").max())
    held = [*(wall.spring for wall in chain.walls), chain.values("foundation").max()]
    if spring := max(held[:2] if softest else held):
        return max(1 / math.sqrt(mass * (compliance + 1 / spring)), pinned)
    return pinned or 1 / math.sqrt(mass * compliance)


def has_sine(chain: Chain) -> bool:
    """Whether Eq. 17's terms are given. They need modes that do not decay."""
    return chain.as_in_paper or has_modes(chain)


def has_split(problem: Problem) -> bool:
    """Whether its snapshots get those terms, which only a pulse has."""
    return has_sine(problem.chain) and not problem.noisy and problem.only_kicked


# Normal modes


def has_modes(chain: Chain) -> bool:
    return not chain.fastest_damping and chain.size <= MAX_MODES


def needs_precise_modes(problem: Problem) -> bool:
    """Whether rounding the fastest mode's ω² would put a slow one's phase out by 1e-11."""
    slowest = math.sqrt((problem.chain.values("stiffness") / problem.chain.values("mass")).min())
    return 2e-16 * problem.rate**2 * problem.duration * min(problem.duration, 1 / slowest) > 1e-11


# The whole of exp(A·t)


def fits_dense_matrix(problem: Problem) -> bool:
    return extent_of(problem) <= MAX_MODES // 4


def prefers_dense_matrix(problem: Problem) -> bool:
    """Whether a full matrix exponential is cheaper than a series that must follow `rate`."""
    return fits_dense_matrix(problem) and problem.rate * problem.duration > 20 * extent_of(problem)
