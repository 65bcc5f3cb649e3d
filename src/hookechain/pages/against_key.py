"""A quantity that has one value in each case of a sweep, against a swept key."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from hookechain.analysis import power_law
from hookechain.analysis.conductivity import BATHS
from hookechain.pages import style
from hookechain.pages.curves import compared_curve
from hookechain.pages.labels import Colours, labels_of, plain
from hookechain.pages.numbers import with_error
from hookechain.pages.sheet import Panel

_LENGTH = "particles"
_AXES = {_LENGTH: "particles, $N$", "temperature": "temperature, $T$"}
_MARKERS = "os^Dv"


class _Line(NamedTuple):
    label: str
    rows: pd.DataFrame
    law: power_law.PowerLaw | None


def _is_axis(values: pd.Series) -> bool:
    return values.dtype.kind in "if" and np.isfinite(values).all() and values.nunique() > 1


def _has_both_ways(table: pd.DataFrame) -> bool:
    return "way" in table and table["way"].nunique() > 1


def _axis(table: pd.DataFrame, keys: list[str]) -> str:
    """The length between baths, or else the key of numbers with the most values."""
    if "way" in table and (table["way"] == BATHS).all() and _is_axis(table[_LENGTH]):
        return _LENGTH
    if _has_both_ways(table):
        return "temperature" if _is_axis(table["temperature"]) else "way"
    numbers = [key for key in keys if _is_axis(table[key])]
    return max(numbers or keys, key=lambda key: table[key].nunique(dropna=False))


def _keys_of_lines(table: pd.DataFrame, along: str, keys: list[str]) -> list[str]:
    """A key that goes in step with the axis, or with an earlier key, tells no lines apart."""
    chosen = [along]
    for key in keys:
        if len(table.drop_duplicates([*chosen, key])) > len(table.drop_duplicates(chosen)):
            chosen.append(key)
    return chosen[1:]


def _suits_logarithm(values: pd.Series, least_ratio: float) -> bool:
    return bool(values.min() > 0 and values.max() >= least_ratio * values.min())


def _set_scales(panel: Axes, table: pd.DataFrame, along: str, is_fitted: bool) -> None:
    x, y = table[along], table["value"]
    if not _is_axis(x):
        panel.margins(x=0.2)
        if x.dtype.kind not in "if" and max(map(len, x)) * x.nunique() > 40:
            panel.tick_params("x", labelrotation=12, labelsize="x-small")
        return
    steps = np.diff(np.unique(x))
    if not (is_fitted or (_suits_logarithm(x, 4) and steps.max() > 1.9 * steps.min())):
        return
    panel.set_xscale("log")
    ticks = style.spread(sorted(set(x)), 6)
    panel.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    panel.set_xticks([], minor=True)
    if _suits_logarithm(y, 1 if is_fitted else 2):
        panel.set_yscale("log")
        low, high = panel.get_ylim()
        widening = max(2.5 * low / high, 1) ** 0.5  # so that a level line looks level
        panel.set_ylim(low / widening, high * widening)
        subs = (1,) if high > 100 * low else (1, 2, 5) if high > 8 * low else (1, 1.5, 2, 3, 5, 7)
        panel.yaxis.set_major_locator(LogLocator(subs=subs))
        panel.yaxis.set_major_formatter(FormatStrFormatter("%g"))
        panel.yaxis.set_minor_formatter(NullFormatter())


def _draw(lines: list[_Line], along: str, colours: Colours, panel: Axes) -> None:
    for index, (label, rows, law) in enumerate(lines):
        look: dict[str, Any] = {"marker": _MARKERS[index % 5], "capsize": 2} | colours.look(label)
        x = rows[along]
        if law:
            panel.plot(x, law.at(x), **colours.look(label))
            label = ": ".join(filter(None, [label, f"exponent {with_error(*law[1:])}"]))
        if law or not _is_axis(x):
            look["ls"] = ""
        label = "" if colours.has_scale else label
        panel.errorbar(x, rows["value"], rows["stderr"], label=label, **look)
        if "spread" in rows and rows["spread"].notna().any():
            faint: dict[str, Any] = {**look} | {
                "ls": "",
                "marker": "",
                "elinewidth": 6,
                "capsize": 0,
                "alpha": 0.22,
            }
            panel.errorbar(x, rows["value"], rows["spread"], **faint)
    if colours.has_scale:
        colours.explain(panel)
    whole = pd.concat([line.rows for line in lines])
    _set_scales(panel, whole, along, any(line.law for line in lines))


def panel_of(
    table: pd.DataFrame,
    keys: list[str],
    ylabel: str,
    fit: bool = False,
    beside: pd.DataFrame | None = None,
) -> list[Panel]:
    """`table` has a row for each case, with its `value`, `stderr` and swept keys.

    With `fit`, or against the length between baths, each line gets the power law that fits best.
    `beside` has such rows for the closed forms to compare with.
    """
    missing = int(table["value"].isna().sum())
    has_spread = "spread" in table and table["spread"].notna().any()
    notes = ["mean over seeds, with their spread in pale" * bool(has_spread)]
    notes.append(f"(!) {missing} of {len(table)} cases give no value" * (missing > 0))
    if not keys:
        table, keys = table.assign(seeds="all"), ["seeds"]
    along = _axis(table, keys)
    others = _keys_of_lines(table, along, ["way", _LENGTH] * _has_both_ways(table) + keys)
    texts = {key: table[key].map(labels_of(table[key]).get) for key in (along, *others)}
    if not _is_axis(table[along]):
        table = table.assign(**{along: texts[along]})
    labels = pd.Series([", ".join(texts[key][row] for key in others) for row in table.index])
    lines = []
    for label, rows in table.groupby(labels.to_numpy(), sort=False):
        rows = rows.dropna(subset="value").sort_values(along, kind="stable")
        is_fitted = (fit or along == _LENGTH) and _is_axis(rows[along])
        law = power_law.fitted(rows[along], rows["value"], rows["stderr"]) if is_fitted else None
        lines += [_Line(str(label), rows, law)] if len(rows) else []
    if not lines:
        return []
    colours = Colours(plain(", ".join(others)), [line.label for line in lines])
    title = "\n".join(filter(None, notes))

    def draw(panel: Axes) -> None:
        _draw(lines, along, colours, panel)
        if beside is not None and _is_axis(table[along]):
            for _, rows in beside.sort_values(along).groupby(["quantity", *others], dropna=False):
                compared_curve(panel, rows[along], rows["value"], rows["quantity"].iloc[0])

    xlabel = _AXES.get(along, plain(along))
    return [Panel(title, xlabel, ylabel, draw, None, colours.legend_title, colours.room)]
