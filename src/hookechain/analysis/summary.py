"""The numbers that a run was for: the whole chain's, the conductivity, and means over seeds."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hookechain.analysis import power_law
from hookechain.analysis.case import Case, errors_in
from hookechain.analysis.conductivity import BATHS, conductivity
from hookechain.analysis.seeds import STREAM, is_seed, mean_over_seeds

CONDUCTIVITY, EXPONENT = "conductivity", "conductivity_exponent"
_NUMBERS = ["particles", "temperature", "time", "site", "value", "stderr", "spread"]
COLUMNS = ["quantity", "method", "way", *_NUMBERS, "note"]
# These keys set a chain's length, or only how it is sampled, so one power law may span them.
_OF_SIZE_OR_SAMPLING = re.compile(
    r".*\.(particles|repeat)|(snapshots|average|history|realizations|shard_size|time_step)\b.*"
)


def _of_whole_chain(case: Case) -> Iterator[dict[str, Any]]:
    last = case.at_time(case.last_time)
    own = case.values | {"method": case.method, "way": "", "note": "", STREAM: case.stream}
    own |= {"particles": case.chain.size if case.chain else np.nan, "time": case.last_time}
    if found := conductivity(case):
        yield own | found._asdict() | {"quantity": CONDUCTIVITY}
    for name, observable in case.observables.items():
        if observable.level and name != CONDUCTIVITY and last[name].notna().any():
            numbers = {"value": last[name].iloc[0], "stderr": errors_in(last, name)[0]}
            yield own | numbers | {"quantity": name}


def _groups(table: pd.DataFrame, keys: list[str]) -> Iterator[pd.DataFrame]:
    return (rows for _, rows in table.groupby(keys, dropna=False, sort=False))


def _over_seeds(rows: pd.DataFrame, seeds: list[str]) -> dict[str, Any]:
    """If one seed has no value, nor has their mean."""
    if len(missing := rows[rows["value"].isna()]):
        return dict(missing.iloc[0])
    value, stderr = mean_over_seeds(rows.rename(columns={"stderr": "error"}), seeds)
    return dict(rows.iloc[0]) | {"value": value, "stderr": stderr, "spread": rows["value"].std()}


def _exponents(table: pd.DataFrame, keys: list[str]) -> Iterator[dict[str, Any]]:
    """Of κ against the chain's length."""
    kept = [
        "quantity",
        "method",
        "way",
        *(k for k in keys if not _OF_SIZE_OR_SAMPLING.fullmatch(k)),
    ]
    for rows in _groups(table[table["way"] == BATHS].dropna(subset="value"), kept):
        if law := power_law.fitted(rows["particles"], rows["value"], rows["stderr"]):
            span = f"fitted over N = {rows['particles'].min():g} to {rows['particles'].max():g}"
            numbers = {"value": law.exponent, "stderr": law.stderr, "note": span}
            yield dict(rows[kept].iloc[0]) | numbers | {"quantity": EXPONENT}


def swept_keys(cases: list[Case]) -> tuple[list[str], list[str]]:
    """The seeds among them, and the others."""
    keys = list(dict.fromkeys(key for case in cases for key in case.values))
    return [key for key in keys if is_seed(key)], [key for key in keys if not is_seed(key)]


def of_whole_chain(cases: list[Case]) -> pd.DataFrame:
    """At each case's last snapshot. It has the `COLUMNS`, and one for each swept key but a seed."""
    seeds, keys = swept_keys(cases)
    table = pd.DataFrame([row for case in cases for row in _of_whole_chain(case)])
    if len(table) and seeds:
        groups = _groups(table, [*keys, "quantity", "method"])
        table = pd.DataFrame([_over_seeds(rows, seeds) for rows in groups])
    if len(table):
        table = pd.DataFrame([*table.to_dict("records"), *_exponents(table, keys)])
    return table.reindex(columns=[*keys, *COLUMNS]).astype(dict.fromkeys(_NUMBERS, float))


def spread_of(quantity: str) -> str:
    return f"{quantity} spread"  # with its space, it cannot be an observable's name


def averaged_over_seeds(cases: list[Case]) -> list[Case]:
    """Those that differ in seeds alone become one, with each quantity's mean and `spread_of` it."""
    seeds, keys = swept_keys(cases)
    alike: dict[Any, list[Case]] = {}
    for case in cases:
        values = tuple((key, case.values[key]) for key in keys if key in case.values)
        alike.setdefault((case.method, values), []).append(case)
    found = []
    for (method, values), (first, *others) in alike.items() if seeds else ():
        names = ["temperature", *first.observables]
        by_point = pd.concat([each.table for each in (first, *others)]).groupby(["time", "site"])
        table = by_point[names].mean().join(by_point[names].std().rename(columns=spread_of))
        found.append(Case(dict(values), method, table.reset_index(), first.settings, first.name))
    return found or cases


def _along_chain(case: Case) -> Iterator[pd.DataFrame]:
    last = case.at_time(case.last_time)
    for name in "temperature", *(n for n, each in case.observables.items() if not each.level):
        own = {"quantity": name, "method": case.method, "way": "", "note": ""}
        numbers = {"value": last[name], "spread": last[spread_of(name)]}
        yield last[["time", "site"]].assign(**case.values | own | numbers)


def summary(cases: list[Case]) -> pd.DataFrame:
    """With a swept seed, the last snapshot's mean and spread at each particle follow."""
    table = of_whole_chain(cases)
    means = averaged_over_seeds(cases) if swept_keys(cases)[0] else []
    parts = [table, *(part for case in means for part in _along_chain(case))]
    whole = pd.concat([part for part in parts if len(part)] or [table], ignore_index=True)
    return whole.reindex(columns=table.columns).astype({"particles": "Int64", "site": "Int64"})
