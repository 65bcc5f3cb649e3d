"""The second stage of reading a table: which lines are rows, and which columns are ours.

A header decides if it names both columns, fits the rows and is no title. With none there must be
two columns, position first, and nothing above them that suggests otherwise. Every doubt is an error
that offers `columns`.
"""

import json
import re
from itertools import product
from typing import NamedTuple

import numpy as np

from hookechain.errors import InputError
from hookechain.inputs.table_lines import NUMBER, SEPARATORS, Line

Columns = tuple[str | int, str | int]
_KNOWN: dict[str, tuple[Columns, ...]] = {
    quantity: (("position", quantity), ("site", quantity))
    for quantity in ("temperature", "power", "value")
}
# These only hint at a column's meaning: t may be a time.
_POSITION = re.compile(r"(x|z|r|n|site|pos[a-z]*|coord[a-z]*|dist[a-z]*)(?![a-z])", re.I)
_TEMPERATURE = re.compile(r"([cv]_)?(t|kt|temp[a-z]*)(?![a-z])", re.I)
_STARTS_AS_ROW = re.compile(r"[\s\"',;]*[+-]?[.,]?\d[\d.,eEdD+-]*([\s\"',;]|$)")
_ROWS_TO_FIT = 1000
# A line whose names are apart by spaces is a sentence if it has one of these between them.
_PROSE = {
    "against",
    "along",
    "and",
    "as",
    "at",
    "by",
    "each",
    "for",
    "from",
    "in",
    "of",
    "on",
    "or",
}
_PROSE |= {"over", "per", "the", "to", "versus", "vs", "vs.", "with", "&", "/", "-", "+"}
_VALUE = re.compile(r"[+-]?[.,]?\d|(nan|inf|n/?a)$|#", re.I)


class Layout(NamedTuple):
    rows: list[Line]
    separator: str
    picked: tuple[int, int]  # the position's column and the temperature's, from 0
    width: int
    offer: str = ""  # how to settle a doubt
    names: tuple[str, ...] = ()  # of all the columns, if they are known
    doubt: str = ""  # that is too small for a refusal


def plain_name(name: str) -> str:
    """Without its case and its unit."""
    return re.sub(r"\s*(\(.*\)|\[.*\])$", "", name).casefold()


def _matches(column: str | int, names: list[str]) -> list[int]:
    if isinstance(column, int):
        return [column - 1]
    exact = [index for index, name in enumerate(names) if name == column]
    return exact or [
        index for index, name in enumerate(names) if plain_name(name) == plain_name(column)
    ]


def _separator(rows: list[Line]) -> str:
    """The first that makes numbers of the first row."""
    line = Line(0, rows[0].text.partition("#")[0] if rows else "")
    for separator in SEPARATORS:
        cells = [cell for cell in line.cells(separator) if cell]
        if len(cells) > 1 and all(map(NUMBER.fullmatch, cells)):
            return separator
    return next((separator for separator in SEPARATORS if separator in line.text.strip()), ",")


def _width(cells: list[str]) -> int:
    return max((index for index, cell in enumerate(cells, 1) if cell), default=0)


def _rows(lines: list[Line], above: list[Line], file: str) -> list[Line]:
    """Without comments, and without the line with which LAMMPS opens each block."""
    rows = [line for line in lines if not line.comment]
    if not (rows and any(line.comment and "Number-of-" in line.text for line in above)):
        return rows
    count = [*rows[0].cells(" "), ""][1]
    if count != str(len(rows) - 1):
        raise InputError(
            f"{file}, line {rows[0].number}: a block of {count} rows starts here, but "
            f"{len(rows) - 1} lines follow. Of several time blocks, keep the one to use"
        )
    return rows[1:]


def _is_title(names: list[str]) -> bool:
    words = (word for name in names for word in name.casefold().split()[:1])
    return any(word in _PROSE for word in words)


def _names_above(above: list[Line], width: int) -> list[str]:
    splits = (line.cells(separator) for line in reversed(above) for separator in SEPARATORS)
    return next((names for names in splits if _width(names) == width and not _is_title(names)), [])


def _offer(names: list[str], quantity: str) -> str:
    """A `columns` for these names: our best guess, for the user to confirm."""
    names = [name for name in names if name]
    hot = next(filter(_TEMPERATURE.match, names), None)
    place = next(filter(_POSITION.match, names), None)
    place = place or next((name for name in names if name != hot), None)
    hot = hot or next((name for name in reversed(names) if name != place), None)
    pair = [n if re.fullmatch(r"[A-Za-z]\w*", n) else json.dumps(n) for n in (place, hot) if n]
    guess = ", ".join(pair) if len(pair) == 2 else "1, 2"
    return f"Say which are position and {quantity}, by name or number, as in columns: [{guess}]"


