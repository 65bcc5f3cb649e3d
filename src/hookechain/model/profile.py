"""The shapes of profiles and sources. Particle n starts at T⁰(n).

A new shape is one class here, and its line in `SHAPES`. It gives its straight `pieces`, or it is
`Smooth` and gives `at` and `heated`.
"""

import math
import os
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    SerializeAsAny,
    model_validator,
)

from hookechain.errors import InputError, only_words
from hookechain.inputs.rows import Rows
from hookechain.inputs.table_file import read_table
from hookechain.inputs.table_layout import Columns
from hookechain.model import Floats, Ints
from hookechain.model.value import Real, Value, Whole, remembered, suggestion

# A Gaussian is zero beyond this many sigmas, where it has fallen to 3e-18 of its height.
GAUSSIAN_CUT = 9.0
Position = Annotated[Real, Field(ge=-1e9, le=1e9)]
Length = Annotated[Real, Field(gt=0, le=1e9)]


class Piece(NamedTuple):
    """A straight part of a profile, from (start, left) to (stop, right)."""

    start: float
    stop: float
    left: float
    right: float

    def at(self, x: Any) -> Any:
        """The line's value at a position, or at an array of them."""
        share = (x - self.start) / (self.stop - self.start)
        return self.left * (1 - share) + self.right * share


class Profile(Value):
    """What all shapes share: a height, and on a ring an optional mirror image at x < 0."""

    shape: str
    temperature: Real = Field(default=1.0, ge=1e-30, le=1e30)
    mirrored: bool = False

    endless: ClassVar[bool] = False  # whether it covers any chain, however long

    @property
    def peak(self) -> float:
        return self.temperature

    def pieces(self) -> list[Piece]:
        """The shape at unit height and without its mirror image, as straight lines."""
        raise NotImplementedError

    def at(self, x: Floats | Ints) -> Floats:
        """The same at an array of positions."""
        values = np.zeros(len(x))
        for piece in self.pieces():
            inside = (piece.start <= x) & (x < piece.stop)
            values[inside] = piece.left if piece.left == piece.right else piece.at(x[inside])
        return values

    def heated(self) -> range:
        """From the first heated particle to the last, without the mirror image."""
        pieces = self.pieces()
        return range(math.ceil(pieces[0].start), math.ceil(pieces[-1].stop))

    @property
    def middle(self) -> float:
        hot = self.heated()
        return (hot.start + hot.stop - 1) / 2

    def core(self) -> range:
        """The particles whose heat is worth following, which leaves out any faint tails."""
        return self.heated()

    @only_words
    def misfit(self, room: range, outside: str) -> InputError | None:
        """Why it does not fit on these particles. `outside` says in words where it must not be."""
        hot = self.heated()
        if self.endless or not hot or (hot[0] in room and hot[-1] in room):
            return None
        return InputError(f"heats particles {hot[0]} to {hot[-1]}, {outside}")

    @only_words
    def surprise(self, room: range, ring: bool) -> str | None:
        """A warning, if on these particles it is not what the user may take it for."""
        return None


class Smooth(Profile):
    """A shape that is known by its values. The continuum solution joins those at the particles."""

    def pieces_on(self, particles: range) -> list[Piece]:
        x = np.arange(particles.start, particles.stop, dtype=float)
        # It ends half a cell beyond the outer particles, so that their heat counts in full.
        corners = zip(np.r_[x[0] - 0.5, x, x[-1] + 0.5], np.pad(self.at(x), 1, "edge"), strict=True)
        return [Piece(a, b, left, right) for (a, left), (b, right) in pairwise(corners)]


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


class FoundFile(NamedTuple):
    """A table's `file` that was found in another folder than the working one."""

    written: str
    path: str


def shown_name(file: str) -> str:
    """For results and pages, which must not show the folders of the user's machine."""
    return os.path.basename(file) if os.path.isabs(file) else file


