"""What a force law does away from rest: how stiff heat makes it, and where it breaks."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hookechain.model import Floats, Ints
from hookechain.model.forces import POLYNOMIAL, ForceLaw

Constants = tuple[float, ...]
_MOST_KINDS = 32
# Nearer to rest, a formula's rounding would show.
_STRETCHES = [10 ** (step / 16) for step in range(-96, 65)]


class Kinds(NamedTuple):
    """The different constants that a law has along a chain."""

    kinds: list[Constants]
    which: Ints | None  # of them each place has. None if they are so many that a few stand for all


def kinds_among(constants: list[Floats], places: int) -> Kinds:
    codes = np.zeros(places, np.int64)
    for row in (row for row in constants if np.ptp(row)):
        values, which = np.unique(row, return_inverse=True)
        codes = np.unique(codes * len(values) + which, return_inverse=True)[1]
    is_few = codes.max() < _MOST_KINDS
    if is_few:
        chosen = np.unique(codes, return_index=True)[1].tolist()
    else:
        extremes = [find(row) for row in constants for find in (np.argmin, np.argmax)]
        chosen = sorted({*extremes, *range(0, places, places // 8)})
    kinds = [tuple(float(row[place]) for row in constants) for place in chosen]
    return Kinds(kinds, codes if is_few else None)


def _scan(
    law: ForceLaw, constants: Constants, side: int, with_pressure: bool = False
) -> list[tuple[float, float, float]]:
    """The distance from rest, the energy and the force that pulls back, ever further to one side.

    A force at rest is a pressure, which only moves the chain, and is left out unless it is wanted.
    """
    x = side * np.array(_STRETCHES)
    with np.errstate(all="ignore"):
        pressure = 0.0 if with_pressure else law.functions.force(0.0, *constants)
        work = energy_above_rest(law, x, constants) - pressure * x
        pull = side * (law.functions.force(x, *constants) - pressure)
    # It ends at a pole, or where the formula has no value.
    count = int(np.logical_and.accumulate(np.isfinite(work) & np.isfinite(pull)).sum())
    return list(zip(_STRETCHES[:count], work.tolist(), pull.tolist(), strict=False))


@lru_cache(maxsize=4096)
def hot_stiffness(law: ForceLaw, constants: Constants, temperature: float) -> float:
    """The largest force over distance, while it takes a fast particle's energy of 3T/2."""
    if law.harmonic:
        return constants[0]
    if law == POLYNOMIAL and not constants[1]:
        stiffness, _, beta = constants
        return math.sqrt(stiffness**2 + 6 * max(beta, 0.0) * temperature)
    found = 0.0
    for side in 1, -1:
        for distance, energy, pull in _scan(law, constants, side):
            found = max(found, abs(pull) / distance)
            if abs(energy) >= 1.5 * temperature:
                break
    return found


@lru_cache(maxsize=4096)
def breaking_distance(law: ForceLaw, constants: Constants, side: int) -> float:
    """Beyond it, a bond never again pulls back with a thousandth of its strength."""
    scanned = _scan(law, constants, side, with_pressure=True)
    strength = max((pull for *_, pull in scanned), default=0.0)
    last = max((distance for distance, _, pull in scanned if pull > strength / 1000), default=0.0)
    return last if strength > 0 and last < scanned[-1][0] / 10 else math.inf


def edge_of_domain(law: ForceLaw, constants: Constants) -> str | None:
    """In words, the nearest place at which a formula has no value any more, if there is one."""
    x = np.outer(_STRETCHES, [1, -1]).ravel()
    with np.errstate(all="ignore"):
        undefined = x[np.isnan(law.functions.energy(x, *constants))]
    if law.written is None or not len(undefined):
        return None
    inside, outside = 0.0, float(undefined[0])
    for _ in range(60):
        middle = (inside + outside) / 2
        is_outside = np.isnan(law.functions.energy(middle, *constants))
        inside, outside = (inside, middle) if is_outside else (middle, outside)
    part = law.written.undefined_part(float(undefined[0]), *constants)
    return (
        part and f"{part} is not defined beyond {law.written.variable} = {round(outside, 12):.6g}"
    )


def energy_above_rest(law: ForceLaw, x: Floats, constants: Constants | Floats) -> Floats:
    energy = law.functions.energy
    return np.asarray(energy(x, *constants) - energy(0 * x, *constants))


def _within_reach(law: ForceLaw, constants: Constants, energy: float, x: Floats) -> Floats:
    """Of these stretches, which lead away from rest, those up to the first that takes this energy.

    A force at rest may be borne by the neighbours or not, so the lower of the two energies counts.
    """
    work = energy_above_rest(law, x, constants)
    work = np.minimum(work, work - x * law.functions.force(0 * x, *constants))
    beyond = np.flatnonzero(~(work <= energy))
    return x[: beyond[0] + 1] if len(beyond) else x


@lru_cache(maxsize=4096)
def largest_stiffness(law: ForceLaw, constants: Constants, energy: float) -> float:
    """The steepest rise of the force, over all the stretches that this energy can reach."""
    found = 0.0
    for side in 1, -1:
        with np.errstate(all="ignore"):
            x = _within_reach(law, constants, energy, side * np.r_[0.0, _STRETCHES])
            for _ in range(2):  # a steep wall needs a closer look at the last interval
                closer = _within_reach(law, constants, energy, np.linspace(x[-2], x[-1], 65))
                x = np.append(x[:-2], closer)
            rises = np.diff(law.functions.force(x, *constants)) / np.diff(x)
        found = max(found, rises.max(initial=0.0, where=np.isfinite(rises)))
    return float(found)
