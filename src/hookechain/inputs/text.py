"""Users' files as bytes and as text, however an editor saved them."""

from pathlib import Path

import charset_normalizer

from hookechain.errors import InputError

MAX_BYTES = 20_000_000
# Without this limit, a short text in a Windows code page can be taken for an Asian one. Latin-1
# stands for the other code pages, since numbers and keys are ASCII in all of them.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]
_ANY_MESS = 100.0  # rows of numbers and formulas do not look like language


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
    text = str(
        charset_normalizer.from_bytes(data, cp_isolation=_ENCODINGS, threshold=_ANY_MESS).best()
    )
    if "\0" in text:
        raise InputError(f"{file} is damaged, or is no text")
    for odd, plain in ("\ufeff", ""), ("\x1a", ""), ("\xa0", " "), ("\u2212", "-"):
        text = text.replace(odd, plain)
    return text
