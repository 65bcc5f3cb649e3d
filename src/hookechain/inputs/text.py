"""Users' files as bytes and as text, however an editor saved them."""

import codecs
from pathlib import Path

from hookechain.errors import InputError

MAX_BYTES = 20_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(file: str | Path) -> bytes:
    try:
        with Path(file).expanduser().open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot read {file}: {getattr(error, 'strerror', error)}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{file} is larger than the limit of {MAX_BYTES // 10**6} MB")
    return data


def decoded(data: bytes, file: str | Path) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) // 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{file} is damaged {encoding} text: {error.reason}") from None
        # Numbers and keys are ASCII, which all Windows code pages agree on.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    for odd, plain in ("\ufeff", ""), ("\x1a", ""), ("\xa0", " "), ("\u2212", "-"):
        text = text.replace(odd, plain)
    return text
