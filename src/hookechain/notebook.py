"""Plot and compare results, whether a call made them or `load` read them."""

import base64
from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
import pandas as pd

from hookechain import grid
from hookechain.analysis import metrics
from hookechain.errors import InputError
from hookechain.jobs import spec
from hookechain.model.problem import METHODS, Problem
from hookechain.model.rows import Rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Results: TypeAlias = pd.DataFrame | Mapping[str, pd.DataFrame]
Tables = dict[str, pd.DataFrame]


def _gathered(results: tuple[Results, ...], named: Tables) -> Tables:
    """By the name that each was given, or else by its method."""
    tables: Tables = {}
    for result in *results, named:
        if isinstance(result, pd.DataFrame):
            result = {result.attrs.get("method", ""): result}
        if not isinstance(result, Mapping):
            raise InputError(f"expected results as data frames, got {result!r:.60}")
        for name, table in result.items():
            if "settings" not in getattr(table, "attrs", ()):
                raise InputError("expected a result of hookechain, with its settings in .attrs")
            tables[str(name) if str(name) not in tables else f"{name} {len(tables) + 1}"] = table
    if not tables:
        raise InputError("give at least one result")
    return tables


def _problem(table: pd.DataFrame, initial: pd.DataFrame | None) -> Problem:
    """A long table's rows are not in the settings: a call keeps them, and a run its `initial`."""
    data, rows = table.attrs["settings"]["problem"], None
    if "rows" in table.attrs:
        rows = Rows.unpacked(base64.b64decode(table.attrs["rows"]))
    elif "table_digest" in data and initial is not None:
        heat = initial[initial["site"] >= 0] if data["profile"]["mirrored"] else initial
        heights = (heat["temperature"] / data["profile"]["temperature"]).tolist()
        rows = Rows(zip(heat["site"].astype(float).tolist(), heights, strict=True))
    try:
        return spec.decode_problem(data, rows)
    except FileNotFoundError:
        raise InputError("this result's table is not at hand: pass all that `load` gave") from None


def _one_experiment(tables: Tables) -> Problem | None:
    """Their problem, if they are different methods' results for the same points of one."""
    methods = [table for name, table in tables.items() if name in METHODS]
    if not methods or any(table.attrs.get("method") != name for name, table in tables.items()):
        return None
    first = methods[0]
    for table in methods[1:]:
        same = table.attrs["settings"]["problem"] == first.attrs["settings"]["problem"]
        if not (same and np.array_equal(table[["time", "site"]], first[["time", "site"]])):
            return None
    return _problem(first, tables.get("initial"))


def _is_sweep(tables: Tables) -> bool:
    return any("cases" in table.attrs["settings"] for table in tables.values())


def compare(*results: Results) -> pd.DataFrame:
    """The metrics of one experiment's methods against `exact`, or against MD if there is none.

    The rows with the view `run` are the check of MD. `.attrs["agrees"]` is its outcome, and None
    without both MD and `exact`.
    """
    tables = _gathered(results, {})
    if _is_sweep(tables):
        if "metrics" not in tables:
            raise InputError("for a sweep, pass all that `load` gave")
        found = tables["metrics"].copy()
    else:
        problem = _one_experiment(tables)
        if problem is None or not {"exact", "md"} & tables.keys():
            raise InputError(
                "expected exact or MD and other methods, with the same chain, profile and points"
            )
        methods = {name: tables[name] for name in METHODS if name in tables}
        if any(len(table) != len(grid.wanted_points(problem).time) for table in methods.values()):
            raise InputError("expected whole results; select rows of the metrics instead")
        found = metrics.metrics(problem, methods)
    checks = metrics.md_checks(found)
    found.attrs["agrees"] = bool(checks["agrees"].all()) if len(checks) else None
    return found


def plot(*results: Results, **named: pd.DataFrame) -> "Figure":
    """Draw results as a run's overview does, and return the matplotlib figure.

    One experiment's methods come with their residuals. A sweep's cases are drawn over one another,
    and so are results of different experiments, under the names that they are given.
    """
    from hookechain.plots import overlay, overview, style  # matplotlib is slow to import

    tables = _gathered(results, named)
    with style.applied():
        if _is_sweep(tables):
            return overlay.of_sweep("", tables)
        if problem := _one_experiment(tables):
            return overview.draw("", problem, tables)
        cases = []
        for name, table in tables.items():
            if table.attrs.get("method") in METHODS:
                views = table.attrs["settings"]["problem"]
                cases.append(
                    overlay.Case({"": name}, table, views["snapshots"], views.get("history"))
                )
        if not cases:
            raise InputError(f"nothing to draw: expected a result of {', '.join(METHODS)}")
        return overlay.draw(cases, [])
