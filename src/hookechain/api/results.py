"""The frames that a user passes to `compare` or `plot`, and what their metadata says of them."""

import base64
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import pandas as pd

from hookechain.analysis import sweeps
from hookechain.errors import InputError, RunError
from hookechain.inputs.rows import Rows
from hookechain.methods.registry import METHODS
from hookechain.model.problem import Problem
from hookechain.store import spec

Results: TypeAlias = pd.DataFrame | Mapping[str, pd.DataFrame]
Tables = dict[str, pd.DataFrame]
ROWS_IN_ATTRS = {"profile": "rows", "source": "source_rows"}


def method_of(table: pd.DataFrame) -> str:
    """Or another kind of table, such as metrics."""
    return str(table.attrs.get("method", ""))


def of_methods(tables: Tables) -> Tables:
    """Those that hold temperatures at (time, site) points."""
    return {name: table for name, table in tables.items() if method_of(table) in METHODS}


def gathered(results: tuple[Results, ...], named: Mapping[str, Results]) -> Tables:
    """By the name that each was given, or else by its method. A repeated name gets a number."""
    tables: Tables = {}
    for given, result in *(("", result) for result in results), *named.items():
        for name, table in _frames(given, result):
            if "settings" not in getattr(table, "attrs", ()) or not isinstance(table, pd.DataFrame):
                raise InputError("expected a result of hookechain, with its settings in .attrs")
            unique = name
            count = 1
            while unique in tables:
                count += 1
                unique = f"{name} {count}"
            tables[unique] = _tidy(unique, table)
    if not tables:
        raise InputError("give at least one result")
    return tables


def _frames(given: str, result: Results) -> list[tuple[str, pd.DataFrame]]:
    if isinstance(result, pd.DataFrame):
        return [(given or method_of(result), result)]
    if not isinstance(result, Mapping):
        raise InputError(f"expected results as data frames, got {result!r:.60}")
    # The summary is made of the others, and is found anew from them.
    return [(f"{given} {name}".strip(), t) for name, t in result.items() if name != "summary"]


def _tidy(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """Undo an index or a sorting of the user's."""
    levels = [level for level in table.index.names if level is not None and level not in table]
    table = (table.reset_index(levels) if levels else table).reset_index(drop=True)
    if method_of(table) not in METHODS:
        return table
    for column in "time", "site", "temperature":
        if column not in table or table[column].dtype.kind not in "iuf":
            raise InputError(f"{name} needs its column of numbers {column!r}")
    if table.empty:
        raise InputError(f"{name} has no rows")
    return table.sort_values(["time", "site"], kind="stable", ignore_index=True)


def _table_rows(data: spec.Settings, key: str, given: Iterable[pd.DataFrame]) -> Rows | None:
    """A long table's rows are not in the settings: a call keeps them, and a run its `initial`."""
    digest = spec.DIGESTS[key]
    column = "temperature" if key == "profile" else "power"
    for table in given:
        theirs = table.attrs["settings"].get("problem", {})
        if digest not in data or theirs.get(digest) != data[digest]:
            continue
        if ROWS_IN_ATTRS[key] in table.attrs:
            return Rows.unpacked(base64.b64decode(table.attrs[ROWS_IN_ATTRS[key]]))
        if method_of(table) == "initial":
            heat = table[table["site"] >= 0] if theirs[key]["mirrored"] else table
            heights = (heat[column] / theirs[key][column]).tolist()
            return Rows(
                zip((heat["site"] * theirs[key].get("spacing", 1.0)).tolist(), heights, strict=True)
            )
    return None


def problem_of(table: pd.DataFrame, given: Iterable[pd.DataFrame]) -> Problem | None:
    """None if its profile or its source is a table whose rows none of the given frames has."""
    data = table.attrs["settings"]["problem"]
    frames = list(given)
    at_hand = {key: rows for key in spec.DIGESTS if (rows := _table_rows(data, key, frames))}
    try:
        return spec.decode_problem(data, at_hand)
    except RunError:
        return None


def cases_of(table: pd.DataFrame) -> list[tuple[dict[str, Any], pd.DataFrame]]:
    """Each case of a sweep's table: its values, and its rows as a result of their own."""
    metadata = sweeps.metadata_of_cases(table)
    if not metadata:
        raise InputError(
            "this sweep does not record its cases' settings: pass all that `load` gave"
        )
    values = {case["name"]: case["values"] for case in table.attrs["settings"]["cases"]}
    cases = []
    for name, (_, rows) in sweeps.split(table).items():
        rows = rows.reset_index(drop=True)
        rows.attrs = metadata[name] | {"method": method_of(table)}
        cases.append((values[name], rows))
    return cases
