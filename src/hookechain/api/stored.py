"""Open the tables that a run has stored."""

import os
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from hookechain.analysis import sweeps
from hookechain.api.by_dates import newest_tables
from hookechain.errors import InputError, InputWarning
from hookechain.model.value import suggestion
from hookechain.store import parquet, planned, seal

Tables = dict[str, pd.DataFrame]


def load(experiment: str, results: str | Path = "results") -> Tables:
    """An experiment's tables by name: md, exact, metrics, … Each has its metadata in `.attrs`.

    A table that is not the one which the last run planned is left out, with a warning.
    """
    folder = Path(os.path.expanduser(results)) / "experiments"
    top = folder / experiment.partition("/")[0]  # a sweep keeps the record of its cases
    if (top / planned.FILE).exists():
        tables = _as_planned(folder, experiment, _Record(top))
        fault = f"holds no table of {experiment!r} as the last run planned it; finish that run"
    else:
        tables = newest_tables(folder, experiment)
        names = sorted({file.parent.name for file in folder.glob("*/*.parquet")})
        hint = suggestion(experiment, names) if names else "run the pipeline first"
        fault = f"holds no experiment {experiment!r}; {hint}"
    if not tables:
        raise InputError(f"{folder} {fault}")
    return tables


def load_claims(results: str | Path = "results") -> pd.DataFrame:
    """The verdicts on the paper's claims."""
    return parquet.read_frame(Path(os.path.expanduser(results)) / "claims.parquet")


class _Record:
    """What the last run planned in the folder of an experiment or a sweep."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.fingerprints, self.cases, self.tables = planned.read(folder)

    def is_current(self, file: Path) -> bool:
        wanted = self.fingerprints.get(file.relative_to(self._folder).as_posix())
        if wanted is None or not file.exists():
            return False
        found = seal.fingerprint_in(file)
        if found is None:
            parquet.read_metadata(file)  # a damaged table is an error, and no leftover
        return found == wanted


def _as_planned(folder: Path, experiment: str, record: _Record) -> Tables:
    files = sorted((folder / experiment).glob("*.parquet"))
    files = [file for file in files if file.stem != "response"]
    tables = {file.stem: parquet.read_frame(file) for file in files if record.is_current(file)}
    kinds = {kind for of_case in record.tables for kind in of_case}
    if "/" not in experiment and not kinds <= tables.keys():
        tables = _of_finished_cases(folder, experiment, record) | tables
    for kind, table in tables.items():
        table.attrs["method"] = kind
    if left_out := [file.name for file in files if file.stem not in tables]:
        warnings.warn(
            f"{experiment}: left out {', '.join(left_out)}, of another config or code than the "
            "last run planned. No file was deleted",
            InputWarning,
            stacklevel=3,
        )
    return dict(sorted(tables.items()))


def _of_finished_cases(folder: Path, sweep: str, record: _Record) -> Tables:
    """Of a sweep whose run ended before its tables were stacked."""
    finished: list[tuple[dict[str, Any], dict[str, Path]]] = []
    missing = []
    for case, kinds in zip(record.cases, record.tables, strict=True):
        files = {kind: folder / case["name"] / f"{kind}.parquet" for kind in kinds}
        if all(map(record.is_current, files.values())):
            finished.append((case, files))
        else:
            missing.append(case["values"])
    stacked = {}
    for kind in {kind for _, files in finished for kind in files}:
        cases = [case for case, files in finished if kind in files]
        parts = [parquet.read_frame(files[kind]) for _, files in finished if kind in files]
        stacked[kind] = sweeps.stacked(parts, [case["values"] for case in cases])
        stacked[kind].attrs["settings"] = {"cases": cases}
    if finished and missing:
        warnings.warn(
            f"{sweep}: only {len(finished)} of {len(record.cases)} cases have finished. "
            f"The first of the others is {missing[0]}",
            InputWarning,
            stacklevel=4,
        )
    return stacked
