"""What all profiles share, and the one that is a table. Particle n starts at T⁰(n)."""

import math
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import (
    Field,
    PlainSerializer,
    PlainValidator,
    model_validator,
)

from hookechain.errors import InputError, only_words
from hookechain.inputs.rows import Rows
from hookechain.inputs.table_file import FoundFile, read_table
from hookechain.inputs.table_layout import Columns
from hookechain.model import Floats, Ints
from hookechain.model.value import Real, Value, remembered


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

    def peak_on(self, room: range) -> float:
        return self.peak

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
