"""Expand an experiment's `sweep` into cases, as plain keys and values."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

from hookechain.errors import InputError
from hookechain.model.layers import merged

MAX_CASES = 5000


def _axes(sweep: dict[Any, Any], prefix: str = "") -> Iterator[tuple[str, list[Any]]]:
    for key, values in sweep.items():
        if isinstance(values, dict):  # chain: {beta: […]} for chain.beta
            yield from _axes(values, f"{prefix}{key}.")
        elif values == []:
            raise InputError("has no values", f"sweep.{prefix}{key}")
        elif values is not None:
            yield f"{prefix}{key}", list(values) if isinstance(values, list | tuple) else [values]


def cases_of(sweep: Any) -> list[dict[str, Any]]:
    """Each case's values by their paths, from a list of cases or from the values of each key."""
    axes = dict(_axes(sweep)) if isinstance(sweep, dict) else {}
    listed = isinstance(sweep, list | tuple) and all(isinstance(c, dict) and c for c in sweep)
    if not (axes or (listed and sweep)):
        raise InputError(
            "expected {key: [values], …} for all combinations, or a list of {key: value, …}",
            "sweep",
        )
    count = len(sweep) if listed else math.prod(map(len, axes.values()))
    if count > MAX_CASES:
        raise InputError(f"{count:,} cases; the limit is {MAX_CASES:,}", "sweep")
    if listed:
        return [{str(key): value for key, value in case.items()} for case in sweep]
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def with_value(data: Any, path: str, value: Any) -> Any:
    """A copy with one key set. A number in the path picks from a list, counting from 0."""
    key, _, rest = path.partition(".")
    if isinstance(data, list | tuple):
        if not (key.isdecimal() and int(key) < len(data)):
            raise InputError(f"'{key}' is not among the list's items 0 to {len(data) - 1}")
        item = with_value(data[int(key)], rest, value) if rest else merged(data[int(key)], value)
        return [*data[: int(key)], item, *data[int(key) + 1 :]]
    old = dict(data) if isinstance(data, dict) else {}
    if key in ("left", "right") and data and not old.keys() & {"left", "right"}:
        old = {"left": data, "right": data}  # one end stood for both
    if rest:
        return old | {key: with_value(old.get(key), rest, value)}
    if key in ("ends", "left", "right"):  # an end is one value, whose parts are not inherited
        old.pop(key, None)
    return merged(old, {key: value})


def value_at(data: Any, path: str) -> Any:
    """None if there is none."""
    for key in path.split("."):
        if isinstance(data, list | tuple) and key.isdecimal() and int(key) < len(data):
            data = data[int(key)]
        else:
            data = data.get(key) if isinstance(data, dict) else None
    return data
