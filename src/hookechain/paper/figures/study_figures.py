"""One figure for each open question, named as its study is."""

from collections.abc import Callable
from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hookechain.model.problem import Problem
from hookechain.pages import panels, style
from hookechain.pages.panels import Tables

Problems = dict[str, Problem]
_BELOW: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "fontsize": 8.5}
_DEPTH = r"$1 - T_0\,/\,\langle T_{5 \ldots 14} \rangle$"


def _case(
    tables: Tables, problems: Problems, part: str, test: Callable[[Problem], bool] = bool
) -> Tables:
    """By method, the tables of the first case in this part of the study that passes the test."""
    name = next(n for n, p in problems.items() if n.partition("/")[0].endswith(part) and test(p))
    return {
        method: tables[key] for method in style.METHODS if (key := f"{name}/{method}") in tables
    }


def _of_ratio(ratio: float) -> Callable[[Problem], bool]:
    return lambda problem: problem.chain.at_end("stiffness") == ratio


def _by_stretch(panel: Axes, stretches: pd.Series) -> None:
    panel.set(xscale="log", xlabel="stretch")
    panel.set_xticks(stretches, [f"×{factor}" for factor in stretches])
    panel.set_xticks([], minor=True)


def _convergence(panel: Axes, table: pd.DataFrame, by: str) -> None:
    for (name, rows), marker in zip(table.groupby(by, sort=False), "^osD", strict=False):
        for column, method in ("eq16", "continuum"), ("corrected", "corrected"):
            look = style.METHODS[method] | {"label": None, "marker": marker, "ms": 4}
            panel.loglog(rows["stretch"], rows[column], **look)
        panel.plot([], [], marker, c=style.GREY, ms=4, label=name)
    panel.set(title="error envelope on particles 0…9", ylabel=style.TEMPERATURE)
    _by_stretch(panel, rows["stretch"])
    panel.legend(ncols=4, columnspacing=0.3, handletextpad=0, **_BELOW)


def corrected(tables: Tables, problems: Problems) -> Figure:
    rectangle, step = (_case(tables, problems, part) for part in ("rectangle", "step"))
    table = tables["table"]
    figure = Figure((style.WIDE, 6.2))
    (jump, ripple), (front, convergence) = figure.subplots(2, 2)
    dots = {"marker": "o", "ms": 2.5}
    panels.curves(jump, panels.snapshot(rectangle, 100, range(21)), "site", exact=dots)
    jump.set(title=f"the jump: rectangle, {panels.time_title(100)}", xticks=range(0, 21, 5))
    panels.curves(ripple, panels.snapshot(step, 100, range(80, 111)), "site", exact=dots)
    ripple.set(title=f"the ripple: step, {panels.time_title(100)}")
    for panel in jump, ripple:
        panel.set(xlabel=style.POSITION, ylabel=style.TEMPERATURE)
    end = {m: t[(t["site"] == 0) & t["time"].between(18, 45)] for m, t in rectangle.items()}
    panels.curves(front, end, "time")
    front.set(
        title="still poor: a front reaches particle 0", xlabel=style.TIME, ylabel=style.TEMPERATURE
    )
    _convergence(convergence, table[table["case"] == "envelope"], "profile")
    style.legend_above(figure, jump)
    return figure


def decay(tables: Tables, problems: Problems) -> Figure:
    figure = Figure((style.WIDE, 3.3))
    level, deviation = figure.subplots(1, 2)
    for (profile, rows), (colour, marker) in zip(
        tables["table"].groupby("profile"), style.SERIES, strict=False
    ):
        level.loglog(rows["time"], rows["eq16"], "--", c=style.GREY, lw=1, label="continuum")
        level.loglog(rows["time"], rows["law"], c="black", lw=0.7, label="$t^{-3}$ law")
        level.loglog(
            rows["time"], rows["exact"], marker, c=colour, ms=4, label=f"discrete, {profile}"
        )
        deviation.loglog(
            rows["time"], rows["deviation"].abs(), f"-{marker}", c=colour, ms=4, lw=0.7
        )
    level.set(xlabel=style.TIME, ylabel=f"{style.TEMPERATURE} at $x = 0$")
    deviation.set(xlabel=style.TIME, ylabel="relative deviation from the law")
    style.legend_above(figure, level)
    return figure


