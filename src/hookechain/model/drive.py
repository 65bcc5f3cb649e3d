"""A force on an end, or a wall that moves, as a formula in t."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np

from hookechain.errors import InputError
from hookechain.model import Floats
from hookechain.model.chain import Chain
from hookechain.model.formula import Formula

Kind = Literal["force", "wall"]
_ORDERS = 4  # the derivatives that a scheme of fourth order gets wrong
_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples fall in step with no oscillation
_LOOKS, _MOST_LANDMARKS = 4096, 32


@lru_cache(maxsize=64)
def _formula(text: str, parameters: tuple[str, ...]) -> Formula:
    formula = Formula(text, ["t", *parameters])
    formula.check_unambiguous(["t"], parameters)
    return formula


@lru_cache(maxsize=256)
def _derivatives(formula: Formula, highest: int, names: tuple[str, ...]) -> Callable[..., Any]:
    calculation, steps = formula.calculation, [formula.result]
    for _ in range(highest):
        steps.append(calculation.derivative(steps[-1], calculation.name("t")))
    return calculation.function(steps, ["t", *names])


class Scales(NamedTuple):
    largest: Floats  # the size of the formula, and of each of its derivatives
    frequency: float  # of a sine with such derivatives


class Drive(NamedTuple):
    kind: Kind
    end: int  # 0 is the left one, and -1 the right
    formula: Formula
    parameters: tuple[tuple[str, float], ...]  # those that it uses, at that end

    @property
    def key(self) -> str:
        return f"chain.ends.{('left', 'right')[self.end]}.{self.kind}"

    def at(self, times: Any, highest: int = 0) -> list[Floats]:
        """Its values, and those of its derivatives up to the highest."""
        values = dict(self.parameters)
        return list(_derivatives(self.formula, highest, tuple(values))(times, *values.values()))

    def check_finite(self, duration: float) -> None:
        """A wall needs a finite velocity too."""
        derived_by = "t" if self.kind == "wall" else ""
        times = np.sort(_telling_times(self, duration))
        is_finite = np.isfinite(self.at(times, bool(derived_by))).all(axis=0)
        if not is_finite.all():
            time = times[is_finite.argmin()]
            where = f"at t = {time:g}" + ", or has no finite velocity" * bool(derived_by)
            self.formula.check_finite({"t": time} | dict(self.parameters), where, derived_by)

    def scales(self, duration: float) -> Scales:
        return _scales(self, duration)


@lru_cache(maxsize=256)
def _telling_times(drive: Drive, duration: float) -> Floats:
    """Spread over the run, and close around its start and where a part changes its sign.

    That is where a short pulse lies.
    """
    times = duration * np.sort(np.append(np.arange(_LOOKS) * _GOLDEN % 1, 1))
    calculation, values = drive.formula.calculation, dict(drive.parameters)
    parts = sorted(calculation.varying_with(calculation.name("t"), drive.formula.result))
    of_parts = calculation.function(parts, ["t", *values])
    signs = np.sign(of_parts(times, *values.values()))
    rows, cells = np.nonzero(signs[:, :-1] * signs[:, 1:] < 0)
    rarest = np.argsort(np.bincount(rows)[rows], kind="stable")[:_MOST_LANDMARKS]
    rows, cells = rows[rarest], cells[rarest]
    low, high = times[cells], times[cells + 1]
    for _ in range(56 if len(cells) else 0):
        middle = (low + high) / 2
        found = np.sign(of_parts(middle, *values.values()))[rows, np.arange(len(rows))]
        low, high = np.where(found == signs[rows, cells], (middle, high), (low, middle))
    distances = np.geomspace(1e-4, max(duration, 1) / 100, 48)
    around = np.add.outer(np.append(high, 0.0), np.r_[-distances, 0, distances])
    return np.append(times, around.clip(0, duration))


@lru_cache(maxsize=256)
def _scales(drive: Drive, duration: float) -> Scales:
    first = int(drive.kind == "wall")  # a wall acts by its velocity
    sizes = np.abs(drive.at(_telling_times(drive, duration), first + _ORDERS))
    largest = sizes.max(axis=1, initial=0.0, where=np.isfinite(sizes))
    ratios = largest[first + 1 :] / (largest[first] or math.inf)
    return Scales(largest, float((ratios ** (1 / np.arange(1, _ORDERS + 1))).max()))


def drives_of(chain: Chain, duration: float) -> list[Drive]:
    """Checked for a run of this duration. Both ends' parameters may differ."""
    found = []
    kinds: tuple[Kind, Kind] = "force", "wall"
    for end, side, wall in zip((0, -1), ("left", "right"), chain.walls, strict=True):
        for kind in (kind for kind in kinds if getattr(wall, kind)):
            try:
                formula = _formula(str(getattr(wall, kind)), chain.parameter_names)
                used = (name for name in chain.parameter_names if formula.uses(name))
                values = tuple((name, chain.at_end(f"parameters.{name}", end)) for name in used)
                found.append(drive := Drive(kind, end, formula, values))
                drive.check_finite(duration)
            except InputError as error:
                raise InputError(error.message, f"chain.ends.{side}.{kind}") from None
    return found


def wall_positions(drives: list[Drive], time: float) -> Floats:
    """The left wall's displacement, and the right one's."""
    found = np.zeros(2)
    for drive in drives:
        found[drive.end] += drive.at(time)[0] * (drive.kind == "wall")
    return found


def energy_near(drive: Drive, chain: Chain, duration: float) -> float:
    """About the most that it can give to one particle or bond, before any wave has come back."""
    size, rate = drive.scales(duration).largest[:2]
    mass, stiffness = chain.at_end("mass", drive.end), chain.at_end("stiffness", drive.end)
    if drive.kind == "force":
        return float(size**2 / stiffness)
    # A slow wall takes the chain along, and stretches each of its bonds only a little.
    stretch = min(size, rate * math.sqrt(mass / stiffness) + size / chain.size)
    jump = abs(float(drive.at(0.0)[0]))
    spring = max(stiffness, chain.walls[drive.end].spring)
    return float(mass * rate**2 + stiffness * stretch**2 + spring * jump**2)