def _header(line: Line, choices: tuple[Columns, ...]) -> tuple[str, list[str], Columns] | None:
    """The separator, the names and the choice, if this line has the columns of one."""
    text = line.text.casefold()
    for choice in choices:
        if all(plain_name(column) in text for column in choice if isinstance(column, str)):
            for separator in SEPARATORS:
                names = line.cells(separator)
                if all(_matches(column, names) for column in choice) and not _is_title(names):
                    return separator, names, choice
    return None


def _has_row_names(rows: list[Line], separator: str, width: int) -> bool:
    """R gives each row a name, in a column that the header leaves out."""
    return all(
        _width(cells := row.cells(separator)) == width + 1
        and (row.text.startswith('"') or (separator != "," and cells[0] == str(count)))
        for count, row in enumerate(rows, 1)
    )


def _by_header(
    lines: list[Line], choices: tuple[Columns, ...], file: str, quantity: str
) -> Layout | None:
    words = re.compile("|".join(re.escape(plain_name(c)) for c in choices[0] if isinstance(c, str)))
    mentions = (i for i, line in enumerate(lines) if words.search(line.text.casefold()))
    headers = {i: found for i in mentions if (found := _header(lines[i], choices))}
    if not headers:
        return None
    # A title can mention both columns too: take the last such line before the numbers.
    later = range(min(headers) + 1, len(lines))
    end = next((i for i in later if _STARTS_AS_ROW.match(lines[i].text)), len(lines))
    before = [i for i in headers if i < end]
    index = max([i for i in before if not lines[i].comment] or before)
    header = lines[index]
    separator, names, choice = headers[index]
    where = f"{file}, line {header.number}"
    rows = _rows(lines[index + 1 :], lines[:end], file)
    place, hot = (_matches(column, names) for column in choice)
    if header.comment:  # numpy.savetxt's, whatever the separator of the rows
        separator = _separator(rows)
    if choices in _KNOWN.values() and len(names) > 2 and rows:
        fits = len(rows[0].cells(_separator(rows))) >= len(names)
        if not fits and ("site" in choice or header.comment):
            return None  # prose that happens to have the words
    for line in lines[:index]:
        if sum(bool(NUMBER.fullmatch(c)) for c in line.cells(separator)) == len(names) and (
            not line.comment
        ):
            raise InputError(f"{file}, line {line.number}: there are numbers above the header")
    for column, indices in zip(choice, (place, hot), strict=True):
        if len(indices) > 1:
            raise InputError(f"{where}: two columns are named '{column}'. {_offer([], quantity)}")
    while rows and not any(map(_VALUE.match, rows[0].cells(separator))):
        del rows[0]  # units or remarks, as Origin writes them
    if not rows:
        raise InputError(f"{where}: there are no rows under the header")
    shift = _has_row_names(rows, separator, _width(names))
    picked = place[0] + shift, hot[0] + shift
    widest = max(len(row.cells(separator)) for row in rows[:_ROWS_TO_FIT])
    if max(picked) < widest < _width(names) and not (widest == 2 and all(names[:2])):
        raise InputError(
            f"{where}: the header has {_width(names)} columns, and the rows have {widest}. "
            f"{_offer([], quantity)}"
        )
    all_names = ("",) * shift + tuple(names)
    return Layout(rows, separator, picked, _width(names) + shift, _offer([], quantity), all_names)


def _doubt(line: Line, title: bool, separator: str) -> bool:
    """Whether a line above two unnamed columns may give them another meaning."""
    splits = ([cell for cell in line.cells(s) if cell] for s in (separator, *SEPARATORS))
    first, second = next((cells for cells in splits if len(cells) == 2), ("", ""))
    values = line.comment and "=" in line.text
    if values or (_POSITION.match(first) and _TEMPERATURE.match(second)):
        return False
    units = re.match(r"\W*\w+\s*[(\[].*[)\]]\W*\w+\s*[(\[]", line.text)
    if _POSITION.match(second) or (_TEMPERATURE.match(first) and (units or first == "T")):
        return True
    if re.match(r'@\s*xaxis\s+label\s+"temp|[^@]*?\btemp.*\bposition', line.text, re.I):
        return True
    # Two words may be a title, or other names for the columns in an unknown order.
    cells = sum(map(bool, line.cells(separator))) if title else 0
    return cells == 2 or (cells > 2 and separator != " ")


def _is_pandas_header(first: list[str], above: list[Line]) -> bool:
    """Whether the first row could be the names that pandas gives to unnamed columns."""
    return len(first) > 1 and first == [str(n) for n in range(len(first))] and not above


