"""Several cases over one another: a colour for one key, and panels for the others."""

from itertools import cycle, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from hookechain.analysis import sweeps
from hookechain.analysis.metrics import md_checks, md_verdict, resolution_in_words
from hookechain.analysis.seeds import STREAM
from hookechain.errors import InputError
from hookechain.methods.registry import BEST_FIRST
from hookechain.model import grid
from hookechain.model.chain import Chain
from hookechain.model.observables import OBSERVABLES
from hookechain.model.times import History
from hookechain.pages import against_key, panels, style
from hookechain.pages.panels import Tables

_MOST_PANELS = 12
_DASHES = ("-", "--", "-.", ":")
_GAP = "   |   "
_APART = ("black", style.VERMILION, style.PURPLE, style.ORANGE, style.GREY)

Look = dict[str, Any]
Values = dict[str, Any]


class DrawnResult(NamedTuple):
    values: Values  # none for a single result that is drawn beside a sweep
    table: pd.DataFrame
    snapshots: list[float]
    history: dict[str, Any] | None
    chain: Chain | None = None  # for the units
    source: str = ""  # the name of the frame that it came from, if several are drawn
    averaged: bool = False  # then its snapshots' rows are no part of its history
    stream: str = ""  # cases that share it have the same random numbers

    def rows(
        self, view: int | None, units: style.Units = style.PAPER_UNITS
    ) -> tuple[str, pd.DataFrame]:
        """A title and the rows of the first snapshot (0), the last (-1) or the history (None)."""
        time, site = self.table["time"], self.table["site"]
        if view is None and self.history:
            history = History(**self.history)
            at = min(history.sites, key=abs)
            chosen = (site == at) & time.isin(grid.history_times(history))
            if self.averaged:
                chosen &= ~time.isin(self.snapshots)
            return panels.title("time", at), self.table[chosen]
        if view is None or not self.snapshots:
            return "", self.table[:0]
        rows = self.table[time == self.snapshots[view]]
        warm = rows["site"][rows["temperature"] > 1e-5 * rows["temperature"].max()]
        if len(warm):
            rows = rows[rows["site"].between(warm.min() - 2, warm.max() + 2)]
        title = panels.title("site", self.snapshots[view], units)
        averaged = self.averaged and self.snapshots[view] < np.inf
        return f"mean up to {title}" if averaged else title, rows


def _case(values: Values, table: pd.DataFrame, problem: dict[str, Any]) -> DrawnResult:
    """With the views that its rows hold, which may be a user's selection."""
    history = History(**problem["history"]) if problem.get("history") else None
    times = [float(time) for time in problem["snapshots"]]  # the steady state's is stored as text
    snapshots, history = panels.views_held(table, times, history)
    chain = Chain(**problem["chain"]) if "chain" in problem else None
    values = {key: None if pd.isna(value) else value for key, value in values.items()}
    recorded = history.model_dump() if history else None
    return DrawnResult(values, table, snapshots, recorded, chain, averaged="average" in problem)


def _cases_of_sweep(table: pd.DataFrame) -> dict[str, DrawnResult]:
    metadata = sweeps.metadata_of_cases(table)
    cases = {}
    for name, (described, rows) in sweeps.split(table).items():
        problem = metadata[name]["settings"]["problem"] if metadata else described
        settings = metadata[name]["settings"] if metadata else {}
        stream = f"{settings.get('seed')}/{settings.get('name', name)}"
        cases[name] = _case(described["values"], rows, problem)._replace(stream=stream)
    return cases


def _recorded(cases: list[DrawnResult]) -> list[str]:
    return [name for name in OBSERVABLES if any(name in case.table for case in cases)]


