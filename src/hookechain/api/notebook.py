"""Plot and compare results, whether a call made them or `load` read them."""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hookechain.analysis import metrics, sameness, sweeps
from hookechain.analysis.agreement import stderr_of
from hookechain.api import comparison
from hookechain.api.results import Results, Tables, gathered, method_of, of_methods, problem_of
from hookechain.errors import InputError, InputWarning
from hookechain.methods.registry import METHODS
from hookechain.model import grid
from hookechain.model.problem import Problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _named_by_method(tables: Tables) -> bool:
    return all(method_of(table) == name for name, table in tables.items())


def _is_stored_sweep(tables: Tables) -> bool:
    """Whether they are one sweep's tables, with the metrics that its run has found."""
    all_sweeps = all(sweeps.is_sweep(table) for table in tables.values())
    return all_sweeps and "metrics" in tables and _named_by_method(tables)


def compare(*results: Results) -> pd.DataFrame:
    """The metrics of results of one physical problem, or of sweeps case by case.

    The reference is `exact`, or MD if there is none, or else the better continuum solution. The
    rows with the view `run` are the check of MD. `.attrs["verdict"]` is its outcome: "agrees",
    "disagrees" or "inconclusive". `.attrs["agrees"]` is True, False or None for these.
    `.attrs["resolution"]` is the smallest relative error that it could have seen. All three are
    None without both MD and `exact`.
    """
    tables = gathered(results, {})
    found = tables["metrics"].copy() if _is_stored_sweep(tables) else comparison.metrics_of(tables)
    checks = metrics.md_checks(found)
    verdict = metrics.md_verdict(checks) if len(checks) else None
    found.attrs["verdict"] = verdict
    found.attrs["agrees"] = verdict == "agrees" if verdict in ("agrees", "disagrees") else None
    found.attrs["resolution"] = metrics.md_resolution(found)
    found.attrs["warnings"] = metrics.md_warnings(found)
    for text in found.attrs["warnings"]:
        warnings.warn(text, InputWarning, stacklevel=2)
    return found


def _one_experiment(tables: Tables) -> Problem | None:
    """Their problem, if they are different methods' results for the same points of one."""
    if not _named_by_method(tables) or any(sweeps.is_sweep(table) for table in tables.values()):
        return None
    first = None
    for method, table in of_methods(tables).items():
        problem = problem_of(table, tables.values())
        if problem is None:
            return None
        first = first or problem
        columns = {*first.quantities} - {*METHODS[method].left_out(first)}
        if method == "md":
            columns |= {stderr_of(quantity) for quantity in first.quantities}
        if problem.quantities != first.quantities or not columns <= set(table):
            return None
        if sameness.differences(first, problem, mirror=False):
            return None
    points = [table[["time", "site"]] for table in of_methods(tables).values()]
    return first if all(np.array_equal(points[0], other) for other in points[1:]) else None


def _as_selected(problem: Problem, table: pd.DataFrame) -> Problem | None:
    """With only the views that a selection of rows holds. None if an overview would show none."""
    from hookechain.pages import panels

    if len(table) == len(grid.wanted_points(problem).time):
        return problem
    snapshots, history = panels.views_held(table, problem.snapshots, problem.history)
    warm = [
        time for time in snapshots if len(panels.view({"md": table}, problem, "site", time)["md"])
    ]
    if not (warm or history):
        return None
    average = problem.average if np.isfinite(warm).any() else None
    return problem.model_copy(update={"snapshots": warm, "history": history, "average": average})


def plot(*results: Results, **named: Results) -> "Figure":
    """Draw results as a run's overview does, and return the matplotlib figure.

    One experiment's methods come with their residuals. Any other results are drawn over one
    another, under the names that they are given: sweeps, parts of sweeps and single results.
    """
    from hookechain.pages import overlay, overview, style  # matplotlib is slow to import

    tables = gathered(results, named)
    drawn = of_methods(tables)
    if not drawn:
        raise InputError(f"nothing to draw: expected a result of {', '.join(METHODS)}")
    with style.applied():
        if _is_stored_sweep(tables) and (len(results) + len(named) == 1 or len(drawn) == 1):
            return overlay.of_sweep("", tables)
        problem = _one_experiment(tables)
        if problem and (selected := _as_selected(problem, next(iter(drawn.values())))):
            return overview.draw("", selected, tables)
        for result in *results, *named.values():
            if not isinstance(result, Mapping) and method_of(result) not in METHODS:
                raise InputError(f"the table {method_of(result)!r} cannot be drawn with these")
        return overlay.of_results(drawn)
