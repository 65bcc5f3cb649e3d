"""The parts that the paper's figures and the overviews are built from."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from hookechain.analysis.case import Case
from hookechain.model import Ints, grid
from hookechain.model.chain import Chain
from hookechain.model.problem import Problem
from hookechain.model.reach import of_heat
from hookechain.pages import style

Tables = dict[str, pd.DataFrame]
DISTANCE = "distance, $n$"


def snapshot(tables: Tables, time: float, sites: range) -> Tables:
    """Each method's rows at one time."""
    return {
        method: table[(table["time"] == time) & table["site"].between(sites[0], sites[-1])]
        for method in style.METHODS
        if (table := tables.get(method)) is not None
    }


def history(tables: Tables, problem: Problem, site: int) -> Tables:
    """Each method's rows for one particle."""
    times = grid.instants(problem)
    return {
        method: table[(table["site"] == site) & table["time"].isin(times)]
        for method in style.METHODS
        if (table := tables.get(method)) is not None
    }


def warm_sites(problem: Problem, time: float) -> range:
    """The particles worth drawing at this time."""
    reach = of_heat(problem, time)
    sites = problem.chain.sites
    if problem.chain.ring and (reach.start < sites.start or reach.stop > sites.stop):
        return sites
    return range(max(reach.start - 2, sites.start), min(reach.stop + 2, sites.stop))


def curves(panel: Axes, tables: Tables, along: str, markers: int = 90, **changes: Any) -> None:
    """Draw each method. MD is thinned to about `markers` circles, so the lines stay visible."""
    for method, rows in tables.items():
        look = style.METHODS[method] | changes.get(method, {})
        if method == "md" and len(tables) > 1:
            look["markevery"] = thinned(rows["temperature"], markers)
        elif method == "md":
            look |= {"ls": "-", "lw": 0.4, "markevery": max(len(rows) // (3 * markers), 1)}
        panel.plot(rows[along], rows["temperature"], **look)


def thinned(values: pd.Series, markers: int) -> list[int]:
    """Rows at equal steps, and the highest within the first step, where a free end peaks."""
    step = max(len(values) // markers, 1)
    peak = np.argsort(-values.to_numpy()[:step])[:1]
    return sorted({*range(0, len(values), step), *peak.tolist()})


def heated_edges(initial: pd.DataFrame) -> Ints:
    """Where the initial temperature crosses half its height. Of many, the outer two."""
    hot = (initial["temperature"] >= initial["temperature"].max() / 2).to_numpy()
    edges: Ints = initial["site"].to_numpy()[1:][np.diff(hot)]
    return edges if len(edges) <= 8 else edges[[0, -1]]


def mark_heated(panel: Axes, edges: Iterable[float]) -> None:
    """With dash-dotted lines, as in the paper."""
    for edge in edges:
        panel.axvline(edge, color=style.GREY, ls="-.", lw=0.7, label="heated region", zorder=1)


def mark_source(panel: Axes, initial: pd.DataFrame) -> None:
    """Its shape, along the foot of the panel."""
    limits = panel.get_xlim()
    shape = initial["power"] / initial["power"].max()
    look: dict[str, Any] = {"color": style.ORANGE, "alpha": 0.3, "lw": 0, "label": "source's shape"}
    panel.fill_between(initial["site"], shape / 5, transform=panel.get_xaxis_transform(), **look)
    panel.set_xlim(limits)


def mark_baths(panel: Axes, chain: Chain) -> None:
    """Each at its temperature, just beyond its end."""
    for site, wall in zip((-1, chain.size), chain.walls, strict=True):
        if wall.temperature:
            panel.plot(site, wall.temperature, "s", color=style.PURPLE, ms=6, label="bath")


def show_zero(panel: Axes) -> None:
    panel.axhline(0, color=style.GREY, lw=0.4)
    panel.update_datalim([(0, 1.15 * limit) for limit in panel.dataLim.intervaly])
    panel.autoscale_view()


def inset(panel: Axes, tables: Tables, along: str, left: float = 0.52) -> Axes:
    """Empty axes in the panel's upper right, with the y range raised until they cover no data."""
    bottom = 0.6
    x0, x1 = panel.get_xlim()
    under = [
        rows.loc[rows[along] >= x0 + (left - 0.1) * (x1 - x0), "temperature"].max()
        for rows in tables.values()
    ]
    y0, y1 = panel.get_ylim()
    panel.set_ylim(y0, np.nanmax([y1, *(y0 + (top - y0) / (bottom - 0.11) for top in under)]))
    axes = panel.inset_axes((left, bottom, 0.97 - left, 0.97 - bottom))
    axes.tick_params(labelsize=8, length=2)
    return axes


def time_title(time: float, units: style.Units = style.PAPER_UNITS) -> str:
    if time == np.inf:
        return "steady state"
    return f"{units.time.removesuffix('$')} = {time:g}$"


def snapshot_title(case: Case, time: float, units: style.Units) -> str:
    if "average" in case.problem and time < np.inf:
        first = max(time - case.problem["average"]["over"], 0)
        return f"mean from {time_title(first, units)} to {time:g}"
    return time_title(time, units)
