"""A table's checked rows. What is derived from them is found once, however many there are."""

import hashlib
import math
from array import array
from collections.abc import Iterable
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from hookechain.errors import InputError

Row = tuple[float, float]
# A temperature that is below zero by less than this share of the peak is zero, as sin(2π) is.
ROUNDING = 1e-12


def _heated_between(start: Row, stop: Row) -> range:
    first = math.ceil(start[0]) if start[1] else math.floor(start[0]) + 1
    last = math.floor(stop[0]) if stop[1] else math.ceil(stop[0]) - 1
    return range(first, last + 1) if start[1] or stop[1] else range(0)


def _on_particles(rows: list[Row]) -> list[Row]:
    """An outermost row that misses a particle by rounding would leave that particle cold."""
    for end, outwards in (0, -1), (-1, 1):
        x, value = rows[end]
        if 0 < outwards * (round(x) - x) <= min(2e-7 * max(abs(x), 1), 1e-4):
            rows[end] = round(x) + 0.0, value
    return rows


class Rows(tuple[Row, ...]):
    """(position, temperature) pairs, sorted by position."""

    quantity = ""  # what they were checked as: "temperature", or a source's "power"
    path = ""  # of the file that they were read from
    doubt = ""  # about how that was read

    @classmethod
    def checked(
        cls,
        rows: Iterable[tuple[int, float, float]],
        source: str,
        unit: str,
        quantity: str = "temperature",
    ) -> "Rows":
        """Sort (number, position, temperature) rows and refuse those that make no profile."""
        numbered = list(rows)
        peak = max((value for _, _, value in numbered if math.isfinite(value)), default=0.0)
        seen: dict[float, tuple[int, float]] = {}
        for number, x, value in numbered:
            if -ROUNDING * peak <= value < 0:
                value = 0.0
            earlier, known = seen.setdefault(x, (number, value))
            if value < 0:
                fault = f"the {quantity} {value:g} is negative"
            elif not (abs(x) <= 1e9 and value <= 1e30):
                fault = f"({x:g}, {value:g}) is not a finite number in range"
            elif known != value:
                fault = f"position {x:g} has the {quantity} {value:g} here "
                fault += f"and {known:g} on {unit} {earlier}"
            else:
                continue
            raise InputError(f"{source}, {unit} {number}: {fault}")
        if len(seen) < 2:
            raise InputError(f"{source}: a table needs two positions or more, found {len(seen)}")
        checked = cls(_on_particles(sorted((x + 0.0, v + 0.0) for x, (_, v) in seen.items())))
        checked.quantity = quantity
        return checked

    @classmethod
    def unpacked(cls, data: bytes) -> "Rows":
        numbers = array("d", data)
        return cls(zip(numbers[::2], numbers[1::2], strict=True))

    def over(self, spacing: float) -> "Rows":
        """With the positions counted in particles that are so far apart."""
        scaled = ((number, x / spacing, value) for number, (x, value) in enumerate(self, 1))
        return Rows.checked(scaled, "the table over its spacing", "row", self.quantity)

    @cached_property
    def share_on_particles(self) -> float:
        """The heat that the particles get, over the area under the table."""
        x, heights = np.array(self).T
        first, last = np.ceil(x[:-1]), np.ceil(x[1:]) - 1
        counts = np.maximum(last - first + 1, 0)
        heat = counts @ np.interp((first + last) / 2, x, heights) + heights[-1] * (x[-1] % 1 == 0)
        return float(heat / (np.trapezoid(heights, x) or 1.0))

    @cached_property
    def packed(self) -> bytes:
        """The numbers as doubles, row by row."""
        return array("d", chain.from_iterable(self)).tobytes()

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.packed).hexdigest()[:32]

    @cached_property
    def hottest(self) -> Row:
        return max(self, key=lambda row: row[1])

    @cached_property
    def heated(self) -> range:
        """From the first whole number with heat to the last."""
        forwards = (_heated_between(a, b) for a, b in pairwise(self))
        backwards = (_heated_between(a, b) for b, a in pairwise(reversed(self)))
        first = next(filter(None, forwards), None)
        return range(first.start, next(filter(None, backwards)).stop) if first else range(0)
