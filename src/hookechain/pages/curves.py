"""A case's curves in a panel: with a band for the error, and one for each place in a cell."""

from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from hookechain.analysis.case import errors_in
from hookechain.analysis.summary import spread_of
from hookechain.pages import style
from hookechain.pages.labels import Look

_FEW_POINTS = 24
ERROR_BAND, SPREAD_BAND = "±2 errors", "spread over seeds"


def look_of(method: str, is_alone: bool = False) -> Look:
    """In the current colours and sizes. Beside a solution, MD has circles and no line."""
    label = style.METHODS[method]["label"]
    if method == "md" and is_alone:
        return {"label": label, "color": style.colour(0)}
    if method == "md":
        circles = {"ls": "", "marker": "o", "mfc": "none", "mew": 0.55, "zorder": 4}
        size = 0.8 * mpl.rcParams["lines.markersize"]
        return {"label": label, "color": mpl.rcParams["text.color"], "ms": size} | circles
    colour = style.colour(list(style.METHODS).index(method) - 1)
    return {"label": label.split()[0], "color": colour, "ls": style.METHODS[method].get("ls", "-")}


def band(panel: Axes, x: Any, middle: Any, half_width: Any, **look: Any) -> None:
    panel.fill_between(x, middle - half_width, middle + half_width, alpha=0.22, lw=0, **look)


def curve(
    panel: Axes, x: Any, rows: pd.DataFrame, quantity: str, look: Look, has_band: bool = True
) -> None:
    """A mean over seeds has their spread as its band, and MD two of its standard errors."""
    values = rows[quantity].to_numpy()
    dots: Look = {"marker": "."} if len(rows) <= _FEW_POINTS else {}
    panel.plot(x, values, **dots | look)
    errors = errors_in(rows, quantity)
    if spread_of(quantity) in rows:
        spread = rows[spread_of(quantity)].to_numpy()
        band(panel, x, values, spread, color=look["color"], label=SPREAD_BAND)
    elif has_band and len(rows) == 1:
        panel.errorbar(x, values, 2 * errors, color=look["color"])
    elif has_band and errors.max(initial=0.0) > 1e-4 * np.abs(values).max(initial=0.0):
        band(panel, x, values, 2 * errors, color=look["color"], label=ERROR_BAND)


def compared_curve(panel: Axes, x: Any, values: Any, label: str) -> None:
    """A closed form that the user has given."""
    panel.plot(x, values, label=label, color=mpl.rcParams["text.color"], ls=":", zorder=5)


def by_place(rows: pd.DataFrame, cell: int) -> dict[str, pd.DataFrame]:
    """The rows of each of a cell's particles, under a label. With no cell it is all, under none."""
    if cell == 1:
        return {"": rows}
    labels = [f"$n = {cell}k{f' + {place}' * (place > 0)}$" for place in range(cell)]
    return {label: rows[rows["site"] % cell == place] for place, label in enumerate(labels)}
