"""Read a (position, temperature) table as people save it, or say why it is ambiguous.

The stages: bytes → lines (table_lines) → layout (table_layout) → cells → numbers → checked rows.
"""

import os
import re
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

from hookechain.errors import InputError
from hookechain.inputs.rows import Rows
from hookechain.inputs.table_layout import Columns, Layout, find_layout, plain_name, sites_and_other
from hookechain.inputs.table_lines import NUMBER, Line, lines_of
from hookechain.inputs.text import read_bytes

COLUMNS = ("position", "temperature")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")

SitesAndValues = tuple[tuple[float, ...] | None, tuple[float, ...]]
Numbers = tuple[int, float, float]
Cells = tuple[int, str, str]  # a line's number, position and temperature


def read_table(file: str, columns: Columns | None = None, quantity: str = "temperature") -> Rows:
    """The file's (position, temperature) rows, or a source's with the power, sorted by position."""
    return _parsed(read_bytes(file), file, columns, quantity)


@lru_cache(maxsize=64)  # the cases of a sweep share their tables
def _parsed(data: bytes, file: str, columns: Columns | None, quantity: str) -> Rows:
    layout = find_layout(lines_of(data, file), columns, file, quantity)
    rows = rows_of(layout, file, "line", quantity)
    rows.path, rows.doubt = file, layout.doubt.replace(file, os.path.basename(file), 1)
    return rows


def read_values(file: str, columns: Columns | None) -> SitesAndValues:
    """A value of any sign for each particle, and their sites if the file has a column of those."""
    return _parsed_values(read_bytes(file), file, columns)


@lru_cache(maxsize=64)
def _parsed_values(data: bytes, file: str, columns: Columns | None) -> SitesAndValues:
    lines = lines_of(data, file)
    rows = [line for line in lines if not line.comment]
    last = rows[-1].text.partition("#")[0].strip() if rows else ""
    if not columns and NUMBER.fullmatch(last) and "," not in last:  # it has one column
        name = rows[0].text.strip(' "')
        has_name = name.isidentifier() and name.lower() not in ("nan", "inf")
        numbered = [Line(line.number, f"0\t{line.text.strip()}") for line in rows[has_name:]]
        found = numbers_of(Layout(numbered, "\t", (0, 1), 2), file, "line", "value")
        return None, tuple(value for *_, value in found)
    layout = find_layout(lines, columns or sites_and_other(lines), file, "value")
    found = numbers_of(layout, file, "line", "value")
    return tuple(site for _, site, _ in found), tuple(value for *_, value in found)


def rows_of(layout: Layout, source: str, unit: str, quantity: str = "temperature") -> Rows:
    """The checked numbers. A message names the `source`, and counts its lines or rows in `unit`."""
    return Rows.checked(numbers_of(layout, source, unit, quantity), source, unit, quantity)


def numbers_of(layout: Layout, source: str, unit: str, quantity: str) -> list[Numbers]:
    if layout.picked[0] == layout.picked[1]:
        raise InputError(f"{source}: position and {quantity} cannot be the same column")
    lines = [line for line in layout.rows if not _has_no_value(line, layout)]
    cells = [_cells(line, layout, source, unit, quantity) for line in lines]
    _check_decimal_mark(cells, source, unit)
    rows = [(number, _number(x), _number(value)) for number, x, value in cells]
    _check_one_block(rows, layout, source, unit)
    return rows


def _column(layout: Layout, *names: str) -> int | None:
    """Another column than the two that are picked."""
    found = (index for index, name in enumerate(layout.names) if plain_name(name) in names)
    return next((index for index in found if index not in layout.picked), None)


def _cell(line: Line, layout: Layout, index: int) -> str:
    return "".join(line.cells(layout.separator)[index : index + 1])


def _has_no_value(line: Line, layout: Layout) -> bool:
    """A row of a longer curve beside ours, or a bin in which LAMMPS has counted no particle."""
    if layout.width <= 2:
        return False
    if not any(_cell(line, layout, index) for index in layout.picked):
        return max(layout.picked) < layout.width
    count = _column(layout, "ncount")
    return count is not None and _cell(line, layout, count) == "0"


def _check_one_block(rows: list[Numbers], layout: Layout, source: str, unit: str) -> None:
    """A block ends at a line that is no row, or with its time. Two must not cover one place."""
    clock = _column(layout, "time", "step", "timestep", "frame")
    blocks: list[list[Numbers]] = []
    marks = {}
    for index, line in enumerate(layout.rows):
        marks[line.number] = line.number - index, clock is None or _cell(line, layout, clock)
    for _, together in groupby(rows, key=lambda row: marks[row[0]]):
        if len(block := list(together)) > 1:
            blocks.append(block)
    spans = sorted((min(x for _, x, _ in b), max(x for _, x, _ in b), b[0][0]) for b in blocks)
    for (_, stop, one), (start, _, other) in pairwise(spans):
        if start < stop:
            raise InputError(
                f"{source}, {unit} {max(one, other)}: a second block starts here, over the same "
                "positions. Of several time blocks, keep the one to use"
            )


def _cells(line: Line, layout: Layout, source: str, unit: str, quantity: str) -> Cells:
    cells = line.cells(layout.separator)
    width = layout.width
    fault = ""
    pair = [cells[index] if 0 <= index < len(cells) else "" for index in layout.picked]
    if any(cells[width:]):
        fault = f"more than {width} columns. {layout.offer}".rstrip(". ")
        if layout.separator == ",":
            fault += ". With decimal commas, separate the columns by semicolons"
    elif layout.separator == " " and 2 <= len(cells) < width:
        fault = f"{len(cells)} values under {width} columns"
    elif not (NUMBER.fullmatch(pair[0]) and NUMBER.fullmatch(pair[1])):
        name, cell = (quantity, pair[1]) if NUMBER.fullmatch(pair[0]) else (COLUMNS[0], pair[0])
        fault = (
            f"the {name} {cell!r:.40} is not a plain number" if cell else f"the {name} is missing"
        )
    if fault:
        raise InputError(f"{source}, {unit} {line.number}: {fault}")
    return line.number, pair[0], pair[1]


def _check_decimal_mark(cells: list[Cells], source: str, unit: str) -> None:
    """1,250 is 1.25 or 1250. Take it as a decimal only if another number shows the mark."""
    commas = [(number, cell) for number, *pair in cells for cell in pair if "," in cell]
    if not commas:
        return
    cell = commas[0][1]
    where = f"{source}, {unit} {commas[0][0]}"
    for number, *pair in cells:
        if point := next((other for other in pair if "." in other), None):
            raise InputError(
                f"{where}: {cell!r} has a comma, but {point!r} on {unit} {number} has a point. "
                "Use one decimal mark and no thousands separator"
            )
    if all(_MAYBE_THOUSANDS.fullmatch(other) for _, other in commas):
        raise InputError(
            f"{where}: {cell!r} may be {cell.replace(',', '.')} or {cell.replace(',', '')}. "
            "Write it as one of these"
        )


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:  # a decimal comma, or Fortran's exponent
        return float(re.sub(r"[dD]|(?<=\d)(?=[+-])", "e", cell.replace(",", ".")))


class FoundFile(NamedTuple):
    """A table's `file` that was found in another folder than the working one."""

    written: str
    path: str


def shown_name(file: str) -> str:
    """For results and pages, which must not show the folders of the user's machine."""
    return os.path.basename(file) if os.path.isabs(file) else file
