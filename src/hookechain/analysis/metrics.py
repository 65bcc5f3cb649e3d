"""An experiment's error metrics, one value a row."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from hookechain.analysis import agreement, pooled
from hookechain.model import Floats, Ints, Mask, grid
from hookechain.model.problem import Problem

BOUNDARY = 10  # particles 0…9, and on a ring their mirror images too
COLUMNS = ["method", "reference", "view", "at", "region", "metric", "value"]


def near_boundary(sites: Ints) -> Mask:
    return (sites >= -BOUNDARY) & (sites < BOUNDARY)


def errors(values: Floats, reference: Floats) -> dict[str, float]:
    """The largest, RMS and relative L2 difference. The last is left out where there is no heat."""
    difference = values - reference
    norm = float(np.linalg.norm(reference))
    found = {
        "points": float(len(values)),
        "max_abs": float(np.abs(difference).max()),
        "rms": float(np.sqrt(np.mean(difference**2))),
    }
    return found | ({"relative_l2": float(np.linalg.norm(difference)) / norm} if norm else {})


def _sampling_errors(comparison: agreement.Comparison, rows: Ints) -> dict[str, float]:
    z = comparison.z[rows]
    found = {"max_z": float(np.abs(z).max()), "score": float(comparison.score[rows].max())}
    sampled = z[comparison.sampled[rows]]
    return found | ({"rms_z": float(np.sqrt(np.mean(sampled**2)))} if len(sampled) else {})


def _selections(problem: Problem, table: pd.DataFrame) -> Iterator[tuple[str, float, str, Ints]]:
    """(view, its time or site, region, rows) for each snapshot and history."""
    times, sites = table["time"].to_numpy(), table["site"].to_numpy()
    near = near_boundary(sites)
    for time in problem.snapshots:
        rows = np.arange(np.searchsorted(times, time), np.searchsorted(times, time, "right"))
        for region, chosen in ("boundary", rows[near[rows]]), ("far", rows[~near[rows]]):
            if len(chosen):
                yield "snapshot", time, region, chosen
        yield "snapshot", time, "all", rows
    if problem.history:
        recorded = np.flatnonzero(np.isin(times, grid.instants(problem)))
        by_site = pd.Series(recorded).groupby(sites[recorded]).indices
        for site in problem.history.sites:
            if site not in by_site:  # its only rows are averaged snapshots
                continue
            rows = recorded[by_site[site]]
            yield "history", float(site), "boundary" if near[rows[0]] else "far", rows


def _of_run(
    problem: Problem, quantity: str, md: pd.DataFrame, comparison: agreement.Comparison
) -> dict[str, float]:
    """The checks of MD. One that the time step has blinded is inconclusive, unless it fails."""
    check = agreement.Check.of([comparison])
    checks: dict[str, agreement.Check | pooled.Pooled] = {"": check}
    moments = pooled.variance(problem) if quantity == "temperature" else None
    if total := pooled.total(problem, md, moments):
        checks["pooled_"] = pooled.Pooled.of([total])
    found = {"step_error": comparison.integrator_error}
    for prefix, each in checks.items():
        found[f"{prefix}score"] = each.score
        found[f"{prefix}score_limit"] = each.limit
        found[f"{prefix}resolution"] = each.resolution
        found[f"{prefix}inconclusive"] = float(check.blinded and each.agrees)
    return found


def _against(
    problem: Problem, quantity: str, table: pd.DataFrame, reference: Floats, is_md: bool
) -> Iterator[tuple[str, float, str, dict[str, float]]]:
    """(view, at, region, metrics) of one quantity."""
    values = table[quantity].to_numpy()
    comparison = agreement.compare(problem, table, reference, quantity) if is_md else None
    for view, at, region, chosen in _selections(problem, table):
        if np.isnan(values[chosen]).all():  # a steady state that this method does not have
            continue
        found = errors(values[chosen], reference[chosen])
        if region == "all":  # under names of their own, so that `rms` has one row for a particle
            found = {f"whole_{key}": found[key] for key in ("rms", "relative_l2") if key in found}
        elif comparison:
            found |= _sampling_errors(comparison, chosen)
        yield view, at, region, found
    if comparison:
        yield "run", problem.duration, "all", _of_run(problem, quantity, table, comparison)


def metrics(problem: Problem, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Every method against `exact`, or against MD if the experiment has no exact solution."""
    rows: list[tuple[object, ...]] = []
    against = next((method for method in ("exact", "md") if method in tables), "")
    others = [method for method in tables if method != against] if against else []
    for method, quantity in product(others, problem.quantities):
        if quantity not in tables[method] or quantity not in tables[against]:
            continue
        reference = tables[against][quantity].to_numpy()
        prefix = "" if quantity == "temperature" else f"{quantity}_"
        for *place, found in _against(problem, quantity, tables[method], reference, method == "md"):
            rows += [(method, against, *place, prefix + key, found[key]) for key in found]
    if "md" in tables:
        drift = tables["md"].attrs["energy_drift"]
        rows.append(("md", "initial", "run", problem.duration, "all", "energy_drift", drift))
    return pd.DataFrame(rows, columns=COLUMNS).astype({"at": float, "value": float})


