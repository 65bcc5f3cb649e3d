"""The paper's eight figures, as its captions and text describe them."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hookechain.model.problem import Problem
from hookechain.pages import panels, style
from hookechain.pages.panels import Tables


def draw(number: int, tables: Tables, problem: Problem | None) -> Figure:
    if problem is None:
        return _sketch(tables["sketch"]) if number == 1 else _pulse(tables["pulse"])
    tables = {name: table for name, table in tables.items() if name != "corrected"}
    layouts = {3: _profiles, 4: _boundary, 5: _profiles, 6: _boundary, 7: _profiles, 8: _mirrored}
    return layouts[number](tables, problem)


def _single_panel(xlabel: str, ylabel: str) -> tuple[Figure, Axes]:
    figure = Figure((style.NARROW, 3.5))
    panel = figure.subplots()
    panel.set(xlabel=xlabel, ylabel=ylabel)
    return figure, panel


def _sketch(table: pd.DataFrame) -> Figure:
    figure, panel = _single_panel(style.POSITION, r"$k_\mathrm{B}T^0\,/\,m v_s^2$")
    panel.plot(
        table["site"], table["temperature"], "ko", ms=1.8, label="particles, $T_j^0$", zorder=3
    )
    intervals = [rows for _, rows in table.groupby("middle")]
    edges = [rows["site"].min() - 0.5 for rows in intervals] + [table["site"].max() + 0.5]
    levels = [rows["level"].iloc[0] for rows in intervals]
    panel.stairs(levels, edges, color=style.BLUE, baseline=None, label="mesoscale, $T_{j_s}^0$")
    panel.vlines(edges, 0, [*levels, levels[-1]], color=style.GREY, ls=":", lw=0.6)
    panel.fill_between(edges[4:6], levels[4], color=style.BLUE, alpha=0.15, lw=0)
    spans = (
        (edges[4], edges[5], 0.2, r"$2a\Delta N$"),
        (edges[0], edges[-1], 1.04, r"macroscale $\mathcal{A}$"),
    )
    for left, right, height, label in spans:
        arrow = {"arrowstyle": "<->", "lw": 0.8, "shrinkA": 0, "shrinkB": 0}
        panel.annotate("", (left, height), (right, height), arrowprops=arrow)
        panel.text((left + right) / 2, height + 0.025, label, ha="center")
    middles = [rows["middle"].iloc[0] for rows in intervals]
    panel.set_xticks([0, *middles[3:6]], ["0", "$j_{s-1}$", "$j_s$", "$j_{s+1}$"])
    panel.set(xlim=(0, edges[-1] + 1), ylim=(0, 1.16), yticks=[0])
    style.legend_above(figure, panel)
    return figure


def _pulse(table: pd.DataFrame) -> Figure:
    figure, panel = _single_panel(style.POSITION, r"$a\,T\,/\,A$")
    looks = ("-", style.BLUE), ("--", style.VERMILION), ("-.", "black")
    for (time, rows), (line, colour) in zip(table.groupby("time"), looks, strict=True):
        panel.plot(
            rows["x"], rows["temperature"], line, c=colour, lw=1.2, label=panels.time_title(time)
        )
    panel.set(xlim=(-0.3, 30), ylim=(-0.002, 0.12))  # Eq. 32 is infinite on the fronts
    style.legend_above(figure, panel)
    return figure


def _zoom_on_end(panel: Axes, shown: Tables, **changes: Any) -> None:
    near = {name: rows[rows["site"].between(0, 12)] for name, rows in shown.items()}
    zoom = panels.inset(panel, shown, "site")
    panels.curves(zoom, near, "site", **changes)
    zoom.set_xticks([0, 4, 8, 12])
    zoom.margins(y=0.15)


def _label_snapshot(panel: Axes, problem: Problem, time: float) -> None:
    units = style.units_of(problem.chain)
    panel.set(xlabel=style.POSITION, ylabel=units.quantities["temperature"])
    panel.set_title(panels.time_title(time, units))


def _profiles(tables: Tables, problem: Problem) -> Figure:
    """Figs. 3, 5 and 7: before the reflection and after it."""
    times = sorted({problem.snapshots[0], problem.snapshots[-1]})
    figure = Figure((style.WIDE, 3.2))
    for panel, time in zip(figure.subplots(1, len(times), squeeze=False)[0], times, strict=True):
        sites = panels.warm_sites(problem, time)
        shown = panels.snapshot(tables, time, sites)
        panels.curves(panel, shown, "site", markers=60)
        panels.mark_heated(panel, tables["initial"])
        _label_snapshot(panel, problem, time)
        panel.margins(x=0.02)
        if time == times[-1] and not problem.chain.ring:
            _zoom_on_end(panel, shown)
    style.legend_above(figure, panel)
    return figure


def _boundary(tables: Tables, problem: Problem) -> Figure:
    """Figs. 4 and 6: the history of the particle nearest the end."""
    site = min(problem.history.sites, key=abs) if problem.history else 0
    units = style.units_of(problem.chain)
    figure, panel = _single_panel(units.time, f"{units.quantities['temperature']} at $x = {site}$")
    shown = panels.history(tables, problem, site)
    oscillating = site in problem.heated
    behind = {"lw": 0.5 if oscillating else 1.2, "zorder": 1}
    panels.curves(panel, shown, "time", markers=50, continuum=behind)
    panel.margins(x=0.01)
    early = {name: rows[rows["time"].between(10, 16)] for name, rows in shown.items()}
    if oscillating and all(len(rows) > 20 for rows in early.values()):
        zoom = panels.inset(panel, shown, "time")
        panels.curves(zoom, early, "time", markers=15)
    style.legend_above(figure, panel)
    return figure


def _mirrored(tables: Tables, problem: Problem) -> Figure:
    """Fig. 8: the ring's MD against the free chain's solutions, on x ≥ 0."""
    free = {name.removeprefix("free/"): t for name, t in tables.items() if name.startswith("free/")}
    snapshots = free["exact"].dropna()["time"]  # only they have a slow term
    time = max(set(problem.snapshots) & set(snapshots))
    sites = range(panels.warm_sites(problem, time).stop)
    shown = panels.snapshot(free | {"md": tables["md"]}, time, sites)
    crosses = {"label": "free end, discrete", "ls": "", "marker": "x", "ms": 2.6, "mew": 0.7}
    circles = {"label": "mirrored ring, MD", "ms": 4.2, "mew": 0.45}
    looks = {"md": circles, "exact": crosses, "continuum": {"lw": 1.0}}
    figure = Figure((style.WIDE, 3.6))
    panel = figure.subplots()
    panels.curves(panel, shown, "site", markers=len(sites), **looks)
    _label_snapshot(panel, problem, time)
    panel.margins(x=0.01)
    _zoom_on_end(panel, shown, **looks)
    style.legend_above(figure, panel)
    return figure
