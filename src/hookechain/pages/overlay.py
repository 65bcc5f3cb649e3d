"""Several cases over one another: a colour for one key, and panels for the others."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes

from hookechain.analysis import summary, sweeps
from hookechain.analysis.case import Case, Values, cases_in
from hookechain.analysis.metrics import md_checks, md_verdict, resolution_in_words
from hookechain.errors import InputError
from hookechain.methods.registry import BEST_FIRST
from hookechain.pages import against_key, curves, panels, space_time, style, views
from hookechain.pages.labels import DASHES, Colours, Look, labels_of, plain
from hookechain.pages.panels import Tables
from hookechain.pages.quantities import Picture
from hookechain.pages.sheet import Overview, Panel, warning_mark
from hookechain.pages.views import View

_MOST_PANELS = 12  # of one view
_MOST_FIELDS = 6
_MOST_WITH_BANDS = 8  # curves in a panel
_APART = (style.VERMILION, style.PURPLE, style.ORANGE, style.GREY)


class _Entry(NamedTuple):
    source: str  # the name of the frame that it came from, if several are drawn
    case: Case


class _Part(NamedTuple):
    """What one case has in one panel."""

    entry: _Entry
    title: str
    rows: pd.DataFrame


def _colour_key(cases: list[Case]) -> str | None:
    """The key with the most values. Numbers come first, since a scale shows them well."""

    def merit(key: str) -> tuple[bool, int]:
        levels = pd.Series([case.values[key] for case in cases if key in case.values])
        count = levels.nunique(dropna=False)
        return levels.dtype.kind in "if" and count > 1, count

    return max(dict.fromkeys(k for case in cases for k in case.values), key=merit, default=None)


def _panel_keys(cases: list[Case], colour: Any) -> list[str]:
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


class _Overlay:
    def __init__(self, by_source: dict[str, list[Case]], maps: list[Case]) -> None:
        self._by_source = by_source
        self._maps = {case.name: case for case in maps}
        self._entries = [
            _Entry(source, case)
            for source, found in by_source.items()
            for case in summary.averaged_over_seeds(found)
        ]
        self.cases = cases = [entry.case for entry in self._entries]
        self._units = style.units_of(*(case.chain for case in cases))
        self._key = key = _colour_key(cases)
        self._colours = Colours(plain(key or ""), [c.values[key] for c in cases if key in c.values])
        self._labels = {
            key: labels_of(case.values.get(key) for case in cases)
            for key in dict.fromkeys(key for case in cases for key in case.values)
        }
        others = _panel_keys(cases, key)
        fixed = [{k: case.values[k] for k in others if k in case.values} for case in cases]
        self.groups = _groups(fixed)
        self._shown = [
            (
                group,
                [
                    e
                    for e, own in zip(self._entries, fixed, strict=True)
                    if own.items() <= group.items()
                ],
            )
            for group in style.spread(self.groups, _MOST_PANELS)
        ]
        drawn = {entry.source for _, entries in self._shown for entry in entries}
        if undrawn := [source for source in by_source if source not in drawn]:
            raise InputError(
                f"{undrawn[0]} would be in none of the {_MOST_PANELS} panels that a figure "
                "can have; select fewer cases"
            )

    def _named(self, values: Values) -> str:
        return "\n".join(
            f"{plain(k)} = {self._labels[k][v]}".removeprefix(" = ") for k, v in values.items()
        )

    def panels(self, view: View) -> Iterator[Panel]:
        if view.kind == "by key":
            yield from self._by_key(view)
        elif view.kind == "field":
            waves = self.cases if view.picture is Picture.WAVE else []
            for case in style.spread(waves, _MOST_FIELDS):
                mapped, title = self._maps.get(case.name), self._named(case.values)
                yield from space_time.panel_of(case, view.quantity, mapped, self._units, title)
        elif not view.mean:  # its mean against the key says more
            for index in self._indices(view):
                for group, entries in self._shown:
                    if parts := [part for e in entries for part in self._part(e, view, index)]:
                        yield self._panel(view, group, parts)

    def _by_key(self, view: View) -> list[Panel]:
        tables = [
            summary.of_whole_chain(cases).assign(result=source)
            for source, cases in self._by_source.items()
        ]
        table = pd.concat([each for each in tables if len(each)] or tables, ignore_index=True)
        keys = [
            key
            for key in table
            if key not in summary.COLUMNS and table[key].nunique(dropna=False) > 1
        ]
        own, beside = (table[table["quantity"].isin(n)] for n in ([view.quantity], view.beside))
        label = self._units.of(view.quantity)
        return against_key.panel_of(own, keys, label, beside=beside) if len(own) else []

    def _indices(self, view: View) -> list[int]:
        """Of the snapshots that get a panel, counted from the first or back from the last."""
        most = max(len(case.snapshots) for case in self.cases)
        if view.kind == "all snapshots":
            return style.spread(range(most), _MOST_PANELS)
        is_main = view.kind == "snapshots" and view.quantity == "temperature"
        return [0, -1] if is_main and most > 1 else [-1]

    def _part(self, entry: _Entry, view: View, index: int) -> list[_Part]:
        case = entry.case
        if view.quantity not in case.table or case.table[view.quantity].isna().all():
            return []
        if view.kind == "course":
            return [_Part(entry, "the whole chain", case.course)] if len(case.course) > 1 else []
        if view.kind == "histories":
            sites = sorted(case.history.sites, key=abs)[:1] if case.history else []
            return [_Part(entry, f"particle {site}", case.at_site(site)) for site in sites]
        if index >= len(case.snapshots) or not case.snapshots:
            return []
        if view.kind == "end" and not views.has_warm_end(case):
            return []
        time = case.snapshots[index]
        title = panels.snapshot_title(case, time, self._units)
        title += ", near the end" * (view.kind == "end")
        return [_Part(entry, title, views.worth_drawing(case, view, time))]

    def _panel(self, view: View, group: Values, parts: list[_Part]) -> Panel:
        titles = {part.title for part in parts}
        title = (
            titles.pop()
            if len(titles) == 1
            else f"each case's own {'particle' if view.kind == 'histories' else 'time'}"
        )
        chains = [part.entry.case.chain for part in parts]
        sizes = {chain.size for chain in chains if chain}
        along, xlabel = "site", style.POSITION
        if view.kind in ("histories", "course"):
            along, xlabel = "time", self._units.time
        elif view.kind == "all snapshots":
            xlabel = panels.DISTANCE
        elif len(sizes) > 1 and all(chain and chain.has_bath for chain in chains):
            along, xlabel = "share", r"$x\,/\,Na$"
        return Panel(
            "\n".join(filter(None, [self._named(group), title])),
            xlabel,
            self._units.of(view.quantity),
            partial(self._draw, parts, view, along),
            legend_title=self._colours.legend_title,
            room=self._colours.room,
            is_telling=view.kind == "course"
            or any(views.is_telling(p.entry.case, p.rows, view.quantity) for p in parts),
        )

    def _look_of_source(self, source: str) -> Look:
        """Each frame has its own dashes. One that the key gives no colour gets its own."""
        index = list(self._by_source).index(source)
        plains = [
            name for name, cases in self._by_source.items() if self._key not in cases[0].values
        ]
        look: Look = {"ls": DASHES[index % len(DASHES)], "color": style.GREY}
        if source in plains:
            colours = mpl.rcParams["text.color"], *_APART
            look["color"] = colours[plains.index(source) % len(colours)]
        return look

    def _draw(self, parts: list[_Part], view: View, along: str, panel: Axes) -> None:
        self._colours.explain(panel)
        for source in self._by_source if len(self._by_source) > 1 else ():
            panel.plot([], [], label=plain(source), **self._look_of_source(source))
        for (source, case), _, rows in parts:
            look = self._look_of_source(source)
            if self._key is None:
                look["color"] = style.colour(list(self._by_source).index(source))
            elif self._key in case.values:
                look |= self._colours.look(case.values[self._key])
            cell = 1 if along == "time" else views.cell_of(case.chain)
            for index, (place, part) in enumerate(curves.by_place(rows, cell).items()):
                x = part["time" if along == "time" else "site"].to_numpy()
                if along == "share" and case.chain:
                    x = (x + 0.5) / case.chain.size
                if place:
                    look["ls"] = (*DASHES, (0, (6, 1, 1, 1, 1, 1)))[index]
                    panel.plot([], [], label=place, ls=look["ls"], color=style.GREY)
                curves.curve(panel, x, part, view.quantity, look, len(parts) <= _MOST_WITH_BANDS)
                for name in (name for name in view.beside if name in part):
                    curves.compared_curve(panel, x, part[name], name)


def _overview(
    by_source: dict[str, list[Case]], foot: list[str], maps: list[Case] | None = None
) -> Overview:
    for name, cases in by_source.items():
        if not any(case.snapshots or case.history for case in cases):
            raise InputError(f"{name or 'the sweep'} has no row of its snapshots or of its history")
    overlay = _Overlay(by_source, maps or [])
    if (count := len(overlay.groups)) > _MOST_PANELS:
        foot = [*foot, f"{_MOST_PANELS} of {count} panels; the tables have every case"]
    return Overview(
        [p for view in views.views_of(overlay.cases) for p in overlay.panels(view)], foot
    )


def of_results(tables: Tables) -> Overview:
    """Sweeps, parts of sweeps and single results, each under its name. All of them are drawn."""
    found = {name: cases_in(table.attrs["method"], table) for name, table in tables.items()}
    if not any(map(sweeps.is_sweep, tables.values())):  # with no key to give the colours, names do
        named = [Case({"": n}, c.method, c.table, c.settings) for n, (c,) in found.items()]
        for name, (case,) in found.items():
            if not (case.snapshots or case.history):
                raise InputError(f"{name} has no row of its snapshots or of its history")
        found = {"": named}
    return _overview(found, [warning_mark(tables.values())])


def _checks(metrics: pd.DataFrame) -> str:
    """The worst verdict, and in how many cases."""
    checks = (md_checks(rows) for _, rows in sweeps.split(metrics).values())
    verdicts = [md_verdict(check) for check in checks if len(check)]
    texts = {
        "disagrees": "MD DISAGREES with the discrete solution",
        "inconclusive": "the check of MD is inconclusive",
        "agrees": "MD agrees with the discrete solution",
    }
    if not verdicts:
        return ""
    worst = next(verdict for verdict in texts if verdict in verdicts)
    text = f"{texts[worst]} in {verdicts.count(worst)} of {len(verdicts)}"
    return "; ".join(filter(None, [text, resolution_in_words(metrics)]))


def _errors_of_md(metrics: pd.DataFrame) -> list[Panel]:
    """At each case's last snapshot, if the sweep is over the size of the run or over its step."""
    keys = sweeps.swept_keys(metrics)
    rows = []
    for case, table in (
        sweeps.split(metrics).values() if {"realizations", "time_step"} & keys else ()
    ):
        found = table["value"][(table["method"] == "md") & (table["metric"] == "whole_rms")]
        rows += [case["values"] | {"value": value, "stderr": 0.0} for value in found[-1:]]
    label = "MD's RMS error over the chain"
    return against_key.panel_of(pd.DataFrame(rows), sorted(keys), label, fit=True) if rows else []


def of_sweep(name: str, tables: Tables) -> Overview:
    """By the best method that all cases have, or else by each one's best."""
    parts = [cases_in(method, tables[method]) for method in BEST_FIRST if method in tables]
    names = list(dict.fromkeys(case.name for cases in parts for case in cases))

    def shortfall(cases: list[Case]) -> tuple[int, int]:
        return len(cases) < len(names), -len({n for case in cases for n in case.observables})

    best = {case.name: case for cases in sorted(parts, key=shortfall)[::-1] for case in cases}
    cases = [best[name] for name in names]
    methods = " or ".join(dict.fromkeys(style.METHODS[case.method]["label"] for case in cases))
    metrics = tables["metrics"] if len(tables.get("metrics", ())) else None
    foot = [name, f"{len(cases)} cases", methods, "" if metrics is None else _checks(metrics)]
    maps = [c for m in BEST_FIRST if f"{m}_map" in tables for c in cases_in(m, tables[f"{m}_map"])]
    found = _overview({"": cases}, [*foot, warning_mark(tables.values())], maps)
    errors = [] if metrics is None else _errors_of_md(metrics)
    return found._replace(panels=errors + found.panels)