class Table(Profile):
    """Linear between (position, temperature) rows and zero outside. Give `file` or `rows`.

    `columns` picks the position and the temperature from a file, by name or by number from 1.
    `spacing` is the distance between particles, in the table's own units of position.
    """

    shape: Literal["table"] = "table"
    file: str | None = None
    columns: Columns | None = None
    spacing: Annotated[Real, Field(gt=0, le=1e30)] | None = None
    rows: Annotated[Rows, PlainValidator(lambda rows: rows), PlainSerializer(tuple)] = Rows()

    @model_validator(mode="before")
    @classmethod
    def _load(cls, data: Any) -> Any:
        return cls.with_rows(data, "temperature")

    @classmethod
    def with_rows(cls, data: Any, quantity: str) -> Any:
        """A table's keys, with its rows read and checked as temperatures or as powers."""
        if not isinstance(data, dict) or data.keys() - cls.model_fields.keys():
            return data
        file, rows = data.get("file"), data.get("rows")
        if isinstance(rows, Rows):  # read and checked already
            return data
        if (file is None) == (rows is None):
            raise InputError("give exactly one of 'file' and 'rows'")
        columns = _checked_columns(data.get("columns"), rows is None, quantity)
        try:
            if rows is None:
                written, path = file if isinstance(file, FoundFile) else (str(file), str(file))
                return data | {"file": written, "rows": read_table(path, columns, quantity)}
            numbered = _numbered(rows, quantity)
            return data | {"rows": Rows.checked(numbered, "the table", "row", quantity)}
        except InputError as error:
            raise InputError(error.message, "file" if rows is None else "rows") from None

    @remembered
    def scaled(self) -> Rows:
        """Its rows, with the positions counted in particles."""
        return self.rows.over(self.spacing) if self.spacing else self.rows

    @only_words
    def misfit(self, room: range, outside: str) -> InputError | None:
        rows = self.scaled
        span = rows[-1][0] - rows[0][0]
        advice = "If its positions are not in particles, give their distance as `spacing`"
        if span < 3 and len(rows) > 8:
            fault = f"its {len(rows):,} rows lie within {span:.3g} times the particles' distance"
            return InputError(f"{fault}. {advice}")
        if self.heated() and rows.share_on_particles < 0.5:
            fault = f"the particles would get only {rows.share_on_particles:.0%} of its heat"
            return InputError(f"{fault}, since the rest lies between them. {advice}")
        return super().misfit(room, outside)

    @only_words
    def surprise(self, room: range, ring: bool) -> str | None:
        return self.rows.doubt or None

    @property
    def peak(self) -> float:
        return self.temperature * self.rows.hottest[1]

    @property
    @only_words
    def summary(self) -> str:
        """What was read, for the user to recognise."""
        first, _ = self.rows[0]
        last, _ = self.rows[-1]
        place, peak = self.rows.hottest
        return (
            f"{len(self.rows):,} rows, positions {first:g} to {last:g}, peak {peak:g} at {place:g}"
        )

    def pieces(self) -> list[Piece]:
        return [Piece(a, b, ta, tb) for (a, ta), (b, tb) in pairwise(self.scaled) if ta or tb]

    def heated(self) -> range:
        return self.scaled.heated

    def at(self, x: Floats | Ints) -> Floats:
        positions, heights = np.frombuffer(self.scaled.packed).reshape(-1, 2).T
        return np.asarray(np.interp(x, positions, heights, left=0.0, right=0.0)).clip(min=0.0)


def _checked_columns(columns: Any, from_file: bool, quantity: str) -> Columns | None:
    if columns is None:
        return None
    if not from_file:
        raise InputError("only a 'file' has columns", "columns")
    pair = isinstance(columns, list | tuple) and len(columns) == 2
    if not (pair and all(type(column) in (str, int) and column != "" for column in columns)):
        expected = f"expected [position, {quantity}], as names or as numbers from 1"
        raise InputError(f"{expected}, got {columns!r:.60}", "columns")
    return columns[0], columns[1]


def _numbered(rows: Any, quantity: str) -> list[tuple[int, float, float]]:
    try:
        return [(number, float(x), float(value)) for number, (x, value) in enumerate(rows, 1)]
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"expected a list of [position, {quantity}] pairs") from None


SHAPES: dict[str, type[Profile]] = {
    "rectangle": Rectangle,
    "step": Step,
    "point": Point,
    "gaussian": Gaussian,
    "sine": Sine,
    "uniform": Uniform,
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
