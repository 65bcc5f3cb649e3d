"""Read a (position, temperature) table as people save it, or say why it is ambiguous."""

import codecs
import csv
import re
from pathlib import Path

from hookechain.errors import InputError
from hookechain.model.rows import Rows

MAX_BYTES = 20_000_000
COLUMNS = ("position", "temperature")
_SEPARATORS = ("\t", ";", ",", " ")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_STARTS_AS_DATA = re.compile(r"[\s\"',;]*[+-]?[.,]?\d[\d.,eE+-]*([\s\"',;]|$)")
_COLUMN_NAME = re.compile(r"(position|temperature)\s*(\(.*\)|\[.*\])?")
_MAYBE_SWAPPED = re.compile(
    r"\W*(t\W+(x|n|site)|temp\w*\W+(x|n|site|pos\w*)|\w+\W+pos\w*)\W*", re.I
)
_SPREADSHEET_ERROR = re.compile(r'#(N/[AD]|NV|[A-Z/0]+[!?]|#{3,})"?[,;\s]+"?[\d.]')
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

Line = tuple[int, str]


def read_table(file: str) -> Rows:
    """The file's (position, temperature) rows, sorted by position."""
    lines = [
        (number, line)
        for number, line in enumerate(re.split(r"\r\n|\r|\n", _text(file)), 1)
        if line.strip(" \t,;\"'")
    ]
    cells = _cells_under_header(lines, file) or _cells_without_header(lines, file)
    _check_decimal_mark(cells, file)
    rows = [(n, float(x.replace(",", ".")), float(y.replace(",", "."))) for n, x, y in cells]
    return Rows.checked(rows, file, "line")


def _text(file: str) -> str:
    try:
        with Path(file).expanduser().open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot read {file}: {getattr(error, 'strerror', error)}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{file} is larger than the limit of {MAX_BYTES // 10**6} MB")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"PAR1", b"\x93NUMPY")):
        raise InputError(f"{file} is a workbook or another binary file; save it as CSV")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) // 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{file} is damaged {encoding} text: {error.reason}") from None
        # Numbers and column names are ASCII, which all Windows code pages agree on.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    for odd, plain in ("\ufeff", ""), ("\x1a", ""), ("\xa0", " "), ("\u2212", "-"):
        text = text.replace(odd, plain)
    return text


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        # A unit in brackets belongs to the column name before it.
        line = re.sub(r"\s+(\([^)]*\)|\[[^]]*\])", "", line.replace("\t", " ").strip())
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    return [cell.strip().strip("'") for cell in cells]


def _is_comment(line: str) -> bool:
    line = line.lstrip(' \t"')
    return line.startswith(("#", "%", "//")) and not _SPREADSHEET_ERROR.match(line)


def _header(line: str) -> tuple[str, list[str]] | None:
    """The separator and the column names, if this line names both columns."""
    line = line.lower().lstrip("#% ")
    if all(column in line for column in COLUMNS):
        for separator in _SEPARATORS:
            cells = _split(line, separator)
            names = [name[1] if (name := _COLUMN_NAME.fullmatch(c)) else c for c in cells]
            if set(COLUMNS) <= set(names):
                return separator, names
    return None


def _cells_under_header(lines: list[Line], file: str) -> list[tuple[int, str, str]]:
    headers = [(i, found) for i, (_, line) in enumerate(lines) if (found := _header(line))]
    if not headers:
        return []
    # A title can mention both columns too: take the last such line before the numbers.
    data_starts = next(
        (i for i in range(headers[0][0], len(lines)) if _STARTS_AS_DATA.match(lines[i][1])),
        len(lines),
    )
    above = [header for header in headers if header[0] <= data_starts]
    index, (separator, names) = ([h for h in above if not _is_comment(lines[h[0]][1])] or above)[-1]
    data = [line for line in lines[index + 1 :] if not _is_comment(line[1])]
    if _is_comment(lines[index][1]):
        # numpy.savetxt writes its header as a comment, whatever the delimiter of the data.
        separator = _separator(data)
        prose = len(names) > 2 and data and len(_split(data[0][1], separator)) != len(names)
        if prose and names.index(COLUMNS[0]) < names.index(COLUMNS[1]):
            return []
    for number, line in lines[:index]:
        if sum(bool(_NUMBER.fullmatch(cell)) for cell in _split(line, separator)) == len(names):
            raise InputError(f"{file}, line {number}: there are numbers above the header")
    for column in COLUMNS:
        if names.count(column) > 1:
            raise InputError(f"{file}, line {lines[index][0]}: two columns are named '{column}'")
    if not data:
        raise InputError(f"{file}, line {lines[index][0]}: there are no rows under the header")
    return [_pick(line, separator, names, file) for line in data]


