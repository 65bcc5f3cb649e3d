"""A continuum solution that keeps the interference of the incident and reflected waves.

Its jump term is in the paper's Eq. 22, and lost in Eq. 24; docs/open-questions.md derives it.
Particle j fills the cell [j, j+1), so the profile is a staircase, and t is the distance v_s·t
that sound has run.
"""

import math
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.special import jv

from hookechain import grid
from hookechain.grid import Floats, Ints, Points
from hookechain.model.problem import Problem
from hookechain.model.profile import Piece
from hookechain.solutions.continuum import (
    fast_term,
    front_angle,
    runs_if_fewer,
    slow_term_of_pieces,
    with_image,
)


def _edges(initial: Floats) -> tuple[Floats, Floats]:
    """Where the staircase changes height, and by how much."""
    rises = np.diff(initial, prepend=0.0, append=0.0)
    return np.flatnonzero(rises).astype(float), rises[rises != 0]


def _stairs(initial: Floats) -> list[Piece]:
    return [
        Piece(start, stop, height, height)
        for start, stop in pairwise(_edges(initial)[0])
        if (height := initial[int(start)])
    ]


def _wave_number(y: Floats | float, t: Floats) -> Floats:
    """The θ whose group velocity cos(θ/2) brings heat from y to the end; 0 if none does."""
    return np.pi - 2 * front_angle(y, t)


def _sine_sums(weights: Floats, theta: Floats, first: int, count: int) -> Floats:
    """Σ weights·sin((2n+1)θ) for n = first … first+count-1.

    With n split into a coarse and a fine part, the angle-sum rule makes it two matrix products.
    """
    size = math.isqrt(count - 1) + 1
    total = np.zeros((size, size))
    for start in range(0, len(theta), 1024):
        part = slice(start, start + 1024)
        coarse = np.outer(2 * (first + size * np.arange(size)) + 1, theta[part])
        fine = np.outer(theta[part], 2 * np.arange(size))
        total += (weights[part] * np.sin(coarse)) @ np.cos(fine)
        total += (weights[part] * np.cos(coarse)) @ np.sin(fine)
    return total.ravel()[:count]


def jump_term(initial: Floats, n: Ints, t: Floats) -> Floats:
    """(1/2π) ∫₀^π T⁰(t·cos(θ/2))·cos((2n+1)θ) dθ, for t > 0: the jump at the free end.

    Integrated by parts, it is a sum over the staircase's edges.
    """
    edges, rises = _edges(initial)
    total, runs = np.zeros(len(n)), runs_if_fewer(n.astype(float), t, len(edges))
    for run in runs:
        theta = _wave_number(edges, t[run][:1])
        total[run] = _sine_sums(rises, theta, n[run.start], run.stop - run.start)
    if not runs:
        for edge, rise in zip(edges, rises, strict=True):
            total += rise * np.sin((2 * n + 1) * _wave_number(edge, t))
    return total / (2 * np.pi * (2 * n + 1))


def ripple_term(at_end: float, n: Ints, t: Floats) -> Floats:
    """T₀⁰·J_(4n+2)(4t)/2: a ripple that leaves the free end at the speed of sound."""
    ripple: Floats = at_end * jv(4 * n + 2, 4 * t) / 2 if at_end else np.zeros(len(n))
    return ripple


def solve(problem: Problem, points: Points) -> dict[str, Floats]:
    """The temperature at the points, on a uniform chain with a free end."""
    n, t = points.site, problem.chain.sound_speed * points.time
    initial = grid.initial_temperature(problem)
    slow = with_image(partial(slow_term_of_pieces, _stairs(initial)), n.astype(float) + 0.5, t)
    cross = jump_term(initial, n, t) + ripple_term(initial[0], n, t)
    return {"temperature": np.where(t > 0, slow + fast_term(initial[n], t) + cross, initial[n])}
