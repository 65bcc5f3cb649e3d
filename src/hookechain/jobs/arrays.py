"""Arrays by name in one file, which is written whole and has checksums."""

import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from hookechain.jobs.atomic import atomic


def save(file: Path, arrays: dict[str, Any]) -> None:
    with atomic(file) as scratch, scratch.open("wb") as stream:
        np.savez(stream, count_of_arrays=len(arrays), **arrays)


def load(file: Path) -> dict[str, Any] | None:
    """None if it is missing or damaged."""
    # A wrong byte in the archive's index can give any of these.
    damage = (zipfile.BadZipFile, zlib.error, ValueError, EOFError, RuntimeError, SyntaxError)
    try:
        with np.load(file) as archive:
            arrays = dict(archive) if archive.zip.testzip() is None else {}
    except (OSError, *damage):
        return None
    count = arrays.pop("count_of_arrays", None)
    return arrays if count == len(arrays) else None
