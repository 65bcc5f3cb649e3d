"""The page on a user's own experiments and sweeps."""

from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from hookechain.analysis import summary, sweeps
from hookechain.analysis.case import Case, cases_in
from hookechain.analysis.metrics import md_checks, md_verdict, resolution_in_words
from hookechain.methods.md.time_step import steps_in_words
from hookechain.methods.registry import METHODS
from hookechain.pages.numbers import short_texts, with_error
from hookechain.pages.page import TEMPLATES, render
from hookechain.pages.provenance import kept_shards, swept_values
from hookechain.store.spec import Settings

_MOST_CASES, _MOST_TIMES = 40, 8


def _with_error(row: pd.Series, quantity: str) -> str:
    error = row.get("stderr" if quantity == "temperature" else f"{quantity}_stderr", np.nan)
    return with_error(row[quantity], error)


def _of_one_time(rows: pd.DataFrame, local: list[str]) -> dict[str, Any]:
    by_site = rows.set_index("site")
    found = dict[str, Any]()
    if by_site["temperature"].notna().any():
        hottest = by_site["temperature"].idxmax()
        if 0 in by_site.index:
            found["T of particle 0"] = _with_error(by_site.loc[[0]].iloc[0], "temperature")
        found["highest T"] = _with_error(by_site.loc[[hottest]].iloc[0], "temperature")
        found["at particle"] = str(hottest)
    for name in local:
        if rows[name].notna().any():
            largest = rows.iloc[int(np.nanargmax(rows[name].abs()))]
            found[f"largest {name}"] = _with_error(largest, name)
    return found


def main_numbers(cases: list[Case], most_times: int) -> list[dict[str, Any]]:
    """A row for each case's last snapshots, or else for the last time of its history."""
    labels = {key: short_texts(case.values[key] for case in cases) for key in cases[0].values}
    places = {name: place for place, name in enumerate(dict.fromkeys(c.name for c in cases))}
    found = []
    for case in cases:
        local = [name for name, each in case.observables.items() if not each.level]
        values = {key: labels[key][value] for key, value in case.values.items()}
        for time in case.snapshots[-most_times:] or [case.last_time]:
            if numbers := _of_one_time(case.at_time(time), local):
                row = values | {"time": _when(time), "method": case.method} | numbers
                found.append(((places[case.name], time), row))
    return [row for _, row in sorted(found, key=itemgetter(0))]


def _when(time: float) -> str:
    return "steady" if time == np.inf else "" if np.isnan(time) else f"{time:g}"


def _numbers(solved: dict[str, pd.DataFrame]) -> tuple[list[dict[str, Any]], str]:
    """The rows, and a sentence on what they leave out."""
    cases = [case for method, table in solved.items() for case in cases_in(method, table)]
    if not cases[0].values:
        count = len(cases[0].snapshots)
        cut = f"These are the last {_MOST_TIMES} of {count} snapshots."
        return main_numbers(cases, _MOST_TIMES), cut if count > _MOST_TIMES else ""
    names = list(dict.fromkeys(case.name for case in cases))
    rows = main_numbers([case for case in cases if case.name in names[:_MOST_CASES]], 1)
    if len(names) <= _MOST_CASES:
        return rows, "This is the last snapshot of each case."
    return rows, f"This is the last snapshot of the first {_MOST_CASES} of {len(names)} cases."


def _summary_shown(table: pd.DataFrame) -> pd.DataFrame:
    """Its numbers of the whole chain, with a column for each quantity, and exponents first."""
    keys = [key for key in table if key not in summary.COLUMNS]
    labels = {key: short_texts(table[key]) for key in keys}
    table = table[table["site"].isna()].sort_values("time", key=pd.notna, kind="stable")
    rows: dict[Any, dict[str, str]] = {}
    for row in table.to_dict("records"):
        own = {key: "" if pd.isna(row[key]) else labels[key][row[key]] for key in keys}
        own["method"] = row["method"]
        text = "none" if pd.isna(row["value"]) else with_error(row["value"], row["stderr"])
        if not pd.isna(row["spread"]):
            text += f", spread {row['spread']:.2g}"
        place = *(str(row[key]) for key in keys), row["method"]
        rows.setdefault(place, own)[row["quantity"]] = text
    return pd.DataFrame(list(rows.values())[: 2 * _MOST_CASES])


def _withheld(table: pd.DataFrame) -> list[str]:
    """A sentence for each reason why a conductivity is not given."""
    rows = table[table["quantity"] == summary.CONDUCTIVITY]
    reasons = rows["note"][rows["value"].isna()].value_counts()
    return [
        f"No κ is given{f' in {count} of {len(rows)} rows' * (len(rows) > count)}: {reason}"
        for reason, count in reasons.items()
    ]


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
    solved = {kind: table for kind, table in tables.items() if kind in METHODS}
    swept = name in settings["sweeps"]
    own = settings["sweeps" if swept else "experiments"][name]
    rows, extent = _numbers(solved)
    summed_up = tables.get("summary", summary.of_whole_chain([]))
    warnings = [text for table in tables.values() for text in table.attrs.get("warnings", ())]
    return {
        "name": name,
        "sweep": swept_values(own) if swept else "",
        "warnings": list(dict.fromkeys(warnings)),
        "notes": settings["notes"][name],
        "md": _check_of_md(tables["md"], tables["metrics"]) if "md" in tables else None,
        "summary": _summary_shown(summed_up),
        "withheld": _withheld(summed_up),
        "numbers": pd.DataFrame(rows),
        "extent": extent,
        "files": [f"{kind}.parquet" for kind in tables],
        "settings": yaml.safe_dump(own, default_flow_style=None, allow_unicode=True),
        "code": {method: table.attrs["code"][:12] for method, table in solved.items() if not swept},
        "kept": kept_shards(tables.get("md")),
    }


def _both_ways(tables: dict[str, pd.DataFrame]) -> bytes | None:
    """One figure of all the conductivities, if they come from baths and from equilibrium."""
    parts = [
        table[table["quantity"] == summary.CONDUCTIVITY].assign(experiment=Path(key).parent.name)
        for key, table in tables.items()
        if Path(key).name == "summary"
    ]
    if len({way for part in parts for way in part["way"]}) < 2:
        return None
    from hookechain.pages import against_key, sheet, style  # matplotlib is slow to import

    table = pd.concat(parts, ignore_index=True)
    keys = ["experiment", *(key for key in table if key not in summary.COLUMNS), "method"]
    with style.applied(), style.below_the_users():
        panels = against_key.panel_of(table, keys, style.PLAIN_UNITS.of(summary.CONDUCTIVITY))
        return sheet.as_tile(panels[0]) if panels else None


def own_page(settings: Settings, tables: dict[str, pd.DataFrame], files: dict[str, Path]) -> str:
    """`tables` and `files` are named like "mine/md" and "mine/overview"."""
    sections = []
    for name in sorted([*settings["experiments"], *settings["sweeps"]]):
        own = {Path(key).name: t for key, t in tables.items() if key.startswith(f"{name}/")}
        sections.append(_section(name, settings, own) | {"overview": files[f"{name}/overview"]})
    return render(
        TEMPLATES / "own.html.j2", settings, sections=sections, both_ways=_both_ways(tables)
    )
