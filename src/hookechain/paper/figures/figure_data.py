"""All that each of the paper's figures plots, as one table. The figure is drawn from it."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hookechain.model.problem import Problem
from hookechain.pages import panels
from hookechain.pages.panels import Tables
from hookechain.paper import settings as paper
from hookechain.paper.edits import time_of_overlay

HEATED = "edge of the heated region"


def _series(
    panel: str, name: str, x: ArrayLike, y: ArrayLike, stderr: ArrayLike = np.nan
) -> pd.DataFrame:
    numbers = {"x": np.asarray(x, float), "y": np.asarray(y), "stderr": np.asarray(stderr)}
    return pd.DataFrame({"panel": panel, "series": name} | numbers)


def _methods(panel: str, shown: Tables, along: str) -> list[pd.DataFrame]:
    return [
        _series(panel, method, rows[along], rows["temperature"], rows.get("stderr", np.nan))
        for method, rows in shown.items()
        if method != "corrected"  # the paper has no such curve
    ]


def named(symbol: str, value: float) -> str:
    return f"{symbol} = {value:.12g}"


def value_in(name: str) -> float:
    return float(name.partition(" = ")[2])


def of_figure(number: int, tables: Tables, problems: dict[str, Problem]) -> pd.DataFrame:
    """`problems` has the figure's experiment, and for Fig. 8 perhaps the free chain too."""
    if number == 1:
        table = tables["sketch"]
        intervals = table.drop_duplicates("middle")
        parts = [
            _series("sketch", "particles", table["site"], table["temperature"]),
            _series("sketch", "middles of the intervals", intervals["middle"], intervals["level"]),
        ]
    elif number == 2:
        pulses = tables["pulse"].groupby("time")
        parts = [_series("pulse", named("t", t), at["x"], at["temperature"]) for t, at in pulses]
    else:
        name, record = paper.FIGURES[number]
        if number == 8:
            parts = _overlay(tables, problems[name], problems.get("rectangle"))
        else:
            parts = (_profiles if record == "snapshots" else _boundary)(tables, problems[name])
    return pd.concat(parts, ignore_index=True)


def _profiles(tables: Tables, problem: Problem) -> list[pd.DataFrame]:
    parts = []
    edges = panels.heated_edges(tables["initial"])
    for time in paper.times_shown(problem.snapshots):
        shown = panels.snapshot(tables, time, panels.warm_sites(problem, time))
        parts += _methods(named("t", time), shown, "site")
        parts.append(_series(named("t", time), HEATED, edges, np.nan))
    return parts


def _boundary(tables: Tables, problem: Problem) -> list[pd.DataFrame]:
    site = min(problem.history.sites, key=abs) if problem.history else 0
    return _methods(named("x", site), panels.history(tables, problem, site), "time")


def _overlay(tables: Tables, ring: Problem, free: Problem | None) -> list[pd.DataFrame]:
    """The ring's MD on x ≥ 0, beside the free chain's solutions or else beside its own."""
    time = time_of_overlay(ring, free or ring)
    if free:
        solutions = {key[len("free/") :]: t for key, t in tables.items() if key.startswith("free/")}
        tables = solutions | {"md": tables["md"]}
    shown = panels.snapshot(tables, time, range(max(panels.warm_sites(ring, time).stop, 1)))
    return _methods(named("t", time), shown, "site")
