"""The page on a user's own experiments and sweeps."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from hookechain.analysis import sweeps
from hookechain.analysis.metrics import md_checks, md_verdict, resolution_in_words
from hookechain.methods.md.time_step import steps_in_words
from hookechain.model.observables import OBSERVABLES
from hookechain.pages.numbers import with_error
from hookechain.pages.page import TEMPLATES, render
from hookechain.pages.provenance import kept_shards, swept_values
from hookechain.store.spec import Settings

_MOST_CASES, _MOST_TIMES = 40, 8


def _with_error(row: pd.Series, quantity: str) -> str:
    error = row.get("stderr" if quantity == "temperature" else f"{quantity}_stderr", np.nan)
    return with_error(row[quantity], error)


def _of_one_time(rows: pd.DataFrame) -> dict[str, Any]:
    by_site = rows.set_index("site")
    found = dict[str, Any]()
    if by_site["temperature"].notna().any():
        hottest = by_site["temperature"].idxmax()
        if 0 in by_site.index:
            found["T of particle 0"] = _with_error(by_site.loc[[0]].iloc[0], "temperature")
        found["highest T"] = _with_error(by_site.loc[[hottest]].iloc[0], "temperature")
        found["at particle"] = str(hottest)
    for name, observable in OBSERVABLES.items():
        if name in rows and rows[name].notna().any():
            largest = rows.iloc[int(np.nanargmax(rows[name].abs()))]
            found[name if observable.level else f"largest {name}"] = _with_error(largest, name)
    return found


def main_numbers(tables: dict[str, pd.DataFrame], times: list[float]) -> list[dict[str, Any]]:
    """A row for each of these times and each method. With no times, it is the history's last."""
    found = []
    for time in times or [max(table["time"].max() for table in tables.values())]:
        for method, table in tables.items():
            if numbers := _of_one_time(table[table["time"] == time]):
                when = f"{time:g}" if np.isfinite(time) else "steady"
                found.append({"time": when, "method": method} | numbers)
    return found


def _snapshots(settings: Settings) -> list[float]:
    return [float(time) for time in settings["problem"].get("snapshots", ())]


def _numbers_of_experiment(solved: dict[str, pd.DataFrame]) -> tuple[list[dict[str, Any]], str]:
    """The rows, and a sentence on what they leave out."""
    times = _snapshots(next(iter(solved.values())).attrs["settings"])
    cut = f"These are the last {_MOST_TIMES} of {len(times)} snapshots."
    return main_numbers(solved, times[-_MOST_TIMES:]), cut if len(times) > _MOST_TIMES else ""


def _numbers_of_sweep(solved: dict[str, pd.DataFrame]) -> tuple[list[dict[str, Any]], str]:
    cases: dict[str, dict[str, Any]] = {}
    for method, table in solved.items():
        about = sweeps.metadata_of_cases(table)
        for name, (case, part) in sweeps.split(table).items():
            times = _snapshots(about[name]["settings"])[-1:]
            cases.setdefault(name, {"values": case["values"], "times": times, "tables": {}})
            cases[name]["tables"][method] = part
    rows = [
        case["values"] | row
        for case in list(cases.values())[:_MOST_CASES]
        for row in main_numbers(case["tables"], case["times"])
    ]
    if len(cases) <= _MOST_CASES:
        return rows, "This is the last snapshot of each case."
    return rows, f"This is the last snapshot of the first {_MOST_CASES} of {len(cases)} cases."


def _check_of_md(md: pd.DataFrame, metrics: pd.DataFrame) -> dict[str, Any]:
    checks = md_checks(metrics)
    cases = sweeps.metadata_of_cases(md).values() or [md.attrs]
    return {
        "steps": steps_in_words(case["settings"]["time_step"] for case in cases),
        "verdict": md_verdict(checks) if len(checks) else "",
        "resolution": resolution_in_words(metrics),
        "drift": metrics["value"][metrics["metric"] == "energy_drift"].max(),
    }


def _section(name: str, settings: Settings, tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    """`tables` are those of this experiment or sweep, by their kind."""
    solved = {kind: table for kind, table in tables.items() if {"time", "temperature"} <= {*table}}
    swept = name in settings["sweeps"]
    own = settings["sweeps" if swept else "experiments"][name]
    rows, extent = (_numbers_of_sweep if swept else _numbers_of_experiment)(solved)
    warnings = [text for table in tables.values() for text in table.attrs.get("warnings", ())]
    return {
        "name": name,
        "sweep": swept_values(own) if swept else "",
        "warnings": list(dict.fromkeys(warnings)),
        "notes": settings["notes"][name],
        "md": _check_of_md(tables["md"], tables["metrics"]) if "md" in tables else None,
        "numbers": pd.DataFrame(rows),
        "extent": extent,
        "files": [f"{kind}.parquet" for kind in tables],
        "settings": yaml.safe_dump(own, default_flow_style=None, allow_unicode=True),
        "code": {method: table.attrs["code"][:12] for method, table in solved.items() if not swept},
        "kept": kept_shards(tables.get("md")),
    }


def own_page(settings: Settings, tables: dict[str, pd.DataFrame], files: dict[str, Path]) -> str:
    """`tables` and `files` are named like "mine/md" and "mine/overview"."""
    sections = []
    for name in sorted([*settings["experiments"], *settings["sweeps"]]):
        own = {Path(key).name: t for key, t in tables.items() if key.startswith(f"{name}/")}
        sections.append(_section(name, settings, own) | {"overview": files[f"{name}/overview"]})
    return render(TEMPLATES / "own.html.j2", settings, sections=sections)
