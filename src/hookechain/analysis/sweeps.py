"""The tables of a sweep's cases as one tidy table, and back."""

import json
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from hookechain.errors import InputError

_CASES_KEY, _SHARED_KEY = "case_metadata", "shared_list"
_LONG = 1000  # items of a list that is stored once, however many cases have it


def is_sweep(table: pd.DataFrame) -> bool:
    return "cases" in table.attrs.get("settings", ())


def swept_keys(table: pd.DataFrame) -> set[str]:
    """Empty for the table of an experiment with no sweep."""
    return set(table.attrs["settings"]["cases"][0]["values"]) if is_sweep(table) else set()


def _set_apart(value: Any, shared: dict[str, int]) -> Any:
    """With each long list replaced by its number among the `shared` ones, which are JSON texts."""
    if isinstance(value, dict):
        return {key: _set_apart(each, shared) for key, each in value.items()}
    if isinstance(value, list) and len(value) > _LONG:
        return {_SHARED_KEY: shared.setdefault(json.dumps(value), len(shared))}
    return value


def packed_metadata(cases: list[dict[str, Any]]) -> dict[str, str]:
    """What a stacked table keeps of its cases' metadata. As text, pandas need not copy it."""
    keys = "settings", "energy_drift", "warnings", "kept_shards"
    shared: dict[str, int] = {}
    kept = [{key: _set_apart(case[key], shared) for key in keys if key in case} for case in cases]
    packed = {_CASES_KEY: json.dumps(kept, sort_keys=True)}
    return packed | {_SHARED_KEY: f"[{', '.join(shared)}]"} if shared else packed


def metadata_of_cases(table: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """By each case's name. Empty if the table is of a release that did not keep it."""
    if _CASES_KEY not in table.attrs:
        return {}
    shared = json.loads(table.attrs.get(_SHARED_KEY, "[]"))

    def put_back(value: dict[str, Any]) -> Any:
        return shared[value[_SHARED_KEY]] if _SHARED_KEY in value else value

    names = [case["name"] for case in table.attrs["settings"]["cases"]]
    return dict(zip(names, json.loads(table.attrs[_CASES_KEY], object_hook=put_back), strict=True))


def _column(key: str, cases: list[dict[str, Any]]) -> Any:
    """Numbers stay numbers, and a list of one stands for its item. Anything else is text."""
    values = [case[key] for case in cases]
    if key == "source.until":
        values = [np.inf if value == "inf" else value for value in values]
    if all(isinstance(value, list) and len(value) == 1 for value in values):
        values = [value[0] for value in values]
    if all(isinstance(value, int) for value in values) and max(values) >= 2**63:
        return np.array(values, dtype=np.uint64)  # seeds, which numpy would round to floats
    given = [value for value in values if value is not None]
    are_large = all(isinstance(value, int) for value in given) and max(given, default=0) > 2**53
    if are_large and len(given) < len(values):
        return pd.array(values, dtype="UInt64")
    if all(isinstance(value, int | float | None) for value in values):
        return np.array([np.nan if value is None else value for value in values])
    return np.array([v if isinstance(v, str) else json.dumps(v, sort_keys=True) for v in values])


def stacked(tables: list[pd.DataFrame], cases: list[dict[str, Any]]) -> pd.DataFrame:
    """With a column for each swept key. Its metadata has their settings and warnings."""
    rows = [len(table) for table in tables]
    whole = pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)
    for key in cases[0]:
        whole[key] = _column(key, cases).repeat(rows)
    found = Counter(text for table in tables for text in table.attrs.get("warnings", ()))
    warnings = [f"{text} ({count} of {len(cases)} cases)" for text, count in found.most_common(3)]
    if len(found) > len(warnings):
        warnings.append(f"{len(found) - len(warnings)} more such warnings are in the cases' tables")
    whole.attrs = {"warnings": warnings} | packed_metadata([table.attrs for table in tables])
    return whole


def split(table: pd.DataFrame) -> dict[str, tuple[dict[str, Any], pd.DataFrame]]:
    """Each case's description and rows, by its name. Cases that were filtered out are left out."""
    cases = table.attrs["settings"]["cases"]
    keys = list(cases[0]["values"])
    if missing := [key for key in keys if key not in table]:
        raise InputError(f"a sweep's table needs its column {missing[0]!r} to tell its cases apart")
    values = pd.DataFrame({key: _column(key, [case["values"] for case in cases]) for key in keys})
    changed = InputError(f"the columns {keys} hold values that are of no case of this sweep")
    try:
        numbered = table.drop(columns="case", errors="ignore").merge(
            values.reset_index(names="case"), on=keys
        )
    except ValueError:  # numbers were made text
        raise changed from None
    if len(numbered) < len(table):
        raise changed
    described = values.to_dict("records")
    return {
        cases[index]["name"]: (cases[index] | {"values": described[index]}, rows)
        for index, rows in numbered.groupby("case")
    }
