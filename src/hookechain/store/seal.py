"""The fingerprint inside a result, with checksums.

A seal holds the fingerprint and two CRC-32s: of the part that planning reads, which is a table's
footer or the whole of any other file, and of the rest. A CSV file holds nothing but its numbers, so
the picture that is drawn from it vouches for it.
"""

import hashlib
import os
import re
import zlib
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from hookechain.errors import RunError

_SEAL = re.compile(rb"hookechain-seal ([0-9a-f]{32}) ([0-9a-f]{8}) ([0-9a-f]{8})")
_SUFFIXES = (".parquet", ".png", ".pdf", ".html", ".txt", ".zip")
_AFTER_METADATA = 8  # bytes: its length, and the format's mark
LONGEST_METADATA = 2**31 - 1
TABLE_KEY = b"hookechain.seal"


def text(fingerprint: str, front: int = 0, rest: int = 0) -> bytes:
    return f"hookechain-seal {fingerprint} {front:08x} {rest:08x}".encode()


def _wrapped(seal: bytes, suffix: str) -> tuple[bytes, bytes]:
    """A seal as a comment in this kind of file, and what it stands before, if not at the end."""
    if suffix == ".png":
        chunk = b"tEXtComment\0" + seal
        return (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4), b"\0\0\0\0IEND"
    if suffix == ".zip":  # it ends with its comment's length, 0. Those two bytes join the comment
        return (len(seal) + 2).to_bytes(2, "little") + seal, b"\0\0"
    if suffix == ".pdf":
        return b"%" + seal + b"\n", b"startxref"
    return (b"<!-- %s -->\n" if suffix == ".html" else b"# %s\n") % seal, b""


def added(data: bytes, suffix: str, fingerprint: str) -> bytes:
    """A figure, a page, a text or an archive, sealed."""
    if suffix == ".csv":
        return data
    comment, before = _wrapped(text(fingerprint, zlib.crc32(data)), suffix)
    place = data.rfind(before)
    return data[:place] + comment + data[place:]


def of_data(csv: bytes) -> str:
    """What a picture must hold, to vouch for the CSV file of its own name."""
    return f"the data with the SHA-256 {hashlib.sha256(csv).hexdigest()}"


def removed(data: bytes, suffix: str) -> tuple[bytes, str | None]:
    """The content, and its fingerprint if the seal is intact."""
    for found in _SEAL.finditer(data):
        plain = data.replace(_wrapped(found[0], suffix)[0], b"")
        if added(plain, suffix, found[1].decode()) == data:
            return plain, found[1].decode()
    return data, None


def _footer(stream: BinaryIO) -> tuple[bytes, bytes]:
    """A Parquet file's bytes from its metadata to its end, and the seal in that metadata."""
    metadata = pq.ParquetFile(stream, thrift_string_size_limit=LONGEST_METADATA).metadata
    stream.seek(-metadata.serialized_size - _AFTER_METADATA, os.SEEK_END)
    return stream.read(), (metadata.metadata or {}).get(TABLE_KEY, b"")


def _body_checksum(stream: BinaryIO, tail: bytes) -> int:
    left = stream.seek(-len(tail), os.SEEK_END)
    checksum = 0
    stream.seek(0)
    while chunk := stream.read(min(left, 2**20)):
        left = left - len(chunk)
        checksum = zlib.crc32(chunk, checksum)
    return checksum


def complete_table(stream: BinaryIO, fingerprint: str) -> None:
    """Fill in the checksums of a Parquet file that was written with `text(fingerprint)`."""
    tail, _ = _footer(stream)
    seal = text(fingerprint, zlib.crc32(tail), _body_checksum(stream, tail))
    stream.seek(tail.rindex(text(fingerprint)) - len(tail), os.SEEK_END)
    stream.write(seal)


def of_table(stream: BinaryIO, whole: bool = False) -> str | None:
    """A table's fingerprint, or None if it has no seal. A broken seal is an error."""
    tail, seal = _footer(stream)
    if not (found := _SEAL.fullmatch(seal)):
        return None
    blank = tail.replace(found[0], text(found[1].decode()))
    if zlib.crc32(blank) != int(found[2], 16) or (
        whole and _body_checksum(stream, tail) != int(found[3], 16)
    ):
        raise RunError("wrong checksum")
    return found[1].decode()


def fingerprint_in(path: Path, whole: bool = False) -> str | None:
    """None for a file that is missing, cut short, edited or not ours.

    Of a table, only the footer is checked unless `whole` is set.
    """
    suffix = path.suffix
    try:
        if suffix == ".csv":
            picture, fingerprint = removed(path.with_suffix(".png").read_bytes(), ".png")
            return fingerprint if of_data(path.read_bytes()).encode() in picture else None
        if suffix not in _SUFFIXES:
            return None
        with path.open("rb") as stream:
            if suffix == ".parquet":
                return of_table(stream, whole)
            return removed(stream.read(), suffix)[1]
    except (OSError, ValueError, RunError, pa.ArrowException):
        return None
