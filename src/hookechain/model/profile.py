"""Initial temperature profiles T⁰(x). Particle n starts at T⁰(n)."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    SerializeAsAny,
    model_validator,
)

from hookechain.errors import InputError
from hookechain.inputs.rows import Rows
from hookechain.inputs.table_file import read_table
from hookechain.inputs.table_layout import Columns
from hookechain.model.value import Real, Value, Whole, suggestion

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

    @property
    def peak(self) -> float:
        return self.temperature

    def pieces(self) -> list[Piece]:
        """The shape at unit height and without its mirror image, if it is piecewise linear."""
        raise NotImplementedError

    def heated(self) -> range:
        """From the first heated particle to the last, without the mirror image."""
        (piece,) = self.pieces()
        return range(math.ceil(piece.start), math.ceil(piece.stop))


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

    def heated(self) -> range:
        return range(self.site, self.site + 1)


class Gaussian(Profile):
    """exp(-(x - center)² / 2·sigma²). The chain's ends cut its tails."""

    shape: Literal["gaussian"] = "gaussian"
    center: Position
    sigma: Length

    def heated(self, sigmas: float = GAUSSIAN_CUT) -> range:
        reach = sigmas * self.sigma
        return range(math.ceil(self.center - reach), math.floor(self.center + reach) + 1)


class Sine(Profile):
    """mean + amplitude·sin(2π·x / wavelength), along the whole chain."""

    shape: Literal["sine"] = "sine"
    mean: Real = Field(gt=0, le=1e30)
    amplitude: Real
    wavelength: Real = Field(ge=2, le=1e9)

    @model_validator(mode="after")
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


class Table(Profile):
    """Linear between (position, temperature) rows and zero outside. Give `file` or `rows`.

    `columns` picks the position and the temperature from a file, by name or by number from 1.
    """

    shape: Literal["table"] = "table"
    file: str | None = None
    columns: Columns | None = None
    rows: Annotated[Rows, PlainValidator(lambda rows: rows), PlainSerializer(tuple)] = Rows()

    @model_validator(mode="before")
    @classmethod
    def _load(cls, data: Any) -> Any:
        if not isinstance(data, dict) or data.keys() - cls.model_fields.keys():
            return data
        file, rows = data.get("file"), data.get("rows")
        if isinstance(rows, Rows):  # read and checked already
            return data
        if (file is None) == (rows is None):
            raise InputError("give exactly one of 'file' and 'rows'")
        columns = _checked_columns(data.get("columns"), rows is None)
        try:
            if rows is None:
                return data | {"file": str(file), "rows": read_table(str(file), columns)}
            return data | {"rows": Rows.checked(_numbered(rows), "the table", "row")}
        except InputError as error:
            raise InputError(error.message, "file" if rows is None else "rows") from None

    @property
    def peak(self) -> float:
        return self.temperature * self.rows.hottest[1]

    @property
    def summary(self) -> str:
        """What was read, for the user to recognise."""
        (first, _), (last, _), (place, peak) = self.rows[0], self.rows[-1], self.rows.hottest
        return (
            f"{len(self.rows):,} rows, positions {first:g} to {last:g}, peak {peak:g} at {place:g}"
        )

    def pieces(self) -> list[Piece]:
        return [Piece(a, b, ta, tb) for (a, ta), (b, tb) in pairwise(self.rows) if ta or tb]

    def heated(self) -> range:
        return self.rows.heated


def _checked_columns(columns: Any, from_file: bool) -> Columns | None:
    if columns is None:
        return None
    if not from_file:
        raise InputError("only a 'file' has columns", "columns")
    pair = isinstance(columns, list | tuple) and len(columns) == 2
    if not (pair and all(type(column) in (str, int) and column != "" for column in columns)):
        expected = "expected [position, temperature], as names or as numbers from 1"
        raise InputError(f"{expected}, got {columns!r:.60}", "columns")
    return columns[0], columns[1]


def _numbered(rows: Any) -> list[tuple[int, float, float]]:
    try:
        return [(number, float(x), float(value)) for number, (x, value) in enumerate(rows, 1)]
    except (TypeError, ValueError, OverflowError):
        raise InputError("expected a list of [position, temperature] pairs") from None


SHAPES: dict[str, type[Profile]] = {
    "rectangle": Rectangle,
    "step": Step,
    "point": Point,
    "gaussian": Gaussian,
    "sine": Sine,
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
