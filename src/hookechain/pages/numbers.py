"""Numbers and values as a reader should see them."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

_LONGEST = 32


def with_error(value: float, error: float) -> str:
    """The error has two digits, and the value ends at the same place."""
    if not (math.isfinite(value) and 0 < error < math.inf):
        return f"{value:.4g}"
    last = math.floor(math.log10(float(f"{error:.1e}"))) - 1
    first = math.floor(math.log10(max(abs(value), error)))
    if first - last > 9:  # such an error is only rounding
        return f"{value:.4g}"
    if last <= 0 and first >= -4:
        return f"{value:.{-last}f} ± {error:.{-last}f}"
    digits, unit = max(first - last, 0), 10.0**first
    return f"({value / unit:.{digits}f} ± {error / unit:.{digits}f})e{first}"


def _cut(text: str, start: int) -> str:
    part = text[start : start + _LONGEST]
    return "…" * (start > 0) + part + "…" * (start + _LONGEST < len(text))


def _text(value: Any, digits: int) -> str:
    if pd.isna(value):
        return "none"
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


def short_texts(values: Iterable[Any]) -> dict[Any, str]:
    """Long ones are cut to where they differ, and numbered if that is not enough."""
    distinct = list(dict.fromkeys(values))
    for digits in range(6, 18):
        texts = [_text(value, digits) for value in distinct]
        if len(set(texts)) == len(texts):
            break
    long = [text for text in texts if len(text) > _LONGEST]
    differing = (place for place, each in enumerate(zip(*long, strict=False)) if len({*each}) > 1)
    start = max(next(differing, 0) - 8, 0)
    short = [_cut(text, start) if len(text) > _LONGEST else text for text in texts]
    if len(set(short)) < len(set(texts)):
        short = [f"no. {number}: {text}" for number, text in enumerate(short, 1)]
    return dict(zip(distinct, short, strict=True))
