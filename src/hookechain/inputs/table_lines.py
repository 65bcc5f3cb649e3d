"""The first stage of reading a table: any supported file as numbered lines of cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from hookechain.errors import InputError
from hookechain.inputs.text import decoded

MAX_ROWS = 5_000_000
SEPARATORS = ("\t", ";", ",", " ")
# Fortran writes 1.0D+01, and leaves the letter out of 1.0-100.
NUMBER = re.compile(
    r"[+-]?(\d++[.,]?\d*+|[.,]\d++)([eEdD][+-]?\d+)?|[+-]?\d?\.\d++[+-]\d{3}", re.ASCII
)
_SPREADSHEET_ERROR = re.compile(r'#(N/[AD]|NV|[A-Z/0]+[!?]|#{3,})"?[,;\s]+"?[\d.]')
_UNIT = re.compile(r"(?<!\s)\s++(\([^()]*\)|\[[^][]*\])")


class Line(NamedTuple):
    number: int
    text: str

    @property
    def comment(self) -> bool:
        text = self.text.lstrip(' \t"')
        return text.startswith(("#", "%", "//", "@", "!")) and not _SPREADSHEET_ERROR.match(text)

    def cells(self, separator: str) -> list[str]:
        text = self.text.lstrip("#%/! ") if self.comment else self.text
        if "#" in text:
            text = re.sub(r'\s+#[^",;\t]*$', "", text)
        if separator == " ":  # a unit in brackets belongs to the name before it
            text = _UNIT.sub("", text.replace("\t", " ").strip())
        cells = text.split(separator.strip(" ") or None)
        if '"' in text:
            try:
                cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
            except csv.Error:
                cells = [text]
        return [cell.strip().strip("'") for cell in cells]


def _named(names: Iterable[str]) -> list[str]:
    """A header that cannot be taken for a row, even if its names are numbers."""
    first, *others = names
    return [f"# {first}" if NUMBER.fullmatch(first) else first, *others]


def _npy(stream: io.BytesIO) -> Iterator[Iterable[Any]]:
    array = np.load(stream, allow_pickle=False)
    if array.ndim != (1 if array.dtype.names else 2):
        raise InputError(f"it has the shape {array.shape}, not a row for each position")
    if array.dtype.names:
        yield _named(array.dtype.names)
    yield from (array.astype(float) if array.dtype.kind in "iu" else array).tolist()


def _parquet(stream: io.BytesIO) -> Iterator[Iterable[Any]]:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(stream)
    if file.metadata.num_rows > MAX_ROWS:
        raise InputError(f"it has more than the limit of {MAX_ROWS:,} rows")
    frame = with_index(file.read(use_threads=False).to_pandas(use_threads=False))
    yield _named(map(str, frame.columns))
    yield from frame.astype(object).where(frame.notna(), None).itertuples(index=False)


def with_index(frame: Any) -> Any:
    """A data frame's named index is one more column, unless it repeats a column."""
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    return frame.reset_index(levels) if levels else frame


def _refuse_uncomputed(written: Any, computed: Any) -> None:
    """A program that only writes workbooks leaves each formula's result blank, or 0."""
    written.reset_dimensions()
    rows = zip(written.iter_rows(), computed.iter_rows(), strict=True)
    pairs = (pair for both in islice(rows, MAX_ROWS) for pair in zip(*both, strict=True))
    results = [result for cell, result in pairs if cell.data_type == "f"]
    is_blank = any(each.value is None and each.data_type == "n" for each in results)
    if is_blank or (results and all(each.value == 0 for each in results)):
        raise InputError(
            f"the formulas of the sheet {written.title!r} were never computed. Open it in a "
            "spreadsheet program and save it, or write the numbers themselves"
        )


def _xlsx(stream: io.BytesIO) -> Iterator[Iterable[Any]]:
    import openpyxl

    book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
    as_written = openpyxl.load_workbook(stream, read_only=True)
    filled = {}
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs write wrong ones
        _refuse_uncomputed(as_written[sheet.title], sheet)
        rows = list(islice(sheet.iter_rows(values_only=True), MAX_ROWS + 1))
        if sum(any(isinstance(cell, int | float) for cell in row) for row in rows) > 1:
            filled[sheet.title] = rows
    if len(filled) > 1:
        raise InputError(f"the sheets {', '.join(map(repr, filled))} all hold numbers; keep one")
    yield from next(iter(filled.values()), None) or book.worksheets[0].iter_rows(values_only=True)


_BINARY = {b"\x93NUMPY": _npy, b"PAR1": _parquet, b"PK\x03\x04": _xlsx}


def _with_tabs(cells: Iterable[Any]) -> str:
    return "\t".join("" if cell is None else " ".join(str(cell).split()) for cell in cells)


def _texts(data: bytes, file: str) -> list[str]:
    if data.startswith((b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(f"{file} is compressed, or an old workbook; save it as CSV or .xlsx")
    reader = next((reader for mark, reader in _BINARY.items() if data.startswith(mark)), None)
    if reader is None:
        return re.split(r"\r\n|\r|\n", decoded(data, file))
    try:
        return [_with_tabs(row) for row in islice(reader(io.BytesIO(data)), MAX_ROWS + 1)]
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except Exception as error:  # each library has its own ways to say "damaged"
        kind = reader.__name__[1:]
        raise InputError(f"{file} is no readable .{kind} ({error!s:.80}); save it as CSV") from None


def lines_of(data: bytes, file: str) -> list[Line]:
    """Those that are not blank. A binary file's rows become lines with tabs."""
    texts = _texts(data, file)
    if len(texts) > MAX_ROWS:
        raise InputError(f"{file} has more than the limit of {MAX_ROWS:,} rows")
    # An & ends a set in GROMACS's files.
    return [Line(n, text) for n, text in enumerate(texts, 1) if text.strip(" \t,;\"'&")]


def lines_of_columns(names: list[str], columns: list[list[Any]]) -> list[Line]:
    """A table that is in memory. The header is line 0, so that a row's line is its number."""
    rows = [_named(names), *zip(*columns, strict=True)]
    return [Line(number, _with_tabs(row)) for number, row in enumerate(rows)]
