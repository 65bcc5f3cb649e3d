"""The Gibbs state of one bond: stretches with the density exp(-V(r)/T), by inverting its integral.

A well may be narrow and far from r = 0, and a tail may be heavy. So the grid starts from the places
where a part of the formula changes its sign, and is then made finer wherever the weight is.
"""

import math
from functools import lru_cache

import numpy as np

from hookechain.errors import InputError
from hookechain.model import Floats
from hookechain.model.forces import ForceLaw
from hookechain.model.stiffening import Constants

_FARTHEST = 1e12
_DISTANCES = np.geomspace(1 / _FARTHEST, _FARTHEST, 24 * 8 + 1)
_MOST_LANDMARKS = 64  # the lowest ones. A wavy energy has very many
_MOST_NODES = 300_000
_IMPASSABLE = 1e9  # an energy, over the temperature or over 1
_TOLERANCE = 2e-8  # of a cell's share of the weight, times the cube of the change in V/T across it
_BATHS = "To let the chain settle instead, hold it between baths, or start from a pulse and wait"
_CAN_BREAK = (
    "this bond has no Gibbs state, since it can break. Give a polynomial a beta above 0, add a "
    "pressure such as + 0.1*r to a formula, or start from a pulse"
)


def _energy(law: ForceLaw, constants: Constants, r: Floats) -> Floats:
    """Where the formula has no value, no bond can be."""
    with np.errstate(all="ignore"):
        energy = law.functions.energy(r, *constants)
    return np.where(np.isnan(energy), np.inf, energy)


def _repeats_after(law: ForceLaw, constants: Constants, length: float) -> bool:
    shares = np.array([0.11, 0.37, 0.83])  # any unremarkable places in the period will do
    here, there = (_energy(law, constants, (shares + turns) * length) for turns in (0, 1))
    return bool(np.isfinite(here).all() and (np.abs(here - there) <= 1e-9 * np.ptp(here)).all())


def period(law: ForceLaw, constants: Constants) -> float:
    """That of a law like the rotor's, whose stretch lies on a circle. Otherwise it is infinite."""
    numbers = law.written.wave_numbers(*constants) if law.written else []
    # With several wave numbers, the period may be some turns of the slowest.
    lengths = (turns * 2 * math.pi / min(numbers) for turns in range(1, 13) if numbers)
    return next((each for each in lengths if _repeats_after(law, constants, each)), math.inf)


def _signs(law: ForceLaw, constants: Constants, r: Floats) -> Floats:
    """A row for the force, and one for each part of a formula."""
    with np.errstate(all="ignore"):
        if law.written:
            return np.sign(law.written.inner_values(r, *constants))
        return np.sign([law.functions.force(r, *constants)])


def _landmarks(law: ForceLaw, constants: Constants, r: Floats) -> Floats:
    """Where one of those changes its sign between these nodes, found by halving."""
    signs = _signs(law, constants, r)
    rows, cells = np.nonzero(signs[:, :-1] * signs[:, 1:] < 0)
    low, high = r[cells], r[cells + 1]
    for _ in range(60 if len(cells) else 0):
        middle = (low + high) / 2
        is_before = _signs(law, constants, middle)[rows, np.arange(len(rows))] == signs[rows, cells]
        low, high = np.where(is_before, middle, low), np.where(is_before, high, middle)
    on_a_node = ((signs[:, 1:-1] == 0) & (signs[:, :-2] * signs[:, 2:] < 0)).any(axis=0)
    found = np.union1d(high, r[1:-1][on_a_node])
    order = np.argsort(_energy(law, constants, found), kind="stable")
    nearest = np.argsort(np.abs(found), kind="stable")
    return np.asarray(found[np.union1d(order[:_MOST_LANDMARKS], nearest[:_MOST_LANDMARKS])])


@lru_cache(maxsize=1024)
def _first_nodes(law: ForceLaw, constants: Constants) -> Floats:
    """They lie ever closer around 0 and around each landmark."""
    half = min(period(law, constants) / 2, _FARTHEST)
    around = np.r_[-_DISTANCES, 0, _DISTANCES]
    r = np.unique(around.clip(-half, half))
    for _ in range(2):  # one landmark can hide another
        r = np.union1d(r, np.add.outer(_landmarks(law, constants, r), around).clip(-half, half))
    return r


def _within_walls(law: ForceLaw, constants: Constants, temperature: float) -> Floats:
    """Those nodes, but for what lies behind a pole, as for Lennard-Jones's r < -1."""
    r = _first_nodes(law, constants)
    energy, rest = _energy(law, constants, r), int(np.searchsorted(r, 0))
    walls = np.flatnonzero(energy - energy[rest] > _IMPASSABLE * max(temperature, 1.0))
    return r[walls[walls < rest].max(initial=0) : walls[walls > rest].min(initial=len(r)) + 1]


