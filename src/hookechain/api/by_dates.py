"""Open a folder in which only earlier releases have run, so that it has no record of its plan."""

import json
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from hookechain.analysis import sweeps
from hookechain.errors import InputWarning, RunError
from hookechain.store import parquet

# Files that are copied together get dates this close, in no order that says which is newest.
_SAME_MOMENT_SECONDS = 1.0


def newest_tables(folder: Path, experiment: str) -> dict[str, pd.DataFrame]:
    """Those that belong together with the newest one. `folder` holds the experiments."""
    files = sorted((folder / experiment).glob("*.parquet"))
    if not files:
        return _of_finished_cases(folder, experiment)
    files = [file for file in files if file.stem != "response"]
    kept: dict[str, pd.DataFrame] = {}
    for file in _newest_first(files):
        table = _table(file)
        if all(_belong_together(table, other) for other in kept.values()):
            kept[file.stem] = table
    if left_out := [file.name for file in files if file.stem not in kept]:
        warnings.warn(
            f"{experiment}: left out {', '.join(left_out)}, of another config than the newest "
            f"table, {next(iter(kept))}.parquet. No file was deleted",
            InputWarning,
            stacklevel=3,
        )
    return dict(sorted(kept.items()))


def _finished_case(folder: Path, about: dict[str, Any]) -> dict[str, pd.DataFrame]:
    """Its tables, if it has them all with the settings that were planned."""
    files = [folder / about["case"]["name"] / f"{kind}.parquet" for kind in about["tables"]]
    if not all(file.exists() for file in files):
        return {}
    tables = {file.stem: parquet.read_frame(file) for file in files}
    planned = about["settings"]
    return tables if all(_agree(t.attrs["settings"], planned) for t in tables.values()) else {}


def _of_finished_cases(folder: Path, sweep: str) -> dict[str, pd.DataFrame]:
    """Of a sweep whose run ended before its tables were stacked."""
    if not (file := folder / sweep / ".cases.json").exists():
        return {}
    described = json.loads(file.read_text("utf-8"))
    found = [(about["case"], _finished_case(folder, about)) for about in described]
    stacked = {}
    for kind in sorted({kind for _, tables in found for kind in tables}):
        cases = [case for case, tables in found if kind in tables]
        parts = [tables[kind] for _, tables in found if kind in tables]
        stacked[kind] = sweeps.stacked(parts, [case["values"] for case in cases])
        stacked[kind].attrs |= {"method": kind, "settings": {"cases": cases}}
    if missing := [case["values"] for case, tables in found if stacked and not tables]:
        warnings.warn(
            f"{sweep}: only {len(found) - len(missing)} of {len(found)} cases have finished. "
            f"The first of the others is {missing[0]}",
            InputWarning,
            stacklevel=4,
        )
    return stacked


def _newest_first(files: list[Path]) -> list[Path]:
    """The metrics win a tie, since every complete run brings them up to date."""

    def date(file: Path) -> float:
        return file.stat().st_mtime + (_SAME_MOMENT_SECONDS if file.stem == "metrics" else 0)

    return sorted(files, key=date, reverse=True)


def _table(file: Path) -> pd.DataFrame:
    table = parquet.read_frame(file)
    table.attrs["method"] = file.stem
    if sweeps.is_sweep(table) and not sweeps.metadata_of_cases(table):
        # Earlier releases kept a case's settings only in its own file, which may be gone.
        cases = [Path(case["name"]).name for case in table.attrs["settings"]["cases"]]
        with suppress(RunError):
            found = [parquet.read_metadata(file.parent / "cases" / c / file.name) for c in cases]
            table.attrs |= sweeps.packed_metadata(found)
    return table


def _settings_by_case(table: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Under the name "" for an experiment with no sweep. Settings that are not known are empty."""
    settings = table.attrs.get("settings", {})
    if not sweeps.is_sweep(table):
        return {"": settings}
    known = sweeps.metadata_of_cases(table)
    names = [case["name"] for case in settings["cases"]]
    return {name: known[name]["settings"] if known else {} for name in names}


def _belong_together(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    if sweeps.swept_keys(one) != sweeps.swept_keys(other):
        return False
    ones, others = _settings_by_case(one), _settings_by_case(other)
    # Only the metrics are sure to have all the cases: a method may apply to some.
    if one.attrs["method"] == "metrics" and others.keys() - ones.keys():
        return False
    if other.attrs["method"] == "metrics" and ones.keys() - others.keys():
        return False
    return all(_agree(ones[case], others[case]) for case in ones.keys() & others.keys())


def _agree(one: dict[str, Any], other: dict[str, Any]) -> bool:
    """A table records only the settings that it depends on, so compare those that both have."""
    shared = one.keys() & other.keys() & {"problem", "seed", "time_step"}
    if "seed" in shared:
        shared.add("name")  # of the random stream
    if "engine" in one and "engine" in other:  # the audit has its own number of realizations
        shared.add("realizations")
    return all(one.get(key) == other.get(key) for key in shared)
