"""One experiment's methods beside one another, with their residuals."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from hookechain.analysis import summary
from hookechain.analysis.case import Case, cases_in, errors_in
from hookechain.analysis.metrics import md_checks, md_verdict, resolution_in_words
from hookechain.methods.registry import BEST_FIRST
from hookechain.model.problem import Problem
from hookechain.pages import curves, panels, space_time, style, views
from hookechain.pages.labels import Colours
from hookechain.pages.numbers import with_error
from hookechain.pages.panels import Tables
from hookechain.pages.quantities import Picture
from hookechain.pages.sheet import Overview, Panel, warning_mark
from hookechain.pages.views import View

_MOST_SNAPSHOTS, _MOST_HISTORIES = 4, 3  # of the temperature. Any other quantity has half as many
_MOST_CIRCLES = 70


def _draw_methods(rows: Tables, along: str, quantity: str, cell: int, panel: Axes) -> None:
    for method, table in rows.items():
        look = curves.look_of(method, is_alone=len(rows) == 1)
        for index, (place, part) in enumerate(curves.by_place(table, cell).items()):
            if "marker" in look:
                look["markevery"] = panels.thinned(part[quantity], _MOST_CIRCLES // cell)
            elif place:
                look |= {"color": style.colour(index), "label": place}
            curves.curve(panel, part[along], part, quantity, look, has_band=len(rows) == 1)


def _draw_residuals(rows: Tables, along: str, quantity: str, cell: int, panel: Axes) -> None:
    against, *others = rows
    x, reference = rows[against][along], rows[against][quantity].to_numpy()
    scale = 0.0
    if "md" in rows:
        errors = errors_in(rows["md"], quantity)
        curves.band(panel, x, 0, 2 * errors, color=style.GREY)
        scale = errors.max()
    for method in others:
        look = curves.look_of(method)
        look |= {"ms": look["ms"] / 2} if "ms" in look else {"lw": 0.6, "zorder": 0.5}
        del look["label"]
        panel.plot(x, rows[method][quantity].to_numpy() - reference, **look)
    # Linear within the sampling error and logarithmic beyond, so that both can be read.
    if scale > 1e-12 * np.abs(reference).max():
        linear = 10 ** np.ceil(np.log10(2 * scale))
        if max(np.abs(panel.get_ylim())) > 2 * linear:
            panel.set_yscale("symlog", linthresh=linear)
            low, high = panel.get_ylim()
            panel.set_yticks([tick for tick in (-linear, 0, linear) if low <= tick <= high])
            panel.minorticks_off()
    panel.axhline(0, color=style.GREY, lw=0.4)
    panel.yaxis.get_offset_text().set_visible(False)
    if panel.get_yscale() == "linear":
        panel.locator_params("y", nbins=3, prune="upper")
        panel.yaxis.set_major_formatter("{x:.2g}")
    panel.tick_params("y", labelsize="small")
    panel.set_ylabel("residual", fontsize="small", labelpad=1)


class _Experiment:
    def __init__(self, problem: Problem, tables: Tables) -> None:
        self._problem, self._tables = problem, tables
        self.cases = [cases_in(m, tables[m])[0] for m in BEST_FIRST if m in tables]
        self._units = style.units_of(problem.chain)
        self._cell = views.cell_of(problem.chain)

    def panels(self, view: View) -> Iterator[Panel]:
        cases = [case for case in self.cases if view.quantity in case.table]
        if not cases:
            return
        best, share = cases[0], 1 if view.quantity == "temperature" else 2
        if view.kind == "snapshots":
            for time in style.spread(best.snapshots, _MOST_SNAPSHOTS // share):
                yield self._snapshot(view, cases, time)
        elif view.kind == "end" and views.has_warm_end(best):
            yield self._snapshot(view, cases, best.snapshots[-1])
        elif view.kind == "histories" and best.history:
            for site in style.spread(best.history.sites, _MOST_HISTORIES // share):
                rows = {case.method: case.at_site(site) for case in cases}
                yield self._panel(view, cases, rows, "time", f"particle {site}")
        elif view.kind == "course" and len(best.course) > (view.picture is not Picture.COURSE):
            yield self._course(view, cases)
        elif view.kind == "all snapshots" and best.snapshots:
            yield self._all_snapshots(view, best)
        elif view.kind == "field":
            field = space_time.panel_of(best, view.quantity, self._map(), self._units)
            yield from field
            if not field and view.picture is Picture.WAVE and len(best.snapshots) > 2:
                yield self._all_snapshots(view, best)

    def _map(self) -> Case | None:
        found = [m for m in BEST_FIRST if f"{m}_map" in self._tables]
        return cases_in(found[0], self._tables[f"{found[0]}_map"])[0] if found else None

    def _panel(self, view: View, cases: list[Case], rows: Tables, along: str, title: str) -> Panel:
        own = rows, along, view.quantity, self._cell if along == "site" else 1
        return Panel(
            title,
            self._units.time if along == "time" else style.POSITION,
            self._units.of(view.quantity),
            partial(_draw_methods, *own),
            partial(_draw_residuals, *own) if len(rows) > 1 else None,
            is_telling=views.is_telling(cases[0], rows[cases[0].method], view.quantity),
        )

    def _snapshot(self, view: View, cases: list[Case], time: float) -> Panel:
        sites = views.worth_drawing(cases[0], view, time)["site"]
        rows = {case.method: case.at_time(time) for case in cases}
        rows = {method: each[each["site"].isin(sites)] for method, each in rows.items()}
        title = panels.snapshot_title(cases[0], time, self._units)
        title += ", near the end" * (view.kind == "end")
        is_answer = bool(view.mean) and time == cases[0].last_time
        title += self._numbers(cases) if is_answer else ""
        panel = self._panel(view, cases, rows, "site", title)

        def draw(axes: Axes) -> None:
            panel.draw(axes)
            self._mark_heat(axes, view)

        return panel._replace(draw=draw, is_telling=panel.is_telling or is_answer)

    def _numbers(self, cases: list[Case], only: str = "") -> str:
        """Those of the whole chain, as further lines of a title. MD's have errors to show."""
        case = next((case for case in cases if case.method == "md"), cases[0])
        rows = summary.of_whole_chain([case]).itertuples()
        return "".join(
            f"\n{row.quantity.replace('_', ' ')} = {with_error(row.value, row.stderr)}"
            for row in rows
            if not pd.isna(row.value) and only in ("", row.quantity)
        )

    def _course(self, view: View, cases: list[Case]) -> Panel:
        def draw(panel: Axes) -> None:
            for case in cases:
                look = curves.look_of(case.method, is_alone=True)
                if case.method == "md" and len(cases) > 1:
                    look |= {"color": style.colour(1), "ls": "--", "zorder": 3}
                curves.curve(panel, case.course["time"], case.course, view.quantity, look)
            for name in view.beside:
                curves.compared_curve(panel, cases[0].course["time"], cases[0].course[name], name)

        title = "the whole chain" + self._numbers(cases, view.quantity) * (
            view.quantity == summary.CONDUCTIVITY
        )
        is_telling = bool(cases[0].course[view.quantity].any())
        return Panel(
            title, self._units.time, self._units.of(view.quantity), draw, is_telling=is_telling
        )

    def _all_snapshots(self, view: View, case: Case) -> Panel:
        colours = Colours(self._units.time, case.snapshots)

        def draw(panel: Axes) -> None:
            colours.explain(panel)
            for time in case.snapshots:
                rows = case.at_time(time)
                look = colours.look(time)
                curves.curve(panel, rows["site"], rows, view.quantity, look, not colours.has_scale)

        is_distance = view.picture is Picture.CORRELATION
        xlabel, ylabel = (
            panels.DISTANCE if is_distance else style.POSITION,
            self._units.of(view.quantity),
        )
        return Panel("", xlabel, ylabel, draw, None, colours.legend_title, colours.room)

    def _mark_heat(self, panel: Axes, view: View) -> None:
        """Where the heat comes from."""
        problem, initial = self._problem, self._tables.get("initial")
        if initial is not None and problem.profile and not problem.profile.endless:
            low, high = panel.get_xlim()
            panels.mark_heated(panel, [x for x in panels.heated_edges(initial) if low < x < high])
        if initial is not None and problem.source:
            panels.mark_source(panel, initial)
        if view.quantity == "temperature":
            panels.mark_baths(panel, problem.chain)
        elif view.picture is Picture.BOND_PROFILE and problem.chain.has_bath:
            panels.show_zero(panel)  # a steady flux is level, so show its size
        panel.locator_params("x", integer=True)


def _checks(tables: Tables) -> str:
    if "metrics" not in tables or not len(checks := md_checks(tables["metrics"])):
        return ""
    worst = checks.loc[(checks["score"] / checks["limit"]).fillna(np.inf).idxmax()]
    deviation = f"deviation {worst['score']:.1f}σ, limit {worst['limit']:.1f}σ"
    verdicts = {
        "agrees": f"MD agrees with the discrete solution: {deviation}",
        "disagrees": f"MD DISAGREES with the discrete solution: {deviation}",
        "inconclusive": "the check of MD is inconclusive: the time step is too coarse",
    }
    texts = verdicts[md_verdict(checks)], resolution_in_words(tables["metrics"])
    return "; ".join(filter(None, texts))


def of_experiment(name: str, problem: Problem, tables: Tables) -> Overview:
    """The metrics, the initial profile and the map are used if they are among the tables."""
    experiment = _Experiment(problem, tables)
    found = [
        panel for view in views.views_of(experiment.cases) for panel in experiment.panels(view)
    ]
    return Overview(found, [name, _checks(tables), warning_mark(tables.values())])
