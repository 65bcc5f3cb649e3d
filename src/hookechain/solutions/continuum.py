"""The paper's continuum solution at x = n: Eq. 16 with a free end, Eq. 40 on a ring.

In these functions t is the distance v_s·t that sound has run.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.special import j0

from hookechain import grid
from hookechain.grid import Floats, Points
from hookechain.model.problem import Problem
from hookechain.model.profile import GAUSSIAN_CUT, Gaussian, Piece, Point

# Enough for a Gaussian's whole width to 1e-14 of its height.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)


def front_angle(distance: Floats | float, t: Floats) -> Floats:
    """arcsin(distance / t), held at ±π/2 outside the fronts and accurate right up to them."""
    return np.arctan2(distance, np.sqrt(np.maximum((t - distance) * (t + distance), 0.0)))


def runs_if_fewer(x: Floats, t: Floats, pieces: int) -> list[slice]:
    """The runs of neighbouring particles at one time, if a loop over them beats one over pieces."""
    breaks = np.flatnonzero((np.diff(t) != 0) | (np.diff(x) != 1)) + 1
    if pieces < 32 + len(breaks):
        return []
    return [slice(start, stop) for start, stop in pairwise([0, *breaks, len(x)])]


def slow_term_of_pieces(pieces: list[Piece], x: Floats, t: Floats) -> Floats:
    """Eq. 40's slow term (1/2π) ∫₀^π T⁰(x + t·cos θ) dθ for a piecewise linear T⁰ and t > 0."""
    on_lattice = all(piece.start.is_integer() and piece.stop.is_integer() for piece in pieces)
    if on_lattice and (runs := runs_if_fewer(x, t, len(pieces))):
        return _by_convolution(pieces, x, t, runs)
    return _piece_by_piece(pieces, x, t)


def with_image(slow_term: Callable[[Floats, Floats], Floats], x: Floats, t: Floats) -> Floats:
    """Add the wave of the profile's mirror image, which is Eq. 16's reflected wave."""
    return slow_term(x, t) + slow_term(-x[::-1], t[::-1])[::-1]  # reversed, so that runs ascend


def _by_convolution(pieces: list[Piece], x: Floats, t: Floats, runs: list[slice]) -> Floats:
    """Cut into unit cells, the pieces all send out the same two waves: one from each edge."""
    first, size = pieces[0].start, int(pieces[-1].stop - pieces[0].start)
    left, right = np.zeros((2, size))
    for piece in pieces:
        cells = slice(int(piece.start - first), int(piece.stop - first))
        heights = piece.at(np.arange(piece.start, piece.stop + 1))
        left[cells], right[cells] = heights[:-1], heights[1:]
    total = np.zeros(len(x))
    for run in runs:
        offset = x[run.start] - first + np.arange(1 - size, run.stop - run.start)
        for heights, cell in (left, Piece(0, 1, 1, 0)), (right, Piece(0, 1, 0, 1)):
            total[run] += np.convolve(_piece_by_piece([cell], offset, t[run][:1]), heights, "valid")
    return total


def _piece_by_piece(pieces: list[Piece], x: Floats, t: Floats) -> Floats:
    total = np.zeros(len(x))
    for piece in pieces:
        low, high = front_angle(piece.start - x, t), front_angle(piece.stop - x, t)
        height = piece.left
        if piece.left != piece.right:
            # A line's mean is its value at the mean position. Unlike the difference of two
            # antiderivatives, this loses no digits on a steep, narrow piece.
            mean = x + t * np.sin((low + high) / 2) * np.sinc((high - low) / (2 * np.pi))
            height = piece.at(np.clip(mean, piece.start, piece.stop))
        total += (high - low) * height
    return total / (2 * np.pi)


def _slow_term_of_gaussian(profile: Gaussian, room: range, x: Floats, t: Floats) -> Floats:
    reach = GAUSSIAN_CUT * profile.sigma
    low = front_angle(max(profile.center - reach, room.start) - x, t)
    high = front_angle(min(profile.center + reach, room.stop) - x, t)
    total = np.zeros(len(x))
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        y = x + t * np.sin((high + low) / 2 + (high - low) / 2 * node)
        total += weight * np.exp(-0.5 * ((y - profile.center) / profile.sigma) ** 2)
    return total * (high - low) / (4 * np.pi)


def point_wave(distance: Floats, t: Floats | float) -> Floats:
    """One term of Eq. 32, for unit heat. It is zero on and beyond the front."""
    square = (t - distance) * (t + distance)
    return (square > 0) / (2 * np.pi * np.sqrt(np.where(square > 0, square, 1.0)))


def _slow_term_of_point(site: int, x: Floats, t: Floats) -> Floats:
    """Eq. 32 is infinite on a front, so the particle whose cell holds one gets the cell's mean."""
    cell_mean = slow_term_of_pieces([Piece(site - 0.5, site + 0.5, 1.0, 1.0)], x, t)
    return np.where(np.abs(np.abs(x - site) - t) < 0.5, cell_mean, point_wave(x - site, t))


def _incident(problem: Problem, x: Floats, t: Floats) -> Floats:
    """The slow term on an infinite chain, for the profile at unit height and with no image."""
    profile, room = problem.profile, problem.room
    if isinstance(profile, Point):
        return _slow_term_of_point(profile.site, x, t)
    if isinstance(profile, Gaussian):
        return _slow_term_of_gaussian(profile, room, x, t)
    start = -np.inf if problem.chain.ring and not profile.mirrored else 0.0
    pieces = [
        piece if piece.start >= start else Piece(start, piece.stop, piece.at(start), piece.right)
        for piece in profile.pieces()
        if piece.stop > start
    ]
    return slow_term_of_pieces(pieces, x, t)


def fast_term(initial: Floats, t: Floats) -> Floats:
    """Eq. 16's T⁰·J₀(4t)/2: kinetic and potential energy even out."""
    fast: Floats = initial * j0(4 * t) / 2
    return fast


def solve(problem: Problem, points: Points) -> dict[str, Floats]:
    """The temperature and its slow and fast terms at the points."""
    x, t = points.site.astype(float), problem.chain.sound_speed * points.time
    initial = grid.initial_temperature(problem)[points.site - problem.chain.sites.start]
    incident = partial(_incident, problem)
    reflected = problem.profile.mirrored or not problem.chain.ring
    slow = with_image(incident, x, t) if reflected else incident(x, t)
    slow = np.where(t > 0, problem.profile.temperature * slow, initial / 2)
    fast = fast_term(initial, t)
    if isinstance(problem.profile, Point):
        fast[t > 0] = 0.0  # Eq. 32 omits it; on one particle it would turn the sum negative
    return {"temperature": slow + fast, "slow": slow, "fast": fast}
