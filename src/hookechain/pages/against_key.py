"""A quantity that has one value in each case of a sweep, against a swept key."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from hookechain.analysis import power_law
from hookechain.analysis.seeds import is_seed, mean_over_seeds
from hookechain.pages import style
from hookechain.pages.numbers import with_error

_MOST_IN_LEGEND = 10


def key_for_axis(table: pd.DataFrame, keys: list[str]) -> str | None:
    """The key of numbers with the most values. A seed is no axis."""
    numbers = [key for key in keys if table[key].dtype.kind in "if" and not is_seed(key)]
    finite = [key for key in numbers if np.isfinite(table[key]).all() and table[key].nunique() > 1]
    return max(finite, key=lambda key: table[key].nunique(), default=None)


def _suits_logarithm(values: pd.Series, least_ratio: float) -> bool:
    return bool(values.min() > 0 and values.max() >= least_ratio * values.min())


def draw(panel: Axes, table: pd.DataFrame, keys: list[str], fit: bool = False) -> None:
    """`table` has a row for each case, with its `value`, `error`, `STREAM` and swept keys.

    With `fit`, each line gets the power law that fits it best.
    """
    seeds = [key for key in keys if is_seed(key)]
    along = key_for_axis(table, keys) or keys[0]
    others = [
        key
        for key in keys
        if key != along and key not in seeds and table[key].nunique(dropna=False) > 1
    ]
    if not key_for_axis(table, keys):
        table = table.assign(**{along: table[along].map(style.plain_text)})
    lines: Any = list(table.groupby(others, dropna=False)) if others else [((), table)]
    for index, (values, rows) in enumerate(lines):
        means = {x: mean_over_seeds(cases, seeds) for x, cases in rows.groupby(along)}
        colour, marker = style.SERIES[index % len(style.SERIES)]
        label = ", ".join(
            f"{style.plain_text(k)} = {style.plain_text(v)}"
            for k, v in zip(others, values, strict=True)
        )
        look: dict[str, Any] = {"c": colour, "marker": marker, "ms": 4, "lw": 0.9, "capsize": 2}
        x, (y, errors) = list(means), np.transpose(list(means.values()))
        if law := fit and key_for_axis(table, keys) and power_law.fitted(x, y, errors):
            panel.plot(x, law.at(x), c=colour, lw=0.9)
            slope = f"slope {with_error(law.exponent, law.stderr)}"
            label, look["ls"] = ", ".join(filter(None, [label, slope])), ""
        panel.errorbar(x, y, errors, label=label, **look)
    if key_for_axis(table, keys) and _suits_logarithm(table[along], 4):
        panel.set_xscale("log")
        ticks = style.spread(sorted(set(table[along])), 7)
        panel.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        panel.xaxis.set_minor_formatter(NullFormatter())
        if _suits_logarithm(table["value"], 2):
            panel.set_yscale("log")
            is_wide = _suits_logarithm(table["value"], 100)
            panel.yaxis.set_major_locator(LogLocator(subs=(1,) if is_wide else (1, 2, 5)))
            panel.yaxis.set_major_formatter(FormatStrFormatter("%g"))
            panel.yaxis.set_minor_formatter(NullFormatter())
    if panel.get_legend_handles_labels()[0] and len(lines) <= _MOST_IN_LEGEND:
        panel.legend(fontsize=8)
    panel.set(xlabel=style.plain_text(along))
    panel.set_title("last snapshot" + (", mean over seeds" if seeds and along not in seeds else ""))
