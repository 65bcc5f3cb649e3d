"""A continuum solution that keeps the interference of the incident and reflected waves.

It is not in the paper; docs/open-questions.md derives it. Particle j fills the cell [j, j+1), so
the profile is a staircase, and t is the distance v_s·t that sound has run.
"""

from itertools import pairwise

import numpy as np
from scipy.special import jv

from hookechain import grid
from hookechain.grid import Floats, Ints, Points
from hookechain.model.problem import Problem
from hookechain.model.profile import Piece
from hookechain.solutions.continuum import fast_term, slow_term_of_pieces


def _stairs(initial: Floats) -> list[Piece]:
    edges = np.flatnonzero(np.diff(initial, prepend=0.0, append=0.0))
    return [
        Piece(float(start), float(stop), initial[start], initial[start])
        for start, stop in pairwise(edges)
        if initial[start]
    ]


def jump_term(stairs: list[Piece], n: Ints, t: Floats) -> Floats:
    """(1/2π) ∫₀^π T⁰(t·cos(θ/2))·cos((2n+1)θ) dθ, for t > 0: the jump at the free end."""
    order = 2 * n + 1

    def antiderivative(y: float) -> Floats:
        half_angle = np.arctan2(np.sqrt(np.maximum((t - y) * (t + y), 0.0)), y)
        return np.sin(2 * order * half_angle)

    total = np.zeros(len(n))
    for stair in stairs:
        total += stair.left * (antiderivative(stair.start) - antiderivative(stair.stop))
    return total / (2 * np.pi * order)


def ripple_term(at_end: float, n: Ints, t: Floats) -> Floats:
    """T₀⁰·J_(4n+2)(4t)/2: a ripple that leaves the free end at the speed of sound."""
    ripple: Floats = at_end * jv(4 * n + 2, 4 * t) / 2 if at_end else np.zeros(len(n))
    return ripple


def solve(problem: Problem, points: Points) -> dict[str, Floats]:
    """The temperature at the points, on a uniform chain with a free end."""
    n, t = points.site, problem.chain.sound_speed * points.time
    initial = grid.initial_temperature(problem)
    stairs = _stairs(initial)
    x = n.astype(float) + 0.5
    slow = slow_term_of_pieces(stairs, x, t) + slow_term_of_pieces(stairs, -x, t)
    total = (
        slow + fast_term(initial[n], t) + jump_term(stairs, n, t) + ripple_term(initial[0], n, t)
    )
    return {"temperature": np.where(t > 0, total, initial[n])}