def _last_values(cases: list[DrawnResult], name: str) -> pd.DataFrame:
    """Of an observable with one value at each time, a row for each case of a sweep."""
    rows = []
    for case in cases:
        if case.values and case.snapshots and name in case.table:
            last = case.table[case.table["time"] == case.snapshots[-1]].iloc[0]
            rows.append(
                case.values | {"value": last[name], "error": last.get(f"{name}_stderr", 0.0)}
            )
            rows[-1] |= {"result": case.source, STREAM: case.stream}
    return pd.DataFrame(rows)


def _views(cases: list[DrawnResult]) -> list[tuple[str, int | None]]:
    first = [0] if any(len(case.snapshots) > 1 for case in cases) else []
    last = [-1] if any(case.snapshots for case in cases) else []
    history = [None] if any(case.history for case in cases) else []
    more = [name for name in _recorded(cases) if not OBSERVABLES[name].level]
    courses = [name for name in _recorded(cases) if OBSERVABLES[name].level and history]
    return (
        [("temperature", view) for view in (*first, *last, *history)]
        + [(name, (*last, *history)[0]) for name in more]
        + [(name, None) for name in courses]
    )


def _colours(figure: Figure, axes: list[Axes], key: str, levels: pd.Series) -> list[Look]:
    """A look for each case. Numbers get a scale, by rank so that any spacing can be told apart."""
    rank, values = pd.factorize(levels, sort=levels.dtype.kind in "if", use_na_sentinel=False)
    if levels.dtype.kind not in "if":
        looks: list[Look] = [
            {"color": style.SERIES[n % 5][0], "ls": _DASHES[n // 5 % 4]} for n in range(len(values))
        ]
        handles = [axes[0].plot([], [], **look)[0] for look in looks]
        names = [style.plain_text(value) for value in values]
        figure.legend(
            handles, names, title=style.plain_text(key), loc="outside upper center", ncols=3
        )
        return [looks[n] for n in rank]
    colours = colormaps["viridis"](np.linspace(0, 0.9, len(values)))
    scale = ScalarMappable(Normalize(-0.5, len(values) - 0.5), ListedColormap(colours))
    bar = figure.colorbar(
        scale, ax=axes, label=style.plain_text(key), aspect=35, fraction=0.04, pad=0.015
    )
    ticks = style.spread(range(len(values)), 12)
    bar.set_ticks(ticks, labels=[style.plain_text(values[tick]) for tick in ticks])
    return [{"color": colours[n]} for n in rank]


def _colour_key(cases: list[DrawnResult]) -> str:
    """The key with the most values. Numbers come first, since a scale shows them well."""

    def merit(key: str) -> tuple[bool, int]:
        levels = pd.Series([case.values[key] for case in cases if key in case.values])
        count = levels.nunique(dropna=False)
        return levels.dtype.kind in "if" and count > 1, count

    return max(dict.fromkeys(key for case in cases for key in case.values), key=merit)


def _looks(figure: Figure, axes: list[Axes], key: str, cases: list[DrawnResult]) -> list[Look]:
    """The key gives the colour. If the cases come from several frames, each has its own dashes."""
    levels = pd.Series([case.values[key] for case in cases if key in case.values])
    colours = iter(_colours(figure, axes, key, levels))
    keyed = {case.source: key in case.values for case in cases}
    apart = cycle(_APART)
    by_source: dict[str, Look] = {}
    for (source, has_key), dashes in zip(keyed.items(), cycle(_DASHES)):
        look: Look = {"color": style.GREY} if has_key else {"color": next(apart), "lw": 1.3}
        by_source[source] = {"lw": 0.9, "ls": dashes} | look
    looks = []
    for case in cases:
        look = by_source[case.source]
        if key in case.values:
            colour = next(colours)
            look = look | (colour if len(by_source) == 1 else {"color": colour["color"]})
        looks.append(look)
    if len(by_source) > 1:
        handles = [axes[0].plot([], [], **look)[0] for look in by_source.values()]
        names = [style.plain_text(source) for source in by_source]
        if figure.legends:  # the colours have the place above
            figure.legend(handles, names, loc="outside right upper")
        else:
            figure.legend(handles, names, loc="outside upper center", ncols=4)
    return looks


def _panel_keys(cases: list[DrawnResult], colour: str) -> list[str]:
    """A key that goes in step with the colour needs no panels of its own."""
    keys = []
    for key in dict.fromkeys(key for case in cases for key in case.values):
        pairs = {(c.values.get(colour), c.values[key]) for c in cases if key in c.values}
        if len(pairs) > len({level for level, _ in pairs}):
            keys.append(key)
    return keys


def _order(values: Values) -> list[tuple[str, bool, bool, Any]]:
    """Numbers, then words, then no value."""
    return [
        (key, v is None, isinstance(v, str), 0 if v is None else v) for key, v in values.items()
    ]


def _groups(fixed: list[Values]) -> list[Values]:
    """The values that make a panel. A case with fewer keys joins every panel that it fits."""
    distinct = list({tuple(values.items()): values for values in fixed}.values())
    groups: list[Values] = []
    for size in sorted({len(values) for values in distinct}, reverse=True):
        larger = list(groups)
        for values in sorted((each for each in distinct if len(each) == size), key=_order):
            if not any(values.items() <= group.items() for group in larger):
                groups.append(values)
    return groups


def draw(
    cases: list[DrawnResult], caption: list[str], errors: pd.DataFrame | None = None
) -> Figure:
    key = _colour_key(cases)
    units = style.units_of(*(case.chain for case in cases))
    others = _panel_keys(cases, key)
    fixed = [{k: case.values[k] for k in others if k in case.values} for case in cases]
    groups = _groups(fixed)
    views = _views(cases)
    shown = style.spread(groups, _MOST_PANELS)
    if len(shown) < len(groups):
        caption = [*caption, f"{len(shown)} of {len(groups)} panels; the tables have every case"]
    levels = {
        name: _last_values(cases, name) for name in _recorded(cases) if OBSERVABLES[name].level
    }
    levels = {name: table for name, table in levels.items() if len(table)}
    count = len(shown) * len(views) + len(levels) + (errors is not None)
    columns = (
        len(views) if len(views) > 1 and len(shown) > 1 else min(count, 2 if count == 4 else 3)
    )
    figure = style.Sheet((max(4 * columns + 1, 7), 0.9 + 3 * -(-count // columns)))
    axes = [figure.add_subplot(-(-count // columns), columns, n + 1) for n in range(count)]
    if errors is not None:
        keys = [key for key in errors if key not in ("value", "error", STREAM)]
        against_key.draw(panel := axes.pop(0), errors, keys, fit=True)
        panel.set(ylabel="MD's RMS error over the chain")
    for name, table in levels.items():
        keys = [key for key in table if key not in ("value", "error", STREAM)]
        against_key.draw(panel := axes.pop(), table, keys)
        panel.set(ylabel=units.quantities[name])
    looks = _looks(figure, axes, key, cases)
    undrawn = dict.fromkeys(case.source for case in cases)
    for panel, (group, (quantity, view)) in zip(axes, product(shown, views), strict=True):
        along = "time" if view is None else "site"
        titles = set()
        for case, values, look in zip(cases, fixed, looks, strict=True):
            if not values.items() <= group.items():
                continue
            title, rows = case.rows(view, units)
            if quantity == "flux" and view is not None and case.chain and not case.chain.ring:
                rows = rows[rows["site"] < case.chain.size - 1]  # the last particle has no bond
            if len(rows) and quantity in rows:
                titles.add(title)
                undrawn.pop(case.source, None)
                marker = "o" if len(rows) == 1 else None
                panel.plot(rows[along], rows[quantity], marker=marker, **look)
        varied = {0: "first snapshots", -1: "last snapshots", None: "histories"}[view]
        parts = [f"{style.plain_text(k)} = {style.plain_text(value)}" for k, value in group.items()]
        panel.set_title(",  ".join([*parts, titles.pop() if len(titles) == 1 else varied]))
        panel.set(xlabel=units.time if view is None else style.POSITION)
        panel.set(ylabel=units.quantities[quantity])
    if undrawn:
        raise InputError(
            f"{next(iter(undrawn))} would be in none of the {_MOST_PANELS} panels that a figure "
            "can have; select fewer cases"
        )
    figure.supxlabel("\n".join(filter(None, caption)), parse_math=False, fontsize=10)
    return figure


def _with_views(name: str, cases: list[DrawnResult]) -> list[DrawnResult]:
    if not any(case.snapshots or case.history for case in cases):
        raise InputError(f"{name} has no row of its snapshots or of its history")
    return cases


def of_results(tables: Tables) -> Figure:
    """Sweeps, parts of sweeps and single results, each under its name. All of them are drawn."""
    swept = any(sweeps.is_sweep(table) for table in tables.values())
    cases = []
    for name, table in tables.items():
        if sweeps.is_sweep(table):
            found = list(_cases_of_sweep(table).values())
        else:  # with no sweep to give the colours, the names do
            found = [_case({} if swept else {"": name}, table, table.attrs["settings"]["problem"])]
        cases += [case._replace(source=name if swept else "") for case in _with_views(name, found)]
    summary = ""
    if swept and len(tables) == 1:
        ((name, table),) = tables.items()
        method = table.attrs["method"]
        summary = _summary("" if name == method else name, len(cases), [method])
    return draw(cases, [summary, *panels.warning_lines(tables, 110)])


def _summary(name: str, cases: int, methods: list[str]) -> str:
    labels = " or ".join(style.METHODS[method]["label"] for method in dict.fromkeys(methods))
    return _GAP.join(filter(None, [name, f"{cases} cases", labels]))


def _of_checks(verdicts: list[str]) -> str:
    """The worst verdict, and in how many cases."""
    texts = {
        "disagrees": "MD DISAGREES with the discrete solution",
        "inconclusive": "the check of MD is inconclusive",
        "agrees": "MD agrees with the discrete solution",
    }
    worst = next(verdict for verdict in texts if verdict in verdicts)
    return f"{texts[worst]} in {verdicts.count(worst)} of {len(verdicts)}"


def of_sweep(name: str, tables: Tables) -> Figure:
    """By the best method that all cases have, or else by each one's best."""
    parts = {method: _cases_of_sweep(tables[method]) for method in BEST_FIRST if method in tables}
    names = list(dict.fromkeys(case for cases in parts.values() for case in cases))
    common = [method for method, cases in parts.items() if len(cases) == len(names)][:1]
    methods = [next(m for m in common or parts if case in parts[m]) for case in names]
    found = [parts[method][case] for method, case in zip(methods, names, strict=True)]
    cases = _with_views("the sweep", found)
    summary = [_summary(name, len(cases), methods)]
    if len(tables.get("metrics", ())):
        checks = (md_checks(rows) for _, rows in sweeps.split(tables["metrics"]).values())
        if verdicts := [md_verdict(check) for check in checks if len(check)]:
            texts = _of_checks(verdicts), resolution_in_words(tables["metrics"])
            summary.append("; ".join(filter(None, texts)))
    errors = _errors_of_md(tables["metrics"]) if len(tables.get("metrics", ())) else None
    return draw(cases, [_GAP.join(summary), *panels.warning_lines(tables, 110)], errors)


def _errors_of_md(metrics: pd.DataFrame) -> pd.DataFrame | None:
    """At each case's last snapshot, if the sweep is over the size of the run or over its step."""
    if not {"realizations", "time_step"} & sweeps.swept_keys(metrics):
        return None
    rows = []
    for name, (case, table) in sweeps.split(metrics).items():
        found = table["value"][(table["method"] == "md") & (table["metric"] == "whole_rms")]
        rows += [case["values"] | {"value": v, "error": 0.0, STREAM: name} for v in found[-1:]]
    return pd.DataFrame(rows) if rows else None
