"""The picture of one claim's evidence, from claim_plots.parquet."""

from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from hookechain.pages import style

_LOOKS: dict[str, dict[str, Any]] = {
    "line": {"lw": 1.1, "marker": ""},
    "dashes": {"lw": 1.3, "ls": (0, (4, 1.5)), "marker": ""},
    "dots": {"ls": "", "ms": 4, "mfc": "none", "mew": 0.7},
    "crosses": {"ls": "", "marker": "+", "ms": 6, "mew": 0.7},
    "joined": {"lw": 1.0, "ms": 4},
    "cloud": {"ls": "", "ms": 1.6, "mew": 0},
    "guide": {"lw": 0.8, "ls": ":", "marker": "", "color": style.GREY},
}


def draw(points: pd.DataFrame) -> Figure:
    figure = Figure((5.6, 3.3))
    figure.set_layout_engine("none")  # there are many, and fixed margins take half the time
    panel = figure.add_axes((0.13, 0.14, 0.84, 0.7))
    if not len(points):
        panel.set_axis_off()
        panel.text(0.5, 0.5, "not measured in this run", ha="center")
        return figure
    axes = points.iloc[0]
    for (_, rows), (colour, marker) in zip(
        points.groupby("series"), cycle(style.SERIES), strict=False
    ):
        look: dict[str, Any] = {"color": colour, "marker": marker} | _LOOKS[rows["look"].iloc[0]]
        panel.plot(rows["x"].to_numpy(), rows["y"].to_numpy(), label=rows["label"].iloc[0], **look)
    panel.set(xlabel=axes["x_label"], ylabel=axes["y_label"])
    if "y" in axes["log"] and (points["y"] > 0).any():
        panel.set_yscale("log")
        low, high = panel.get_ylim()
        if high < 100 * low:  # whole decades could leave a single label, and no slope to read
            panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            panel.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    if "x" in axes["log"]:
        panel.set_xscale("log")
        panel.set_xticks([], minor=True)
    if len(places := points["x"].unique()) < 8:
        ticks = places if len(places) < 7 else places[::2]
        panel.set_xticks(ticks, [f"{x:.4g}" for x in ticks])
    panel.yaxis.set_minor_formatter(NullFormatter())
    handles = dict(zip(*reversed(panel.get_legend_handles_labels()), strict=True))
    columns = 2 if len(handles) == 4 else 3
    scale = 3 if "cloud" in set(points["look"]) else 1
    figure.legend(handles.values(), handles, loc="upper center", ncols=columns, markerscale=scale)
    return figure
