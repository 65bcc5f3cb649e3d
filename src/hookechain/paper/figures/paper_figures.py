"""The paper's eight figures, as its captions and text describe them."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hookechain.model.problem import Problem
from hookechain.pages import panels, style
from hookechain.pages.panels import Tables
from hookechain.paper import settings as paper
from hookechain.paper.figures.figure_data import HEATED, value_in


def draw(number: int, data: pd.DataFrame, problems: dict[str, Problem]) -> Figure:
    """Every curve is from `data`. The problems give the units, and say which insets make sense."""
    if number not in paper.FIGURES:
        return _sketch(data) if number == 1 else _pulse(data)
    name, record = paper.FIGURES[number]
    if number == 8:
        return _mirrored(data, problems[name], is_overlay="rectangle" in problems)
    return (_profiles if record == "snapshots" else _boundary)(data, problems[name])


def _methods(data: pd.DataFrame) -> Tables:
    """Under the column name that `panels` draws."""
    series = dict(iter(data.rename(columns={"y": "temperature"}).groupby("series", sort=False)))
    return {name: rows for name, rows in series.items() if name in style.METHODS}


def _single_panel(xlabel: str, ylabel: str) -> tuple[Figure, Axes]:
    figure = Figure((style.NARROW, 3.5))
    panel = figure.subplots()
    panel.set(xlabel=xlabel, ylabel=ylabel)
    return figure, panel


def _sketch(data: pd.DataFrame) -> Figure:
    figure, panel = _single_panel(style.POSITION, r"$k_\mathrm{B}T^0\,/\,m v_s^2$")
    particles, steps = (rows for _, rows in data.groupby("series", sort=False))
    panel.plot(particles["x"], particles["y"], "ko", ms=1.8, label="particles, $T_j^0$", zorder=3)
    middles, levels = steps["x"].tolist(), steps["y"].tolist()
    edges = np.linspace(particles["x"].min() - 0.5, particles["x"].max() + 0.5, len(middles) + 1)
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
    panel.set_xticks([0, *middles[3:6]], ["0", "$j_{s-1}$", "$j_s$", "$j_{s+1}$"])
    panel.set(xlim=(0, edges[-1] + 1), ylim=(0, 1.16), yticks=[0])
    style.legend_above(figure, panel)
    return figure


def _pulse(data: pd.DataFrame) -> Figure:
    figure, panel = _single_panel(style.POSITION, r"$a\,T\,/\,A$")
    looks = ("-", style.BLUE), ("--", style.VERMILION), ("-.", "black")
    for (name, rows), (line, colour) in zip(data.groupby("series", sort=False), looks, strict=True):
        label = panels.time_title(value_in(name))
        panel.plot(rows["x"], rows["y"], line, c=colour, lw=1.2, label=label)
    panel.set(xlim=(-0.3, 30), ylim=(-0.002, 0.12))  # Eq. 32 is infinite on the fronts
    style.legend_above(figure, panel)
    return figure


def _zoom_on_end(panel: Axes, shown: Tables, **changes: Any) -> None:
    near = {name: rows[rows["x"].between(0, 12)] for name, rows in shown.items()}
    if not all(len(rows) for rows in near.values()):  # no heat is near the end
        return
    zoom = panels.inset(panel, shown, "x")
    panels.curves(zoom, near, "x", **changes)
    zoom.set_xticks([0, 4, 8, 12])
    zoom.margins(y=0.15)


def _label_snapshot(panel: Axes, problem: Problem, time: float) -> None:
    units = style.units_of(problem.chain)
    panel.set(xlabel=style.POSITION, ylabel=units.of("temperature"))
    panel.set_title(panels.time_title(time, units))


def _profiles(data: pd.DataFrame, problem: Problem) -> Figure:
    """Figs. 3, 5 and 7: before the reflection and after it."""
    by_time = {value_in(name): rows for name, rows in data.groupby("panel", sort=False)}
    zoomed = paper.AFTER_REFLECTION if paper.AFTER_REFLECTION in by_time else max(by_time)
    figure = Figure((style.WIDE, 3.2))
    for panel, time in zip(
        figure.subplots(1, len(by_time), squeeze=False)[0], by_time, strict=True
    ):
        rows = by_time[time]
        panels.curves(panel, _methods(rows), "x", markers=60)
        panels.mark_heated(panel, rows["x"][rows["series"] == HEATED])
        _label_snapshot(panel, problem, time)
        panel.margins(x=0.02)
        if time == zoomed and not problem.chain.ring:
            _zoom_on_end(panel, _methods(rows))
    style.legend_above(figure, panel)
    return figure


def _boundary(data: pd.DataFrame, problem: Problem) -> Figure:
    """Figs. 4 and 6: the history of the particle nearest the end."""
    site = round(value_in(data["panel"].iloc[0]))
    units = style.units_of(problem.chain)
    figure, panel = _single_panel(units.time, f"{units.of('temperature')} at $x = {site}$")
    shown = _methods(data)
    oscillating = site in problem.heated
    behind = {"lw": 0.5 if oscillating else 1.2, "zorder": 1}
    panels.curves(panel, shown, "x", markers=50, continuum=behind)
    panel.margins(x=0.01)
    early = {name: rows[rows["x"].between(10, 16)] for name, rows in shown.items()}
    if oscillating and all(len(rows) > 20 for rows in early.values()):
        zoom = panels.inset(panel, shown, "x")
        panels.curves(zoom, early, "x", markers=15)
    style.legend_above(figure, panel)
    return figure


def _mirrored(data: pd.DataFrame, problem: Problem, is_overlay: bool) -> Figure:
    """Fig. 8: the ring's MD against the free chain's solutions, or else against its own."""
    shown = _methods(data)
    crosses = {"label": "free end, discrete", "ls": "", "marker": "x", "ms": 2.6, "mew": 0.7}
    circles = {"label": "mirrored ring, MD", "ms": 4.2, "mew": 0.45}
    looks = {"md": circles, "exact": crosses, "continuum": {"lw": 1.0}} if is_overlay else {}
    figure = Figure((style.WIDE, 3.6))
    panel = figure.subplots()
    panels.curves(panel, shown, "x", markers=len(data), **looks)
    _label_snapshot(panel, problem, value_in(data["panel"].iloc[0]))
    panel.margins(x=0.01)
    _zoom_on_end(panel, shown, **looks)
    style.legend_above(figure, panel)
    return figure
