"""The tables of a sweep's cases as one tidy table, and back."""

import json
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd


def _column(values: list[Any]) -> list[Any]:
    """Numbers stay numbers, and a list of one stands for its item. Anything else is text."""
    if all(isinstance(value, list) and len(value) == 1 for value in values):
        values = [value[0] for value in values]
    if all(isinstance(value, int | float | None) for value in values):
        return [np.nan if value is None else value for value in values]
    return [
        value if isinstance(value, str) else json.dumps(value, sort_keys=True) for value in values
    ]


def stacked(tables: list[pd.DataFrame], cases: list[dict[str, Any]]) -> pd.DataFrame:
    """With a column for each swept key. Its metadata sums up their warnings."""
    rows = [len(table) for table in tables]
    whole = pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)
    for key in cases[0]:
        whole[key] = np.repeat(np.array(_column([case[key] for case in cases])), rows)
    found = Counter(text for table in tables for text in table.attrs.get("warnings", ()))
    warnings = [f"{text} ({count} of {len(cases)} cases)" for text, count in found.most_common(3)]
    if len(found) > len(warnings):
        warnings.append(f"{len(found) - len(warnings)} more such warnings are in the cases' tables")
    whole.attrs = {"warnings": warnings}
    return whole


def split(table: pd.DataFrame) -> dict[str, tuple[dict[str, Any], pd.DataFrame]]:
    """Each case's description and rows, by its name. Cases that were filtered out are left out."""
    cases = table.attrs["settings"]["cases"]
    keys = list(cases[0]["values"])
    columns = (np.array(_column([case["values"][key] for case in cases])) for key in keys)
    values = pd.DataFrame(dict(zip(keys, columns, strict=True)))
    numbered = table.merge(values.reset_index(names="case"), on=keys)
    described = values.to_dict("records")
    return {
        cases[index]["name"]: (cases[index] | {"values": described[index]}, rows)
        for index, rows in numbered.groupby("case")
    }
