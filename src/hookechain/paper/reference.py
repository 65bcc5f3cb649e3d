"""Hold a run against the committed numbers of the default one. No verdict reads them."""

import json
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import fdtr, fdtrc, ndtri

from hookechain.analysis.agreement import critical_score
from hookechain.analysis.sameness import differences
from hookechain.api.results import problem_of
from hookechain.store.locations import REFERENCE
from hookechain.store.spec import decode_problem

# Engines, shard sizes and CPUs differ by rounding, which stays below 1e-11.
TOLERANCE = 1e-9
SAME = "same settings"
STATISTICAL = "other random numbers"
OTHER = "not comparable"


def _largest_difference(ours: pd.DataFrame, theirs: pd.DataFrame) -> float:
    gaps = (ours - theirs).abs()
    stored = theirs[gaps.columns].notna()
    for term in {"slow", "fast"} & set(gaps):  # only a run's own snapshots have them
        stored[term] &= ours[term].notna()
    return float(gaps.to_numpy()[stored.to_numpy()].max())


def _score(ours: pd.Series, theirs: pd.Series, *counts: int) -> float:
    """For normal ρ, two runs' ratio follows Fisher's law. Uniform ρ has lighter tails."""
    ratio = ((ours + TOLERANCE) / (theirs + TOLERANCE)).to_numpy()
    tail = np.minimum(fdtr(*counts, ratio), fdtrc(*counts, ratio))
    return float(np.abs(ndtri(np.clip(tail, 1e-300, 0.5))).max())


def _distance(
    table: pd.DataFrame, stored: pd.DataFrame, then: dict[str, Any]
) -> tuple[str, float, float]:
    """The kind of comparison, its value and its limit."""
    now = table.attrs["settings"]
    ours, theirs = (t.set_index(["time", "site"]).select_dtypes("float") for t in (table, stored))
    ours, theirs = ours.align(theirs, join="inner")
    problem = problem_of(table, [])
    stored_problem = decode_problem(then["problem"])
    physics = (
        problem is not None
        and problem.velocities == stored_problem.velocities
        and not differences(problem, stored_problem)
    )
    if not (physics and len(ours) and now.get("time_step") == then.get("time_step")):
        return OTHER, np.nan, np.nan
    if all(now.get(key) == then.get(key) for key in ("name", "seed", "realizations")):
        return SAME, _largest_difference(ours, theirs), TOLERANCE
    counts = now["realizations"], then["realizations"]
    score = _score(ours["temperature"], theirs["temperature"], *counts)
    return STATISTICAL, score, critical_score(4 * len(ours))  # one false-alarm rate for all four


def compare(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each experiment and method of the reference. `tables` are named like "step/md"."""
    about = json.loads(REFERENCE.with_suffix(".json").read_text("utf-8"))
    rows = []
    for (name, method), stored in pd.read_parquet(REFERENCE).groupby(
        ["experiment", "method"], sort=False
    ):
        key = f"{name}/{method}"
        kind = OTHER
        value = np.nan
        limit = np.nan
        if key in tables:
            kind, value, limit = _distance(tables[key], stored, about["settings"][key])
        text = {SAME: f"{value:.0e}" if value else "0", STATISTICAL: f"{value:.1f}σ", OTHER: OTHER}[
            kind
        ]
        if not (value <= limit or kind == OTHER):
            text = f"DIFFERS: {text} (limit {limit:.2g})"
        rows.append((name, method, kind, value, limit, value <= limit, text))
    found = pd.DataFrame(
        rows, columns=["experiment", "method", "kind", "value", "limit", "agrees", "text"]
    )
    found.attrs["provenance"] = about["provenance"]
    return found


def headline(found: pd.DataFrame) -> str:
    compared = found[found["kind"] != OTHER]
    if not compared["agrees"].all():
        return "This run DIFFERS from the reference run."
    if not len(compared):
        return "This run is not comparable with the reference run."
    where = "" if len(compared) == len(found) else ", where it is comparable"
    how = " within sampling error" * bool((found["kind"] == STATISTICAL).any())
    return f"This run matches the reference run{how}{where}."


def as_text(found: pd.DataFrame) -> str:
    lines = [f"{headline(found)} Largest differences:"]
    for name, rows in found.groupby("experiment", sort=False):
        lines.append(f"  {name}: " + ", ".join(rows["method"] + " " + rows["text"]))
    return "\n".join(lines) + "\n"
