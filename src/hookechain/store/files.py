"""Write a file whole or not at all, and keep arrays by name in one file with checksums."""

import os
import shutil
import uuid
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A scratch file that takes the place of `path` once it is complete and on the disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{uuid.uuid4().hex}.tmp")
    try:
        yield scratch
        with scratch.open("rb+") as stream:
            os.fsync(stream.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def clear_scratch(folder: Path) -> None:
    """Delete what killed jobs have half written."""
    for scratch in folder.glob(".*.tmp"):
        scratch.unlink(missing_ok=True)


def link(source: Path, target: Path) -> None:
    """Give a file a second name, or copy it where the file system has no hard links."""
    with atomic(target) as scratch:
        try:
            os.link(source.resolve(), scratch)
        except OSError:
            shutil.copyfile(source, scratch)


def save_arrays(file: Path, arrays: dict[str, Any]) -> None:
    with atomic(file) as scratch, scratch.open("wb") as stream:
        np.savez(stream, count_of_arrays=len(arrays), **arrays)


def load_arrays(file: Path, only: str = "") -> dict[str, Any] | None:
    """None if it is missing or damaged. With `only`, no other array is read or checked."""
    # A wrong byte in the archive's index can give any of these.
    damage = (zipfile.BadZipFile, zlib.error, ValueError, EOFError, RuntimeError, SyntaxError)
    try:
        with np.load(file) as archive:
            if only:
                return {only: archive[only]} if only in archive else None
            arrays = dict(archive) if archive.zip.testzip() is None else {}
    except (OSError, *damage):
        return None
    count = arrays.pop("count_of_arrays", None)
    return arrays if count == len(arrays) else None
