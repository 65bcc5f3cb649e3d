"""Stretches with the density exp(-V(r)/T), by inverting its integral."""

from functools import lru_cache

import numpy as np

from hookechain.model import Floats, Ints
from hookechain.model.forces import ForceLaw
from hookechain.model.gibbs import DISTANCES, IMPASSABLE, period

_CELLS = 8192
_UNLIKELY = 45.0  # an energy over T, whose weight is 3e-20


class Boltzmann:
    """A table for each kind of bond. Between its nodes the integral is a cubic, good to 1e-7."""

    def __init__(self, law: ForceLaw, kinds: Floats) -> None:
        """`kinds` has a row for each: its temperature, and then the law's constants."""
        self._law = law
        self._kinds = kinds
        low, high = self._range()
        r = np.linspace(low, high, 2 * _CELLS + 1, axis=1)
        energy = self._energy(r)
        density = np.exp(energy.min(axis=1, keepdims=True) - energy)
        cells = _by_simpson(density)
        total = cells.sum(axis=1, keepdims=True)
        self._low = low
        self._width = (high - low) / _CELLS
        self._slopes = density[:, ::2] / total
        self._integral = np.pad(np.cumsum(cells / total, axis=1), ((0, 0), (1, 0)))
        self._ascending = (self._integral + 2 * np.arange(len(kinds))[:, None]).ravel()
        weighted = density * np.where(density > 0, energy, 0.0)
        self.mean_energy = kinds[:, 0] * _by_simpson(weighted).sum(axis=1) / total[:, 0]

    def stretches(self, kind: Ints, uniform: Floats) -> Floats:
        """For uniform numbers between 0 and 1, each of a bond of this kind."""
        node = np.searchsorted(self._ascending, uniform + 2 * kind) - 1
        cell = np.clip(node - kind * (_CELLS + 1), 0, _CELLS - 1)
        node = cell + kind * (_CELLS + 1)
        before = self._integral.take(node)
        first = self._slopes.take(node)
        second = self._slopes.take(node + 1)
        rise = self._integral.take(node + 1) - before + 1e-300
        wanted = uniform - before
        square, cube = 3 * rise - 2 * first - second, first + second - 2 * rise
        share = np.clip(wanted / rise, 0, 1)
        for _ in range(2):  # Newton's method
            excess = share * (first + share * (square + share * cube)) - wanted
            slope = np.maximum(first + share * (2 * square + 3 * share * cube), rise / 10)
            share = np.clip(share - excess / slope, 0, 1)
        return np.asarray(self._low[kind] + (cell + share) * self._width[kind])

    def _energy(self, r: Floats) -> Floats:
        """Over the temperature."""
        temperature, *constants = self._kinds.T[:, :, None]
        with np.errstate(all="ignore"):
            energy = self._law.functions.energy(r, *constants) / temperature
        return np.where(np.isnan(energy), np.inf, energy)

    def _range(self) -> tuple[Floats, Floats]:
        """It holds every likely stretch, and little more."""
        distances = np.array(DISTANCES)
        count = len(self._kinds)
        r = np.tile(np.r_[-distances[::-1], 0, distances], (count, 1))
        energy = self._energy(r)
        middle = len(distances)
        # What lies behind a wall is out of reach.
        for side in energy[:, middle:], energy[:, middle::-1]:
            side[np.maximum.accumulate(side - side[:, :1], axis=1) > IMPASSABLE] = np.inf
        low, high = _around_likely(r, energy)
        constants = [tuple(kind[1:]) for kind in self._kinds.tolist()]
        periods = np.array([period(self._law, each) or np.inf for each in constants])
        low = np.maximum(low, -periods / 2)
        high = np.minimum(high, periods / 2)
        for _ in range(3):
            r = np.linspace(low, high, _CELLS // 8, axis=1)
            low, high = _around_likely(r, self._energy(r))
        return low, high


def _around_likely(r: Floats, energy: Floats) -> tuple[Floats, Floats]:
    likely = energy <= energy.min(axis=1, keepdims=True) + _UNLIKELY
    first = np.maximum(likely.argmax(axis=1) - 1, 0)
    last = r.shape[1] - np.maximum(likely[:, ::-1].argmax(axis=1), 1)
    return r[np.arange(len(r)), first], r[np.arange(len(r)), last]


def _by_simpson(values: Floats) -> Floats:
    """The mean over each cell, from the values at its edges and its middle."""
    return np.asarray((values[:, :-2:2] + 4 * values[:, 1::2] + values[:, 2::2]) / 6)


@lru_cache(maxsize=8)
def tables_of(law: ForceLaw, packed_kinds: bytes) -> Boltzmann:
    return Boltzmann(law, np.frombuffer(packed_kinds).reshape(-1, 1 + len(law.constants)))