def kapitza(tables: Tables, problems: Problems) -> Figure:
    table = tables["table"]
    free = _case(tables, problems, "free")["exact"]
    figure = Figure((style.WIDE, 3.7))
    profile, approach = figure.subplots(1, 2, width_ratios=(3, 2))
    profile.plot(free["site"][:9], free["temperature"][:9], c="0.75", lw=4, label="free end")
    for ratio, (colour, marker) in zip(table["ratio"][:3], style.SERIES, strict=False):
        case = _case(tables, problems, "junction", _of_ratio(ratio))
        joint = len(case["exact"]) - len(free)
        exact, md = (case[method][joint - 6 : joint + 9] for method in ("exact", "md"))
        profile.plot(exact["site"] - joint, exact["temperature"], c=colour, lw=0.9)
        profile.plot(
            md["site"] - joint,
            md["temperature"],
            marker,
            c=colour,
            ms=4,
            mfc="none",
            label=f"$k = {ratio:g}$",
        )
    profile.set(xlabel=f"{style.POSITION} from the junction", ylabel=style.TEMPERATURE)
    profile.set_title(f"exact (lines) and MD, {panels.time_title(100)}")
    approach.loglog(table["ratio"], table["distance"], "k-o", ms=4, lw=0.9)
    approach.set(xlabel="stiffness ratio $k$", ylabel=style.TEMPERATURE)
    approach.set_title("largest gap to the free end")
    style.legend_above(figure, profile)
    return figure


def nonlinearity(tables: Tables, problems: Problems) -> Figure:
    table = tables["table"]
    by_beta = {problem.chain.beta: tables[f"{name}/md"] for name, problem in problems.items()}
    figure = Figure((style.WIDE, 3.5))
    last = table["time"].max()
    profile, depth = figure.subplots(1, 2)
    for (beta, rows), (colour, marker) in zip(
        table.groupby("beta"), cycle(style.SERIES), strict=False
    ):
        look = {"c": colour, "marker": marker, "ms": 3.5, "lw": 0.8, "capsize": 1.5}
        md = panels.snapshot({"md": by_beta[beta]}, last, range(21))["md"]
        profile.errorbar(md["site"], md["temperature"], md["stderr"], **look)
        depth.errorbar(
            rows["time"], rows["depth"], rows["stderr"], label=rf"$\beta = {beta:g}$", **look
        )
    depth.plot(rows["time"], rows["harmonic_depth"], "k--", lw=0.9, label="harmonic, exact")
    depth.axhline(0, color=style.GREY, lw=0.4)
    profile.set(xlabel=style.POSITION, ylabel=style.TEMPERATURE, title=panels.time_title(last))
    profile.set_xticks(range(0, 21, 5))
    depth.set(
        xlabel=style.TIME,
        ylabel=_DEPTH,
        title="depth of the jump",
    )
    style.legend_above(figure, depth, columns=6)
    return figure


def width(tables: Tables, problems: Problems) -> Figure:
    table = tables["table"]
    figure = Figure((style.NARROW, 3.4))
    panel = figure.subplots()
    panel.plot(
        table["stretch"], table["harmonic_depth"], "k--s", ms=3.5, lw=0.9, label="harmonic, exact"
    )
    look: dict[str, Any] = {"c": style.VERMILION, "marker": "o", "ms": 3.5, "lw": 0.9, "capsize": 2}
    label = rf"$\beta = {table['beta'].iloc[0]:g}$, MD"
    panel.errorbar(table["stretch"], table["depth"], table["stderr"], label=label, **look)
    panel.axhline(0, color=style.GREY, lw=0.4)
    panel.set(ylabel=f"depth of the jump, {_DEPTH}", ylim=(None, 1))
    _by_stretch(panel, table["stretch"])
    style.legend_above(figure, panel)
    return figure