def _cells_without_header(lines: list[Line], file: str) -> list[tuple[int, str, str]]:
    start = next((i for i, (_, line) in enumerate(lines) if _STARTS_AS_DATA.match(line)), None)
    if start is None:
        raise InputError(f"{file}: found no header 'position,temperature' and no rows of numbers")
    data = [line for line in lines[start:] if not _is_comment(line[1])]
    separator = _separator(data)
    last_title = max((n for n, line in lines[:start] if not _is_comment(line)), default=None)
    for number, line in lines[:start]:
        cells = sum(map(bool, _split(line, separator))) if number == last_title else 0
        # Two words may be a title, or other names for the columns in an unknown order.
        if cells == 2 or (cells > 2 and separator != " ") or _MAYBE_SWAPPED.fullmatch(line):
            raise InputError(
                f"{file}, line {number}: {line.strip()!r:.60} does not name the columns "
                "'position' and 'temperature'; put these names in a header"
            )
    return [_pick(line, separator, list(COLUMNS), file) for line in data]


def _separator(data: list[Line]) -> str:
    """The first separator that makes a pair of numbers of the first row."""
    line = data[0][1].partition("#")[0] if data else ""
    for separator in _SEPARATORS:
        cells = [cell for cell in _split(line, separator) if cell]
        if len(cells) > 1 and all(_NUMBER.fullmatch(cell) for cell in cells):
            return separator
    return next((separator for separator in _SEPARATORS if separator in line.strip()), ",")


def _pick(line: Line, separator: str, names: list[str], file: str) -> tuple[int, str, str]:
    number, text = line
    where = f"{file}, line {number}"
    cells = _split(re.sub(r'\s+#[^",;\t]*$', "", text), separator)
    width = max(index for index, name in enumerate(names, 1) if name)
    if any(cells[width:]):
        raise InputError(
            f"{where}: more than {width} columns. Name every column in a header; "
            "with decimal commas, separate the columns by semicolons"
        )
    if separator == " " and 2 <= len(cells) < width:
        raise InputError(f"{where}: {len(cells)} values under {width} column names")
    cells += [""] * width
    position, temperature = (cells[names.index(column)] for column in COLUMNS)
    for column, cell in zip(COLUMNS, (position, temperature), strict=True):
        if not cell:
            raise InputError(f"{where}: the {column} is missing")
        if not _NUMBER.fullmatch(cell):
            raise InputError(f"{where}: the {column} {cell!r:.40} is not a plain number")
    return number, position, temperature


def _check_decimal_mark(cells: list[tuple[int, str, str]], file: str) -> None:
    """1,250 is 1.25 or 1250. Take it as a decimal only if another number shows the mark."""
    numbers = [(number, cell) for number, *pair in cells for cell in pair]
    commas = [(number, cell) for number, cell in numbers if "," in cell]
    points = [(number, cell) for number, cell in numbers if "." in cell]
    if commas and points:
        raise InputError(
            f"{file}, line {commas[0][0]}: {commas[0][1]!r} has a comma, but {points[0][1]!r} on "
            f"line {points[0][0]} has a point. Use one decimal mark and no thousands separator"
        )
    if commas and all(_MAYBE_THOUSANDS.fullmatch(cell) for _, cell in commas):
        number, cell = commas[0]
        raise InputError(
            f"{file}, line {number}: {cell!r} may be {cell.replace(',', '.')} or "
            f"{cell.replace(',', '')}. Write it as one of these"
        )
