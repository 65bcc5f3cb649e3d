"""Several cases over one another: a colour for one key, and panels for the others."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from hookechain import grid
from hookechain.analysis import sweeps
from hookechain.analysis.metrics import md_checks
from hookechain.model.problem import History
from hookechain.plots import panels, style
from hookechain.plots.panels import Tables

_MOST_PANELS = 12
_BEST_FIRST = ("exact", "md", "corrected", "continuum")
_DASHES = ("-", "--", "-.", ":")


class Case(NamedTuple):
    values: dict[str, Any]
    table: pd.DataFrame
    snapshots: list[float]
    history: dict[str, Any] | None

    def rows(self, view: int | None) -> tuple[str, pd.DataFrame]:
        """A title and the rows of the first snapshot (0), the last (-1) or the history (None)."""
        time, site = self.table["time"], self.table["site"]
        if view is None and self.history:
            history = History(**self.history)
            at = min(history.sites, key=abs)
            chosen = (site == at) & time.isin(grid.history_times(history))
            return panels.title("time", at), self.table[chosen]
        if view is None or not self.snapshots:
            return "", self.table[:0]
        rows = self.table[time == self.snapshots[view]]
        warm = rows["site"][rows["temperature"] > 1e-5 * rows["temperature"].max()]
        chosen = rows["site"].between(warm.min() - 2, warm.max() + 2)
        return panels.title("site", self.snapshots[view]), rows[chosen]


def _text(value: Any) -> str:
    """Safe for matplotlib, which reads a pair of $ as mathematics."""
    return (f"{value:g}" if isinstance(value, float) else str(value)[:48]).replace("$", r"\$")


def _views(cases: list[Case]) -> list[tuple[str, int | None]]:
    first = [0] if any(len(case.snapshots) > 1 for case in cases) else []
    last = [-1] if any(case.snapshots for case in cases) else []
    history = [None] if any(case.history for case in cases) else []
    more = [name for name in ("flux", "energy") if any(name in case.table for case in cases)]
    return [("temperature", view) for view in (*first, *last, *history)] + [
        (name, (*last, *history)[0]) for name in more
    ]


def _colours(figure: Figure, axes: list[Axes], key: str, levels: pd.Series) -> list[dict[str, Any]]:
    """A look for each case. Numbers get a scale, by rank so that any spacing can be told apart."""
    rank, values = pd.factorize(levels, sort=levels.dtype.kind in "if", use_na_sentinel=False)
    if levels.dtype.kind not in "if":
        looks: list[dict[str, Any]] = [
            {"color": style.SERIES[n % 5][0], "ls": _DASHES[n // 5 % 4]} for n in range(len(values))
        ]
        handles = [axes[0].plot([], [], **look)[0] for look in looks]
        names = [_text(value) for value in values]
        figure.legend(handles, names, title=_text(key), loc="outside upper center", ncols=3)
        return [looks[n] for n in rank]
    colours = colormaps["viridis"](np.linspace(0, 0.9, len(values)))
    scale = ScalarMappable(Normalize(-0.5, len(values) - 0.5), ListedColormap(colours))
    bar = figure.colorbar(scale, ax=axes, label=_text(key), aspect=35, fraction=0.04, pad=0.015)
    ticks = style.spread(range(len(values)), 12)
    bar.set_ticks(ticks, labels=[_text(values[tick]) for tick in ticks])
    return [{"color": colours[n]} for n in rank]


def draw(cases: list[Case], caption: list[str]) -> Figure:
    values = pd.DataFrame([case.values for case in cases])
    counts = values.nunique(dropna=False)
    key = max(
        values,
        key=lambda name: (values[name].dtype.kind in "if" and counts[name] > 1, counts[name]),
    )
    # A key that goes in step with the colour needs no panels of its own.
    others = [k for k in values if len(values[list({key, k})].drop_duplicates()) > counts[key]]
    groups = list(values.groupby(others, dropna=False)) if others else [((), values)]
    shown, views = style.spread(groups, _MOST_PANELS), _views(cases)
    if len(shown) < len(groups):
        caption = [*caption, f"{len(shown)} of {len(groups)} panels; the tables have every case"]
    count = len(shown) * len(views)
    columns = len(views) if 1 < len(views) < count else min(count, 2 if count == 4 else 3)
    figure = style.Sheet((max(4 * columns + 1, 7), 0.9 + 3 * -(-count // columns)))
    axes = [figure.add_subplot(-(-count // columns), columns, n + 1) for n in range(count)]
    looks = _colours(figure, axes, key, values[key])
    for index, panel in enumerate(axes):
        (fixed, members), (quantity, view) = shown[index // len(views)], views[index % len(views)]
        along, titles = "time" if view is None else "site", set()
        for member in members.index:
            title, rows = cases[member].rows(view)
            if len(rows) and quantity in rows:
                titles.add(title)
                panel.plot(rows[along], rows[quantity], lw=0.9, **looks[member])
        varied = {0: "first snapshots", -1: "last snapshots", None: "histories"}[view]
        parts = [f"{_text(k)} = {_text(value)}" for k, value in zip(others, fixed, strict=True)]
        panel.set_title(",  ".join([*parts, titles.pop() if len(titles) == 1 else varied]))
        panel.set(xlabel=style.TIME if view is None else style.POSITION)
        panel.set(ylabel=style.QUANTITIES[quantity])
    figure.supxlabel("\n".join(filter(None, caption)), parse_math=False, fontsize=10)
    return figure


def of_sweep(name: str, tables: Tables) -> Figure:
    """By the best method that all cases have, or else by each one's best."""
    parts = {method: sweeps.split(tables[method]) for method in _BEST_FIRST if method in tables}
    names = list(dict.fromkeys(case for cases in parts.values() for case in cases))
    common = [method for method, cases in parts.items() if len(cases) == len(names)][:1]
    methods = [next(m for m in common or parts if case in parts[m]) for case in names]
    found = [parts[method][case] for method, case in zip(methods, names, strict=True)]
    cases = [Case(c["values"], rows, c["snapshots"], c["history"]) for c, rows in found]
    labels = " or ".join(style.METHODS[method]["label"] for method in dict.fromkeys(methods))
    summary = [name, f"{len(cases)} cases", labels]
    if len(tables.get("metrics", ())):
        checks = (md_checks(rows) for _, rows in sweeps.split(tables["metrics"]).values())
        if agree := [check["agrees"].all() for check in checks if len(check)]:
            verdict = "agrees" if all(agree) else "DISAGREES"
            count = len(agree) if all(agree) else agree.count(False)
            summary.append(f"MD {verdict} with the discrete solution in {count} of {len(agree)}")
    return draw(cases, ["   |   ".join(filter(None, summary)), *panels.warning_lines(tables, 110)])