def _ends_and_convergence(tables: Tables, problems: Problems, by: str) -> tuple[Figure, Axes]:
    """The first particles in four parts of a study, at its largest stretch, and the errors."""
    table = tables["table"]
    figure = Figure((style.WIDE + 1.5, 4.6))
    cells = figure.add_gridspec(2, 3, width_ratios=(1, 1, 1.45))
    longest = max(problem.chain.size for problem in problems.values())
    for index, part in enumerate(table[by].unique()):
        case = _case(tables, problems, part, lambda problem: problem.chain.size == longest)
        rows = panels.snapshot(case, case["exact"]["time"].max(), range(10))
        panel = figure.add_subplot(cells[divmod(index, 2)])
        panels.curves(panel, rows, "site", exact={"marker": "o", "ms": 2.5})
        panel.set(title=f"{part}, ×{table['stretch'].max()}", xlabel=style.POSITION)
        panel.set(ylabel=style.TEMPERATURE if index % 2 == 0 else "", xticks=range(0, 10, 3))
    style.legend_above(figure, panel)
    _convergence(convergence := figure.add_subplot(cells[:, 2]), table, by)
    convergence.legend(loc="center", ncols=2, fontsize=8.5)
    return figure, convergence


def standing_wave(tables: Tables, problems: Problems) -> Figure:
    return _ends_and_convergence(tables, problems, "end")[0]


def survival(tables: Tables, problems: Problems) -> Figure:
    figure, convergence = _ends_and_convergence(tables, problems, "case")
    convergence.set(title="largest error on particles 0…9", ylabel="over their mean temperature")
    convergence.legend(loc="center", bbox_to_anchor=(0.5, 0.73), ncols=2, fontsize=8.5)
    return figure


def junction(tables: Tables, problems: Problems) -> Figure:
    table = tables["table"][tables["table"]["stretch"] == tables["table"]["stretch"].max()]
    figure = Figure((style.WIDE + 1.5, 3.6))
    sides, flux, approach = figure.subplots(1, 3, width_ratios=(3, 3, 2))
    for (ratio, rows), (colour, marker) in zip(
        table.groupby("ratio", sort=False), style.SERIES[:4], strict=False
    ):
        exact = _case(tables, problems, "stretched", _of_ratio(ratio))["exact"]
        near, through = (rows[rows["quantity"] == name] for name in ("temperature", "flux"))
        joint = exact.loc[exact["time"] == 0, "site"].item() + 1
        last = panels.snapshot({"exact": exact}, exact["time"].max(), range(joint - 6, joint + 10))[
            "exact"
        ]
        look = {"c": colour, "marker": marker, "ls": "", "ms": 3.5, "mfc": "none", "mew": 0.7}
        sides.plot(last["site"] - joint, last["temperature"], label=f"$k = {ratio:g}$", **look)
        sides.plot(near["at"], near["formula"], c=colour, lw=0.9)
        flux.plot(through["at"], -through["exact"], markevery=5, **look)
        flux.plot(through["at"], -through["formula"], c=colour, lw=0.9)
    sides.axvline(-0.5, color=style.GREY, ls="-.", lw=0.7)
    sides.set(xlabel=f"{style.POSITION} from the junction", ylabel=style.TEMPERATURE)
    sides.set(title="soft side and stiff side")
    flux.set(
        xlabel=style.TIME, ylabel=style.PAPER_UNITS.of("flux"), title="flux into the soft chain"
    )
    cases = table.drop_duplicates("ratio")
    approach.semilogx(cases["ratio"], cases["coefficient"], "ko", ms=3.5, mfc="none", label="exact")
    approach.axhline(cases["first_order"].iloc[-1], color="black", lw=0.9, label="formula")
    approach.set(
        xlabel="stiffness ratio $k$", title="gap to the free end, over $k$", ylim=(0, None)
    )
    style.legend_above(figure, sides, approach, columns=6)
    return figure
