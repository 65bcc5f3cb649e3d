"""The shapes of profiles and sources.

A new shape is one class here, and its line in `SHAPES`. It gives its straight `pieces`, or it is
`Smooth` and gives `at` and `heated`.
"""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    BeforeValidator,
    Field,
    SerializeAsAny,
    model_validator,
)

from hookechain.errors import InputError, only_words
from hookechain.inputs.rows import ROUNDING
from hookechain.model import Floats, Ints
from hookechain.model.formula import values_along, values_at
from hookechain.model.profile import Piece, Profile, Smooth, Table
from hookechain.model.value import Real, Whole, suggestion

# A Gaussian is zero beyond this many sigmas, where it has fallen to 3e-18 of its height.
GAUSSIAN_CUT = 9.0
Position = Annotated[Real, Field(ge=-1e9, le=1e9)]
Length = Annotated[Real, Field(gt=0, le=1e9)]


class Rectangle(Profile):
    """Eq. 34: heat on start <= x < start + width. Mirrored, it is Eq. 38."""

    shape: Literal["rectangle"] = "rectangle"
    start: Position
    width: Length

    def pieces(self) -> list[Piece]:
        return [Piece(self.start, self.start + self.width, 1.0, 1.0)]


class Step(Profile):
    """Eq. 36: heat on 0 <= x < width."""

    shape: Literal["step"] = "step"
    width: Length

    def pieces(self) -> list[Piece]:
        return [Piece(0.0, self.width, 1.0, 1.0)]


class Point(Profile):
    """Eq. 29: one hot particle."""

    shape: Literal["point"] = "point"
    site: Whole

    def pieces(self) -> list[Piece]:
        return [Piece(self.site - 0.5, self.site + 0.5, 1.0, 1.0)]


class Gaussian(Smooth):
    """exp(-(x - center)² / 2·sigma²). The chain's ends cut its tails, or a ring's far side does."""

    shape: Literal["gaussian"] = "gaussian"
    center: Position
    sigma: Length

    def heated(self, sigmas: float = GAUSSIAN_CUT) -> range:
        reach = sigmas * self.sigma
        return range(math.ceil(self.center - reach), math.floor(self.center + reach) + 1)

    def at(self, x: Floats | Ints) -> Floats:
        return np.exp(-0.5 * ((x - self.center) / self.sigma) ** 2)

    @property
    def middle(self) -> float:
        return self.center

    def core(self) -> range:
        return self.heated(sigmas=5.5) or self.heated()  # down to 3e-7 of the height

    @only_words
    def misfit(self, room: range, outside: str) -> InputError | None:
        if room.start <= self.center <= room.stop - 1:
            return None
        return InputError(f"{self.center:g} is {outside}", "center")

    @only_words
    def surprise(self, room: range, ring: bool) -> str | None:
        """It may be meant to lean on x = 0, but hardly on any other edge."""
        gaps = [room.stop - 0.5 - self.center]
        if ring and not self.mirrored:
            gaps.append(self.center - room.start + 0.5)
        lost = sum(math.erfc(gap / self.sigma / math.sqrt(2)) / 2 for gap in gaps)
        if lost < 1e-3:
            return None
        edge = "on the far side of the ring" if ring else "at the far end"
        cure = "make it narrower" if ring and not self.mirrored else "move its center"
        return f"the Gaussian is cut {edge}, and loses {lost:.1%} of its heat; {cure}"


class Sine(Smooth):
    """mean + amplitude·sin(2π·x / wavelength), along the whole chain."""

    shape: Literal["sine"] = "sine"
    mean: Real = Field(gt=0, le=1e30)
    amplitude: Real
    wavelength: Real = Field(ge=2, le=1e9)

    endless = True

    @model_validator(mode="after")
    @only_words
    def _check_sign(self) -> Self:
        if abs(self.amplitude) > self.mean:
            fault = f"{self.amplitude:g} is larger than mean = {self.mean:g}"
            raise InputError(f"{fault}, so the sine would be negative in places", "amplitude")
        return self

    @property
    def peak(self) -> float:
        return self.temperature * (self.mean + abs(self.amplitude))

    def heated(self) -> range:
        return range(-(10**9), 10**9)

    def at(self, x: Floats | Ints) -> Floats:
        return self.mean + self.amplitude * np.sin(2 * np.pi * x / self.wavelength)

    @only_words
    def surprise(self, room: range, ring: bool) -> str | None:
        periods = len(room) / self.wavelength
        if self.amplitude and self.wavelength < 2 + 1e-9:
            return "a sine of wavelength 2 has a node on every particle, so it is flat"
        if self.amplitude and ring and not self.mirrored and abs(periods - round(periods)) > 1e-4:
            fitting = len(room) / max(round(periods), 1)
            return (
                f"the sine has {periods:.4g} periods on this ring, so it breaks where the ring's "
                f"numbering closes; the wavelength {fitting:.8g} would fit"
            )
        return None


class Uniform(Smooth):
    """The same heat on every particle."""

    shape: Literal["uniform"] = "uniform"

    endless = True

    def heated(self) -> range:
        return range(-(10**9), 10**9)

    def at(self, x: Floats | Ints) -> Floats:
        return np.ones(len(x))


class Formula(Smooth):
    """A formula in x, along the whole chain."""

    shape: Literal["formula"] = "formula"
    formula: Annotated[str, Field(coerce_numbers_to_str=True)]

    endless = True

    def heated(self) -> range:
        return range(-(10**9), 10**9)

    def at(self, x: Floats | Ints) -> Floats:
        return values_at(self.formula, "x", x).clip(min=0.0)

    def peak_on(self, room: range) -> float:
        return self.temperature * float(values_along(self.formula, "x", room).max())

    @only_words
    def misfit(self, room: range, outside: str) -> InputError | None:
        try:
            values = values_along(self.formula, "x", room)
        except InputError as error:
            return InputError(error.message, "formula")
        if values.min() < -ROUNDING * values.max():
            fault = f"is {values.min():g} on particle {room[values.argmin()]}"
            return InputError(f"{fault}. Write max(…, 0) to cut off what is negative", "formula")
        if not 0 < values.max() <= 1e30:
            return InputError(f"its largest value on a particle is {values.max():g}", "formula")
        return None


SHAPES: dict[str, type[Profile]] = {
    "rectangle": Rectangle,
    "step": Step,
    "point": Point,
    "gaussian": Gaussian,
    "sine": Sine,
    "uniform": Uniform,
    "formula": Formula,
    "table": Table,
}


def _by_shape(data: Any) -> Any:
    if not isinstance(data, dict):
        return data
    shape = data.get("shape")
    if not isinstance(shape, str) or shape not in SHAPES:
        problem = "missing" if shape is None else f"unknown shape {shape!r}"
        raise InputError(f"{problem}; {suggestion(shape, SHAPES)}", "shape")
    return SHAPES[shape].model_validate(data)


AnyProfile = Annotated[SerializeAsAny[Profile], BeforeValidator(_by_shape)]
