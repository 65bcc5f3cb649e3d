"""Result files: written whole or not at all, with checksums and their provenance inside."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from hookechain.errors import RunError
from hookechain.store import seal
from hookechain.store.files import atomic

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
_KEY = b"hookechain"


class _SharedList(list[Any]):
    """pandas copies a frame's metadata at each step, and a sweep's list of cases can be long."""

    def __deepcopy__(self, _: object) -> "_SharedList":
        return self


def _column(values: Any) -> pa.Array:
    if str(getattr(values, "dtype", "")) == "UInt64":  # pandas' whole numbers with gaps
        return pa.array(values)
    values = np.ascontiguousarray(values)
    if values.dtype.kind not in "iuf":
        return pa.array(values.tolist())
    # pa.array would import pandas, which takes longer than most jobs.
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(values)])


def write(path: Path, columns: "Mapping[str, Any] | pd.DataFrame", about: dict[str, Any]) -> None:
    names = list(columns)
    about = {"format_version": FORMAT_VERSION, "sealed": True} | about
    fingerprint = about.get("fingerprint", "0" * 32)
    table = pa.Table.from_arrays([_column(columns[name]) for name in names], names)
    metadata = {_KEY: json.dumps(about, sort_keys=True), seal.TABLE_KEY: seal.text(fingerprint)}
    # A dictionary of doubles only costs time and space.
    options = {"store_schema": False, "use_dictionary": ["time", "site"]}
    with atomic(path) as scratch, scratch.open("wb+") as stream:
        with pq.ParquetWriter(stream, table.schema, write_page_checksum=True, **options) as writer:
            writer.write_table(table)
            writer.add_key_value_metadata(metadata)
        seal.complete_table(stream, fingerprint)


def _read(path: Path, columns: list[str] | None = None) -> tuple[pa.Table, dict[str, Any]]:
    cure = "Delete it and run again: only it will be recomputed."
    try:
        with path.open("rb") as stream:
            fingerprint = seal.of_table(stream, whole=columns is None)
            file = pq.ParquetFile(
                stream,
                page_checksum_verification=True,
                pre_buffer=False,
                thrift_string_size_limit=seal.LONGEST_METADATA,
            )
            table = file.read(columns, use_threads=False)
        about = json.loads(table.schema.metadata[_KEY])
        if about.get("sealed") and not fingerprint:
            raise RunError("broken seal")
        newer = about["format_version"] > FORMAT_VERSION
    except FileNotFoundError:
        raise RunError(f"{path} is missing. Run the pipeline again to compute it.") from None
    except (OSError, ValueError, RunError, pa.ArrowException):
        raise RunError(f"{path} is truncated or damaged. {cure}") from None
    except (KeyError, TypeError, AttributeError):
        raise RunError(f"{path} is foreign: hookechain did not write it. {cure}") from None
    if newer:
        raise RunError(f"{path} has format {about['format_version']}: upgrade hookechain.")
    return table, about


def read_metadata(path: Path) -> dict[str, Any]:
    """Without reading the numbers."""
    _, about = _read(path, columns=[])
    return about


def read_arrays(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """A table of numbers as read-only arrays, and its metadata. It does not import pandas."""
    table, about = _read(path)
    columns = {name: np.from_dlpack(table[name].combine_chunks()) for name in table.column_names}
    return columns, about


def read_frame(path: Path) -> "pd.DataFrame":
    """A table, with its metadata in `.attrs`."""
    table, about = _read(path)
    frame: pd.DataFrame = table.to_pandas(use_threads=False)
    for name, column in zip(table.column_names, table.columns, strict=True):
        if column.type == pa.uint64() and column.null_count:  # as floats, seeds would lose digits
            frame[name] = column.to_pandas(integer_object_nulls=True).astype("UInt64")
    if "cases" in about.get("settings", ()):
        about["settings"]["cases"] = _SharedList(about["settings"]["cases"])
    frame.attrs.update(about)
    return frame
