"""How much of a chain the exact solution must follow, and how much it can."""

import math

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
    stiffest = max(part.stiffness for part in chain.parts)
    lightest = min(part.mass for part in chain.parts)
    reached = problem.heated.stop + horizon(math.sqrt(stiffest / lightest) * time)
    return min(chain.cell * max(math.ceil(reached / chain.cell) + 1, 4), chain.size)


def rounding_error(problem: Problem) -> float:
    """As a share of the heat, at most. A plain chain's waves each have a closed form."""
    return 0.0 if problem.chain.plain else 2e-16 * problem.rate * problem.duration


def too_large(problem: Problem) -> str | None:
    chain = problem.chain
    if (error := rounding_error(problem)) > 1e-3:
        return f"on so stiff a chain, rounding could put it off by {error:.0e} by the last time"
    if problem.steady and chain.size > MAX_STEADY:
        return f"the steady state is limited to {MAX_STEADY:,} particles; ask for a late time"
    if problem.thermal and extent_of(problem) * len(problem.heated) > MAX_MODES**2 // 4:
        return f"a thermal start is limited to {MAX_MODES**2 // 4:,} particles reached × heated"
    for shape in () if chain.plain else problem.shapes.values():
        pulse = problem.with_pulse(shape) if problem.driven else problem
        columns = len(pulse.heated)
        if chain.size >= 4 * chain.cell:
            columns = min(columns, 4 * chain.cell)
        if extent_of(pulse) * columns > MAX_MODES**2:
            return (
                "the particles that heat reaches, times those heated or those in four "
                f"repeated cells, are limited to {MAX_MODES**2:,}"
            )
    return None
