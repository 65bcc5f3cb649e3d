"""Plot and compare results, whether a call made them or `load` read them."""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hookechain.analysis import metrics, sameness, sweeps
from hookechain.analysis.agreement import stderr_of
from hookechain.api import comparison
from hookechain.api.results import Results, Tables, gathered, method_of, of_methods, problem_of
from hookechain.errors import InputError, InputWarning
from hookechain.methods.registry import METHODS
from hookechain.model.problem import Problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from hookechain.pages.sheet import Overview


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


def _overview(tables: Tables, given: list[Results]) -> "Overview":
    from hookechain.pages import overlay, overview

    drawn = of_methods(tables)
    if not drawn:
        raise InputError(f"nothing to draw: expected a result of {', '.join(METHODS)}")
    if _is_stored_sweep(tables) and (len(given) == 1 or len(drawn) == 1):
        return overlay.of_sweep("", tables)
    problem = _one_experiment(tables)
    if problem and (found := overview.of_experiment("", problem, tables)).panels:
        return found
    for result in given:
        if not isinstance(result, Mapping) and method_of(result) not in METHODS:
            raise InputError(f"the table {method_of(result)!r} cannot be drawn with these")
    return overlay.of_results(drawn)


def plot(*results: Results, ax: Any = None, figsize: Any = None, **named: Results) -> "Figure":
    """Draw results as a run's overview does, and return the matplotlib figure.

    One experiment's methods come with their residuals. Any other results are drawn over one
    another, under the names that they are given: sweeps, parts of sweeps and single results.

    `ax` is one of matplotlib's axes, or several, and takes the first panels. Any of matplotlib's
    settings that you have changed is kept.
    """
    from matplotlib.axes import Axes  # matplotlib is slow to import

    from hookechain.pages import sheet, style

    if isinstance(ax, pd.DataFrame | Mapping):
        named, ax = named | {"ax": ax}, None
    if isinstance(figsize, pd.DataFrame | Mapping):
        named, figsize = named | {"figsize": figsize}, None
    tables, given = gathered(results, named), [*results, *named.values()]
    if ax is None:
        with style.below_the_users():
            return sheet.as_figure(_overview(tables, given), figsize)
    axes = list(np.ravel(ax))
    if not (axes and all(isinstance(each, Axes) for each in axes)):
        raise InputError(f"expected matplotlib's axes, got {ax!r:.60}", "ax")
    if figsize is not None:
        raise InputError("is for a new figure, and `ax` already has one", "figsize")
    sheet.into(_overview(tables, given), axes)
    figure: Figure = axes[0].get_figure(root=True)
    return figure
