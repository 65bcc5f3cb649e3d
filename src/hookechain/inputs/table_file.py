"""Read a (position, temperature) table as people save it, or say why it is ambiguous.

The stages: bytes → lines (table_lines) → layout (table_layout) → cells → numbers → checked rows.
"""

import re
import warnings
from functools import lru_cache

from hookechain.errors import InputError, InputWarning
from hookechain.inputs.rows import Rows
from hookechain.inputs.table_layout import Columns, Layout, find_layout
from hookechain.inputs.table_lines import NUMBER, Line, lines_of
from hookechain.inputs.text import read_bytes

COLUMNS = ("position", "temperature")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")

Cells = tuple[int, str, str]  # a line's number, position and temperature


def read_table(file: str, columns: Columns | None = None, quantity: str = "temperature") -> Rows:
    """The file's (position, temperature) rows, or a source's with the power, sorted by position."""
    rows, warning = _parsed(read_bytes(file), file, columns, quantity)
    if warning:
        warnings.warn(warning, InputWarning, stacklevel=2)
    return rows


@lru_cache(maxsize=2)  # the cases of a sweep share their table
def _parsed(data: bytes, file: str, columns: Columns | None, quantity: str) -> tuple[Rows, str]:
    layout = find_layout(lines_of(data, file), columns, file, quantity)
    if layout.picked[0] == layout.picked[1]:
        raise InputError(f"{file}: position and {quantity} cannot be the same column")
    rows = rows_of(layout, file, "line", quantity)
    rows.path = file
    return rows, layout.warning


def rows_of(layout: Layout, source: str, unit: str, quantity: str = "temperature") -> Rows:
    """The checked numbers. A message names the `source`, and counts its lines or rows in `unit`."""
    cells = [_cells(line, layout, source, unit, quantity) for line in layout.rows]
    _check_decimal_mark(cells, source, unit)
    rows = ((number, _number(x), _number(value)) for number, x, value in cells)
    return Rows.checked(rows, source, unit, quantity)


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