def md_checks(metrics: pd.DataFrame) -> pd.DataFrame:
    """The `score`, `limit`, `agrees` and `inconclusive` of each check of MD in a table of metrics.

    An inconclusive check does not agree.
    """
    run = metrics[metrics["view"] == "run"].astype({"metric": str})
    scores, limits, flags = (
        run[run["metric"].str.endswith(end)] for end in ("score", "score_limit", "inconclusive")
    )
    index = [name.removesuffix("score").strip("_") or "temperature" for name in scores["metric"]]
    score, limit = scores["value"].to_numpy(), limits["value"].to_numpy()
    # Earlier releases stored no such flags.
    blind = (
        flags["value"].to_numpy() > 0 if len(flags) == len(score) else np.zeros(len(score), bool)
    )
    columns = {"score": score, "limit": limit, "agrees": (score <= limit) & ~blind}
    return pd.DataFrame(columns | {"inconclusive": blind}, index)


def md_verdict(checks: pd.DataFrame) -> str:
    """Of all these checks together: "agrees", "inconclusive" or "disagrees"."""
    if not (checks["agrees"] | checks["inconclusive"]).all():
        return "disagrees"
    return "inconclusive" if checks["inconclusive"].any() else "agrees"


def md_outcome(metrics: pd.DataFrame) -> dict[str, Any] | None:
    """What the end of a run must know of an experiment's checks of MD, if it has any.

    `chance` bounds how often correct MD would do as badly in the worst of them.
    """
    checks = md_checks(metrics)
    if not len(checks):
        return None
    worst = checks.iloc[np.argmin(agreement.chance(checks["score"], checks["limit"]))]
    return {
        "verdict": md_verdict(checks),
        "checks": len(checks),
        "chance": float(agreement.chance(worst["score"], worst["limit"])),
        "score": float(worst["score"]),
        "limit": float(worst["limit"]),
    }


def md_resolution(metrics: pd.DataFrame) -> float | None:
    """The smallest relative error of the hottest point that the check of MD could have seen.

    For a sweep it is that of the bluntest check. Earlier releases did not store it.
    """
    found = metrics["value"][metrics["metric"] == "resolution"]
    return float(found.max()) if len(found) else None


def resolution_in_words(metrics: pd.DataFrame) -> str:
    resolution = md_resolution(metrics)
    return "" if resolution is None else f"it could see an error of {100 * resolution:.3g}%"


def md_warnings(metrics: pd.DataFrame) -> list[str]:
    """If MD has passed a check that it could hardly have failed."""
    resolution = md_resolution(metrics) or 0.0
    if resolution <= agreement.RESOLUTION or md_verdict(md_checks(metrics)) != "agrees":
        return []
    return [
        f"the check of MD is too blunt to tell much: it could not see an error below "
        f"{resolution:.0%}. It needs more realizations, or a time at which heat is left"
    ]
