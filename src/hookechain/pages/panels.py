"""The parts that the paper's figures and the overviews are built from."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from hookechain.model import Ints, grid
from hookechain.model.chain import Chain
from hookechain.model.problem import Problem
from hookechain.model.reach import of_heat
from hookechain.model.times import History
from hookechain.pages import style

Tables = dict[str, pd.DataFrame]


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
            look["markevery"] = _thinned(rows["temperature"], markers)
        elif method == "md":
            look |= {"ls": "-", "lw": 0.4, "markevery": max(len(rows) // (3 * markers), 1)}
        panel.plot(rows[along], rows["temperature"], **look)


def _thinned(values: pd.Series, markers: int) -> list[int]:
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


def views_held(
    table: pd.DataFrame, snapshots: Sequence[float], history: History | None
) -> tuple[list[float], History | None]:
    """The snapshots, and the sites of the history, that a selection of a table's rows can show.

    A snapshot and a history cross in one row. That makes a view only if no view has more rows.
    """
    by_time = table["time"][table["time"].isin(snapshots)].value_counts()
    by_site = pd.Series(dtype=int)
    if history:
        recorded = table["site"].isin(history.sites) & table["time"].isin(
            grid.history_times(history)
        )
        by_site = table["site"][recorded].value_counts()
    fewest = 2 if (by_time > 1).any() or (by_site > 1).any() else 1
    times, sites = (sorted(counts.index[counts >= fewest]) for counts in (by_time, by_site))
    return times, history.model_copy(update={"sites": sites}) if history and sites else None


def view(tables: Tables, problem: Problem, along: str, at: float) -> Tables:
    """Along "site" a snapshot at a time, or along "time" the history of a site."""
    if along == "site":
        return snapshot(tables, at, warm_sites(problem, at))
    return history(tables, problem, int(at))


def title(along: str, at: float, units: style.Units = style.PAPER_UNITS) -> str:
    return time_title(at, units) if along == "site" else f"particle {at:.0f}"


def as_temperature(table: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """Another quantity, under the column names that these panels draw."""
    if quantity == "temperature":
        return table
    return table.assign(temperature=table[quantity], stderr=table.get(f"{quantity}_stderr"))


def warning_lines(tables: Tables, width: int) -> list[str]:
    warnings = (text for table in tables.values() for text in table.attrs.get("warnings", ()))
    return [
        line
        for text in dict.fromkeys(warnings)
        for line in textwrap.wrap(f"Warning: {text}.", width)
    ]
