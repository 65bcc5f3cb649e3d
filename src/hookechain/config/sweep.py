"""Expand an experiment's `sweep` into cases, as plain keys and values.

A case differs from its experiment in the swept keys alone. Whatever would change more is refused.
"""

import math
from itertools import product
from typing import Any

from hookechain.config.layers import merged
from hookechain.errors import InputError
from hookechain.model.chain import Chain
from hookechain.model.value import flattened, validated

MAX_CASES = 5000
_DEEPEST = 12
_SIDES = ("left", "right")


def _axes(sweep: dict[Any, Any]) -> dict[str, list[Any]]:
    axes: dict[str, list[Any]] = {}
    for path, values in flattened(sweep):
        if values is None:
            continue
        if values == []:
            raise InputError("has no values", f"sweep.{path}")
        if path in axes:
            raise InputError("is given twice, in two spellings; keep one", f"sweep.{path}")
        axes[path] = list(values) if isinstance(values, list | tuple) else [values]
    return axes


def cases_of(sweep: Any) -> list[dict[str, Any]]:
    """Each case's values by their paths, from a list of cases or from the values of each key."""
    axes = _axes(sweep) if isinstance(sweep, dict) else {}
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


def entry_of_case(base: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
    """The experiment's keys, with those of one case set."""
    changes = []
    for path, value in values.items():
        if path.count(".") > _DEEPEST:
            raise InputError("no key lies so deep", f"{path:.40}…")
        whole_end = path.rpartition(".")[2] in ("ends", *_SIDES)
        changes += [(path, value)] if whole_end else _single_changes(path, value)
    entry = base
    for path, value in sorted(changes, key=_turn):
        entry = with_value(entry, path, value)
    _check_chain_is_kept(base, entry, dict(changes))
    for path, value in changes:
        if not _holds(entry, path, merged(None, value)):
            raise InputError("another swept key sets or replaces it too; keep one of them", path)
    return entry


def _single_changes(path: str, value: Any) -> list[tuple[str, Any]]:
    """Nested keys as paths. A shape stays with its keys, since it decides which are inherited."""
    if not isinstance(value, dict) or not value or "shape" in value:
        return [(path, value)]
    changes = []
    for key, part in value.items():
        changes += _single_changes(f"{path}.{key}", part)
    return changes


def _turn(change: tuple[str, Any]) -> tuple[bool, bool, str]:
    """A shape comes before its keys, and an end after the materials that a named end matches."""
    path, _ = change
    return path.startswith("chain.ends"), not path.endswith(".shape"), path


def _check_chain_is_kept(base: Any, entry: Any, changes: dict[str, Any]) -> None:
    """`particles` and `segments` displace each other, and would take the materials with them."""
    for key in "segments", "mass", "stiffness":
        path = f"chain.{key}"
        lost = value_at(base, path) is not None and value_at(entry, path) is None
        if not lost or path in changes:
            continue
        if key == "segments" and "chain.particles" in changes:
            raise InputError(
                "would replace the segments by a uniform chain. Sweep chain.repeat, or one "
                "segment's size, as in chain.segments.0.particles",
                "chain.particles",
            )
        if "chain.segments" in changes:
            raise InputError("goes with 'particles'; give each segment its own", path)


def _holds(entry: Any, path: str, asked: Any) -> bool:
    """Whether all that was asked for is still there. Other swept keys may have added to it."""
    found = value_at(entry, path)
    if asked is None or str(found) == str(asked):
        return True
    if isinstance(asked, dict):
        return all(_holds(entry, f"{path}.{key}", part) for key, part in asked.items())
    if isinstance(asked, list | tuple):
        return all(_holds(entry, f"{path}.{index}", item) for index, item in enumerate(asked))
    return isinstance(asked, str) and isinstance(found, dict)  # a named end, with a part swept


def with_value(data: Any, path: str, value: Any) -> Any:
    """A copy with one key set. A number in the path picks from a list, counting from 0."""
    key, _, rest = path.partition(".")
    if isinstance(data, list | tuple) or key.isdecimal():
        return _with_item(data, key, rest, value)
    old = dict(data) if isinstance(data, dict) else {}
    if key == "ends" and rest:
        return old | {key: _ends_with_value(old, rest, value)}
    if rest:
        return old | {key: with_value(old.get(key), rest, value)}
    if key in ("ends", *_SIDES):  # an end that is given as a whole inherits no part
        old.pop(key, None)
    return merged(old, {key: value})


def _with_item(data: Any, key: str, rest: str, value: Any) -> list[Any]:
    if data is None or isinstance(data, dict):
        raise InputError(f"'{key}' picks an item of a list, but the experiment has no list there")
    items = list(data) if isinstance(data, list | tuple) else [data]
    if not (key.isdecimal() and int(key) < len(items)):
        raise InputError(f"'{key}' is not among the list's items 0 to {len(items) - 1}")
    item = items[int(key)]
    items[int(key)] = with_value(item, rest, value) if rest else merged(item, value)
    return items


def _has_sides(ends: Any) -> bool:
    return isinstance(ends, dict) and any(side in ends for side in _SIDES)


def _by_side(ends: Any) -> dict[str, Any]:
    """One end may stand for both."""
    return dict(ends) if _has_sides(ends) else dict.fromkeys(_SIDES, ends)


def _ends_with_value(chain: dict[str, Any], path: str, value: Any) -> Any:
    """Set one end, or a part of one, or with no side in the path that part of both."""
    ends = chain.get("ends")
    if path in _SIDES:
        return with_value(_by_side(ends) if ends else None, path, value)
    if ends == "periodic":
        raise InputError(
            "a ring has no ends; to open it, sweep chain.ends as a whole", "chain.ends"
        )
    side, _, part = path.partition(".")
    sides = _by_side(ends)
    if side in _SIDES:
        return sides | {side: with_value(_parts_of_end(chain, side), part, value)}
    left, right = (with_value(_parts_of_end(chain, side), path, value) for side in _SIDES)
    if left == right and not _has_sides(ends):
        return left
    return sides | {"left": left, "right": right}


def _parts_of_end(chain: dict[str, Any], side: str) -> Any:
    """A named end as its spring and dashpot, so that sweeping one of them keeps the other."""
    end = _by_side(chain.get("ends")).get(side)
    if end is None or isinstance(end, dict):
        return end
    walls = validated(Chain, chain | {"ends": end}, "chain").walls
    return walls[_SIDES.index(side)].model_dump(exclude_defaults=True)


def value_at(data: Any, path: str) -> Any:
    """None if there is none."""
    key, _, rest = path.partition(".")
    if isinstance(data, list | tuple) and key.isdecimal() and int(key) < len(data):
        found = data[int(key)]
    else:
        found = data.get(key) if isinstance(data, dict) else None
    if key == "ends" and rest:
        return _value_at_ends(found, rest)
    return value_at(found, rest) if rest else found


def _value_at_ends(ends: Any, path: str) -> Any:
    """One end stands for both sides, and a path with no side gives what both have in common."""
    sides = _by_side(ends)
    if path.partition(".")[0] in _SIDES:
        return value_at(sides, path)
    left, right = (value_at(sides.get(side), path) for side in _SIDES)
    return left if left == right else None