def _rounding(law: ForceLaw, constants: Constants, r: Floats) -> Floats:
    if law.written:
        return law.written.rounding(r, *constants)
    return np.finfo(float).eps * np.abs(_energy(law, constants, r))


@lru_cache(maxsize=1024)
def stretch_at_zero(law: ForceLaw, constants: Constants) -> float:
    """At T = 0 a bond lies at its lowest energy. Of equal minima it takes the nearest."""
    r = _within_walls(law, constants, 0.0)
    energy, force = _energy(law, constants, r), _signs(law, constants, r)[0]
    lowest = energy.argmin()
    if abs(r[lowest]) == _FARTHEST or energy[lowest] == -np.inf:
        raise InputError(_CAN_BREAK, "start")
    is_lowest = energy <= energy[lowest] + 4 * _rounding(law, constants, r[lowest])
    is_at_rest = is_lowest & ((force == 0) | (np.diff(force, prepend=force[0]) != 0))
    candidates = r[is_at_rest if is_at_rest.any() else is_lowest]
    return float(candidates[np.abs(candidates).argmin()])


@lru_cache(maxsize=1024)
def as_good_as_zero(law: ForceLaw, constants: Constants, hottest: float) -> float:
    """In a profile's faint tail, the temperature below which the energy's rounding would decide."""
    rounding = _rounding(law, constants, np.array(stretch_at_zero(law, constants)))
    return min(2e4 * float(rounding), 1e-6 * hottest)


class Boltzmann:
    """A table for one kind of bond. Between its nodes the integral is a cubic, good to 1e-7."""

    def __init__(self, law: ForceLaw, constants: Constants, temperature: float) -> None:
        r = _within_walls(law, constants, temperature)
        for end in r[np.abs(r) == _FARTHEST]:  # the density must fall faster than 1/r
            near, far = _energy(law, constants, np.array([end / math.e, end]))
            if not (far > near + temperature or far == np.inf):
                raise InputError(_CAN_BREAK, "start")
        while True:
            places = np.array([r[:-1], (r[:-1] + r[1:]) / 2, r[1:]])
            energy = _energy(law, constants, places)
            lowest, widths = places.flat[energy.argmin()], np.diff(r)
            if energy.min() == -np.inf:
                raise InputError(_CAN_BREAK, "start")
            exponents = np.minimum((energy - energy.min()) / temperature, 1000.0)
            density = np.exp(-exponents)
            cells = _by_simpson(density) * widths
            change = np.minimum(np.ptp(exponents, axis=0), 10.0)
            is_coarse = density.max(axis=0) * widths * change**3 > _TOLERANCE * cells.sum()
            is_coarse &= (places[0] < places[1]) & (places[1] < places[2])
            if not is_coarse.any() or len(r) > _MOST_NODES:
                break
            quarters = r[:-1][is_coarse, None] + widths[is_coarse, None] * [0.25, 0.5, 0.75]
            r = np.union1d(r, quarters)
        if cells[np.abs(places[1]) > _FARTHEST / 100].sum() > 1e-7 * cells.sum():
            raise InputError(_CAN_BREAK, "start")
        if is_coarse.any() or _rounding(law, constants, np.array(lowest)) > 1e-4 * temperature:
            raise InputError(
                f"this bond's energy is too rough for the temperature {temperature:g}, by its form "
                f"or by rounding. {_BATHS}",
                "start",
            )
        weighted = _by_simpson(density * exponents) * widths
        self.mean_energy = float(energy.min() + temperature * weighted.sum() / cells.sum())
        self.mean = float((_by_simpson(density * places) * widths).sum() / cells.sum())
        likely = cells > 1e-20 * cells.sum()
        self._starts, self._widths = r[:-1][likely], widths[likely]
        self._slopes = (density[::2] * widths / cells.sum())[:, likely]
        self._integral = np.append(0.0, np.cumsum(cells[likely] / cells.sum()))

    def stretches(self, uniform: Floats) -> Floats:
        """For uniform numbers between 0 and 1."""
        cell = np.clip(np.searchsorted(self._integral, uniform) - 1, 0, len(self._starts) - 1)
        before = self._integral[cell]
        first, second = self._slopes[:, cell]
        rise = self._integral[cell + 1] - before + 1e-300
        wanted = uniform - before
        square, cube = 3 * rise - 2 * first - second, first + second - 2 * rise
        share = np.clip(wanted / rise, 0, 1)
        for _ in range(2):  # Newton's method
            excess = share * (first + share * (square + share * cube)) - wanted
            slope = np.maximum(first + share * (2 * square + 3 * share * cube), rise / 10)
            share = np.clip(share - excess / slope, 0, 1)
        return np.asarray(self._starts[cell] + share * self._widths[cell])


def _by_simpson(values: Floats) -> Floats:
    """The mean over each cell, from rows with the values at its start, its middle and its end."""
    return np.asarray((values[0] + 4 * values[1] + values[2]) / 6)


table_of = lru_cache(maxsize=2048)(Boltzmann)