def _continues_into(rows: list[list[str]]) -> bool:
    """Whether the other rows show that a first row `0,1` is one of them.

    They do if they are too few for a table, go on at its height, or keep its spacing. They do not
    if they write whole numbers as 2.0.
    """
    cells = [cell.replace(",", ".") for row in rows[1:] for cell in row[:2]]
    if any(cell.endswith(".0") for cell in cells):
        return False
    try:
        x, heights = np.array(cells, dtype=float).reshape(-1, 2).T
    except ValueError:  # the rows' own check will name the line
        return True
    steps = np.diff(x, prepend=0)
    return len(x) < 2 or bool(x[0] > 0 and (heights[0] == 1 or np.allclose(steps, steps[0], 1e-3)))


def _by_place(
    lines: list[Line], columns: tuple[int, int] | None, file: str, quantity: str
) -> Layout:
    def is_row(line: Line) -> bool:
        cells = line.cells(_separator([line])) if columns and not line.comment else []
        ours = [cells[n - 1] for n in columns or () if n <= len(cells)]
        return bool(_STARTS_AS_ROW.match(line.text)) or any(map(NUMBER.fullmatch, ours))

    start = next((i for i, line in enumerate(lines) if is_row(line)), len(lines))
    above = lines[:start]
    rows = _rows(lines[start:], lines[:start], file)
    if not rows:
        words = tuple(re.split(r"\W", line.text.strip('"').lower())[0] for line in lines)
        if words in (*_KNOWN["temperature"], *_KNOWN[quantity]):
            raise InputError(f"{file}: the table is transposed. Write a row for each position")
        raise InputError(
            f"{file}: found no header 'position,{quantity}' and no rows of numbers. "
            f"{_offer([], quantity)}"
        )
    separator = _separator(rows)
    first = rows[0].cells(separator)
    where = f"{file}, line {rows[0].number}"
    names = _names_above(above, _width(first))
    if columns:
        picked = columns[0] - 1, columns[1] - 1
        return Layout(rows, separator, picked, _width(first), names=tuple(names))
    offer = _offer(names, quantity)
    doubt = ""
    if _is_pandas_header(first, above):
        doubt = (
            f"{where}: '0' and '1' may be a row, or pandas' names for unnamed columns. If they are "
            "names, give columns: ['0', '1']; if a row, columns: [1, 2]"
        )
        if len(first) > 2 or not _continues_into([row.cells(separator) for row in rows]):
            raise InputError(doubt)
    if _width(first) > 2 and len(rows) == 2 and not names:
        raise InputError(
            f"{where}: more than 2 columns, in two rows: the table seems transposed. Write a row "
            f"for each position, as numpy.column_stack does. Is it not? {offer}"
        )
    titles = [line for line in above if not line.comment]
    for line in above:
        if _doubt(line, line in titles[-1:], separator):
            raise InputError(
                f"{file}, line {line.number}: {line.text.strip()!r:.60} does not name the columns "
                f"'position' and '{quantity}'. {offer}"
            )
    return Layout(
        rows, separator, (0, 1), 2, offer, doubt=doubt and f"{doubt}. It is read as a row"
    )


def sites_and_other(lines: list[Line]) -> Columns | None:
    """The two names of a header that has `site` or `n`, and one more column."""
    for line, separator in product(lines[:_ROWS_TO_FIT], SEPARATORS):
        names = [name for name in line.cells(separator) if name]
        sites = [name for name in names if plain_name(name) in ("site", "n")]
        if len(names) == 2 and len(sites) == 1:
            return sites[0], names[1 - names.index(sites[0])]
    return None


def find_layout(
    lines: list[Line], columns: Columns | None, file: str, quantity: str = "temperature"
) -> Layout:
    """A source's `quantity` is the power, which may also stand under the name of a temperature."""
    if columns is None:
        for name in dict.fromkeys((quantity, "temperature")):
            if layout := _by_header(lines, _KNOWN[name], file, quantity):
                return layout
        return _by_place(lines, None, file, quantity)
    # On the command line every value is text, so digits are names only in pandas' header.
    first = [cell for cell in lines[0].cells(_separator(lines)) if cell] if lines else []
    if first == [str(n) for n in range(len(first))] and set(columns) <= set(first):
        return _by_header(lines, (columns,), file, quantity) or _by_place(
            lines, None, file, quantity
        )
    place, hot = (int(c) if str(c).isdecimal() else c for c in columns)
    if isinstance(place, int) and isinstance(hot, int):
        if min(place, hot) < 1:
            raise InputError(f"{file}: columns count from 1; put a name such as '0' in quotes")
        return _by_place(lines, (place, hot), file, quantity)
    if layout := _by_header(lines, ((place, hot),), file, quantity):
        return layout
    raise InputError(
        f"{file}: no line names the columns {place!r} and {hot!r}. {_offer([], quantity)}"
    )
