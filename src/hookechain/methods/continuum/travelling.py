"""Heat that travels: (1/2π) ∫ w(φ)·T⁰(x + t·sin φ) dφ over -π/2…π/2, for t > 0.

With w = 1 it is Eq. 40's slow term. t is the distance v_s·t that sound has run, and heat from the
angle φ moves at -sin φ.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import scipy

from hookechain.model import Floats, Ints
from hookechain.model.profile import Piece
from hookechain.model.shapes import GAUSSIAN_CUT, Gaussian, Sine

_PAIRS_AT_ONCE = 2**16
# A wave is as smooth as a polynomial of this degree across a cell, so many cells from its fronts.
_DEGREE, _NEAR = 11, 4
_RULES = {count: np.polynomial.legendre.leggauss(count) for count in (7, 12, 16, 96)}
# One cell or particle in a convolution takes about as long as so many (particle, piece) pairs.
BREAK_EVEN = 40


class Weight(NamedTuple):
    """w(φ), and edges between which it is smooth."""

    function: Callable[[Floats], Floats]
    panels: Floats = np.array([-np.pi / 2, np.pi / 2])


def front_angle(distance: Floats | float, t: Floats | float) -> Floats:
    """arcsin(distance / t), held at ±π/2 outside the fronts and accurate right up to them."""
    return np.arctan2(distance, np.sqrt(np.maximum((t - distance) * (t + distance), 0.0)))


def point_wave(distance: Floats, t: Floats | float) -> Floats:
    """One term of Eq. 32, for unit heat. It is zero on and beyond the front."""
    square = (t - distance) * (t + distance)
    return (square > 0) / (2 * np.pi * np.sqrt(np.where(square > 0, square, 1.0)))


def weighted_point_wave(distance: Floats, t: Floats | float, weight: Weight | None) -> Floats:
    wave = point_wave(distance, t)
    if weight:
        wave[wave > 0] *= weight.function(front_angle(distance, t)[wave > 0])
    return wave


def _by_quadrature(
    height: Callable[[Ints, Floats], Floats], low: Floats, high: Floats, weight: Weight, nodes: int
) -> Floats:
    """For each pair of limits. `height` is T⁰ for some pairs, at one angle or at one for each."""
    total = np.zeros(len(low))
    for left, right in pairwise(weight.panels):
        whole = (low <= left) & (high >= right)
        partly = np.flatnonzero((low < right) & (high > left) & (low < high) & ~whole)
        # Pairs that span the whole panel share its angles, and so the costly weights.
        for rows, start, stop in (
            (np.flatnonzero(whole), np.array([left]), np.array([right])),
            (partly, np.maximum(low[partly], left), np.minimum(high[partly], right)),
        ):
            found = np.zeros(len(rows))
            for node, share in zip(*_RULES[nodes], strict=True) if len(rows) else ():
                angle = (start + stop) / 2 + (stop - start) / 2 * node
                found += share * weight.function(angle) * height(rows, angle)
            total[rows] += (stop - start) * found
    return total / (4 * np.pi)


def of_gaussian(
    profile: Gaussian, room: range, x: Floats, t: Floats, weight: Weight | None
) -> Floats:
    """At unit height. The nodes are enough for its whole width, to 1e-14 of that."""
    reach = GAUSSIAN_CUT * profile.sigma
    low = front_angle(max(profile.center - reach, room.start) - x, t)
    high = front_angle(min(profile.center + reach, room.stop) - x, t)

    def height(rows: Ints, angle: Floats) -> Floats:
        y = x[rows] + t[rows] * np.sin(angle)
        return np.exp(-0.5 * ((y - profile.center) / profile.sigma) ** 2)

    return _by_quadrature(height, low, high, weight or Weight(np.ones_like), 96)


def of_sine(
    profile: Sine, first: float, size: int, x: Floats, t: Floats, weight: Weight | None
) -> Floats:
    """At unit `temperature`, from the position `first` on for so many particles."""
    # Stretches of eight wavelengths at most, which the nodes resolve to 1e-14.
    edges = np.linspace(first, first + size, math.ceil(size / (8 * profile.wavelength)) + 1)

    def height(rows: Ints, angle: Floats) -> Floats:
        phase = 2 * np.pi / profile.wavelength * (x[rows] + t[rows] * np.sin(angle))
        return profile.mean + profile.amplitude * np.sin(phase)

    total = np.zeros(len(x))
    for start, stop in pairwise(edges):
        low, high = front_angle(start - x, t), front_angle(stop - x, t)
        total += _by_quadrature(height, low, high, weight or Weight(np.ones_like), 96)
    return total


def _of_each(pieces: Floats, x: Floats, t: Floats | Any, weight: Weight | None) -> Floats:
    """What pieces[:, k] sends to x[k]."""
    piece = Piece(*pieces)
    t = np.broadcast_to(t, x.shape)
    low = front_angle(piece.start - x, t)
    high = front_angle(piece.stop - x, t)

    def height(rows: Ints | slice, sine: Floats) -> Floats:
        line = Piece(*pieces[:, rows])
        heights: Floats = line.at(np.clip(x[rows] + t[rows] * sine, line.start, line.stop))
        return heights

    if weight:
        return _by_quadrature(
            lambda rows, angle: height(rows, np.sin(angle)), low, high, weight, 16
        )
    # A line's mean is its value at the mean position. Unlike the difference of two
    # antiderivatives, this loses no digits on a steep, narrow piece.
    mean = np.sin((low + high) / 2) * np.sinc((high - low) / (2 * np.pi))
    return (high - low) * height(slice(None), mean) / (2 * np.pi)


def _pairs(first: Ints, stop: Ints) -> Iterator[tuple[Ints, Ints]]:
    """(k, i) for every i in first[k] … stop[k]-1, a few at a time."""
    ends = np.cumsum(stop - first)
    for begin in range(0, int(ends[-1]) if len(ends) else 0, _PAIRS_AT_ONCE):
        pair = np.arange(begin, min(begin + _PAIRS_AT_ONCE, ends[-1]))
        owner = np.searchsorted(ends, pair, "right")
        yield owner, stop[owner] - (ends[owner] - pair)


class Linear:
    """A piecewise linear profile: the rows start, stop, left and right of its sorted pieces."""

    def __init__(self, pieces: Floats) -> None:
        self._pieces = pieces

    def wave(self, x: Floats, t: Floats, weight: Weight | None) -> Floats:
        """Piece by piece, or by convolution where many neighbours at one time see many pieces."""
        starts, stops = self._pieces[:2]
        # With a margin: rounding can put a sliver inside a front, where it counts by its root.
        first = np.searchsorted(stops, x - t - 1e-6)
        stop = np.searchsorted(starts, x + t + 1e-6)
        total = np.zeros(len(x))
        breaks = np.flatnonzero((np.diff(t) != 0) | (np.diff(x) != 1) | np.diff(first < stop)) + 1
        edges = np.r_[0, breaks, len(x)]
        pairs = np.add.reduceat(stop - first, edges[:-1])
        cells = stops[-1] - starts[0]
        for run in np.flatnonzero(pairs > BREAK_EVEN * (np.diff(edges) + cells + len(starts))):
            rows = slice(edges[run], edges[run + 1])
            total[rows] = self._convolved(x[rows], t[rows][0], weight)
            stop[rows] = first[rows]
        for point, piece in _pairs(first, stop):
            parts = _of_each(self._pieces[:, piece], x[point], t[point], weight)
            total[point[0] : point[-1] + 1] += np.bincount(point - point[0], parts)
        return total

    @cached_property
    def _cut(self) -> tuple[Floats, Ints]:
        """The pieces cut at every whole number, and the unit cell of each, from 0."""
        starts, stops = self._pieces[:2]
        edges = np.unique(np.r_[starts, stops, np.arange(np.ceil(starts[0]), stops[-1])])
        owner = np.searchsorted(starts, edges[:-1], "right") - 1
        inside = edges[:-1] < stops[owner]
        start = edges[:-1][inside]
        stop = edges[1:][inside]
        line = Piece(*self._pieces[:, owner[inside]])
        cell = (np.floor(start) - np.floor(starts[0])).astype(np.int64)
        return np.array([start, stop, line.at(start), line.at(stop)]), cell

    @cached_property
    def _point_sources(self) -> tuple[Floats, Floats]:
        """Places in a cell, and each cell's heat at them, which look like the cell from afar."""
        (start, stop, left, right), cell = self._cut
        nodes, shares = _RULES[_DEGREE + 1]
        moments = np.zeros((_DEGREE + 1, cell[-1] + 1))
        for node, share in zip(*_RULES[7], strict=True):
            part = (node + 1) / 2
            heat = share / 2 * (stop - start) * (left + (right - left) * part)
            place = 2 * (start % 1 + (stop - start) * part) - 1
            legendre = np.polynomial.legendre.legvander(place, _DEGREE).T
            moments += [np.bincount(cell, heat * polynomial) for polynomial in legendre]
        basis = np.polynomial.legendre.legvander(nodes, _DEGREE) * (np.arange(_DEGREE + 1) + 0.5)
        return (nodes + 1) / 2, shares[:, None] * basis @ moments

    def _convolved(self, x: Floats, t: float, weight: Weight | None) -> Floats:
        """Cells near a front are summed exactly, and the others as point sources, by FFT."""
        pieces, cell = self._cut
        places, heat = self._point_sources
        lag = np.arange(-cell[-1], len(x))  # a particle's index less a cell's
        offset = np.floor(pieces[0, 0]) - x[0] - lag
        fronts = [-t, t, 0] if weight else [-t, t]
        near = np.any([np.abs(offset + 0.5 - front) < _NEAR + 0.5 for front in fronts], axis=0)
        size = scipy.fft.next_fast_len(len(lag), real=True)
        spectrum = sum(
            scipy.fft.rfft(source, size)
            * scipy.fft.rfft(weighted_point_wave(offset + place, t, weight) * ~near, size)
            for place, source in zip(places, heat, strict=True)
        )
        total: Floats = scipy.fft.irfft(spectrum, size)[cell[-1] : len(lag)]
        for shift in lag[near]:
            chosen = slice(*np.searchsorted(cell, [-shift, len(x) - shift]))
            point = cell[chosen] + shift
            total += np.bincount(point, _of_each(pieces[:, chosen], x[point], t, weight), len(x))
        return total
