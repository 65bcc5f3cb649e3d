"""One experiment on a page: snapshots and histories with residuals, and the space-time map."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from hookechain.analysis.metrics import md_checks, md_verdict, resolution_in_words
from hookechain.model import doubts
from hookechain.model.observables import OBSERVABLES
from hookechain.model.problem import Problem
from hookechain.pages import panels, style
from hookechain.pages.panels import Tables

_MOST_SNAPSHOTS, _MOST_HISTORIES = 4, 3
_MAP_TITLES = {
    "exact": "space-time map (discrete; ringing too fast to draw is averaged out)",
    "md": "space-time map (MD, at single instants)",
}


def _with_residuals(
    figure: Figure, cell: SubplotSpec, tables: Tables, along: str, quantity: str, units: style.Units
) -> tuple[Axes, Axes]:
    shown = {method: panels.as_temperature(table, quantity) for method, table in tables.items()}
    rows = cell.subgridspec(2, 1, height_ratios=(2.2, 1), hspace=0)
    top = figure.add_subplot(rows[0])
    bottom = figure.add_subplot(rows[1], sharex=top)
    top.tick_params(labelbottom=False)
    panels.curves(top, shown, along, continuum={"lw": 1.0, "zorder": 1})
    against = next(method for method in ("exact", "md", *shown) if method in shown)
    x = shown[against][along]
    reference = shown[against]["temperature"].to_numpy()
    if "md" in shown:
        band = 2 * shown["md"]["stderr"]
        bottom.fill_between(x, -band, band, color="0.8", lw=0, label="MD, ±2 standard errors")
    residuals = {
        method: table.assign(temperature=table["temperature"] - reference)
        for method, table in shown.items()
        if method != against
    }
    thin = {"lw": 0.8 if along == "site" else 0.5, "zorder": 0.5}
    panels.curves(bottom, residuals, along, md={"ms": 2}, continuum=thin, corrected=thin)
    if "md" in shown and (scale := shown["md"]["stderr"].max()):
        # Linear within the sampling error and logarithmic beyond, so that both can be read.
        linear = 10 ** np.ceil(np.log10(2 * scale))
        if max(np.abs(bottom.get_ylim())) > 2 * linear:
            bottom.set_yscale("symlog", linthresh=linear)
    bottom.axhline(0, color=style.GREY, lw=0.4)
    bottom.set(xlabel=units.time if along == "time" else style.POSITION)
    bottom.locator_params("x", integer=along == "site")
    if residuals:
        bottom.set(ylabel=f"minus {style.METHODS[against]['label'].split()[0]}")
    elif "md" in shown:
        bottom.set(ylabel="sampling error")
    else:
        bottom.set(yticks=[], ylim=(-1, 3))
        bottom.text(0.5, 0.6, "one method: no residuals", ha="center", transform=bottom.transAxes)
    top.set(ylabel=units.quantities[quantity])
    return top, bottom


def _map(figure: Figure, cell: SubplotSpec, tables: Tables, units: style.Units) -> None:
    source = "exact" if "exact_map" in tables else "md"
    field = tables[f"{source}_map"].pivot(index="time", columns="site", values="temperature")
    panel = figure.add_subplot(cell)
    # The first instants are twice as hot as the rest, and would wash out the reflection.
    top = np.quantile(field.max(axis=1), 0.9) or 1.0
    image = panel.pcolormesh(
        field.columns,
        field.index,
        field,
        shading="nearest",
        cmap="magma",
        norm=PowerNorm(0.5, 0, top),
    )
    bar = panel.inset_axes((1.02, 0, 0.03, 1))
    figure.colorbar(image, cax=bar, label=units.quantities["temperature"], extend="max")
    panel.set(xlabel=style.POSITION, ylabel=units.time)
    panel.set_title(_MAP_TITLES[source])


def _title(problem: Problem, along: str, at: float, units: style.Units) -> str:
    if along == "site" and problem.average and at < np.inf:
        return f"mean from {panels.time_title(max(at - problem.average.over, 0), units)} to {at:g}"
    return panels.title(along, at, units)


def _mark_heat(panel: Axes, problem: Problem, quantity: str, tables: Tables) -> None:
    """Where the heat comes from."""
    if "initial" in tables and problem.profile and not problem.profile.endless:
        panels.mark_heated(panel, panels.heated_edges(tables["initial"]))
    if "initial" in tables and problem.source:
        panels.mark_source(panel, tables["initial"])
    if quantity == "temperature":
        panels.mark_baths(panel, problem.chain)
    elif quantity == "flux" and problem.chain.has_bath:  # a steady flux is level: show its size
        panel.axhline(0, color=style.GREY, lw=0.4)
        panel.update_datalim([(0, 1.15 * panel.dataLim.y1)])
        panel.autoscale_view()


def _summary(name: str, tables: Tables) -> str:
    parts = [name] if name else []
    if "metrics" in tables and len(checks := md_checks(tables["metrics"])):
        worst = checks.loc[(checks["score"] / checks["limit"]).fillna(np.inf).idxmax()]
        deviation = f"deviation {worst['score']:.1f}σ, limit {worst['limit']:.1f}σ"
        verdicts = {
            "agrees": f"MD agrees with the discrete solution: {deviation}",
            "disagrees": f"MD DISAGREES with the discrete solution: {deviation}",
            "inconclusive": "the check of MD is inconclusive: the time step is too coarse",
        }
        texts = verdicts[md_verdict(checks)], resolution_in_words(tables["metrics"])
        parts.append("; ".join(filter(None, texts)))
    if "md" in tables and "energy_drift" in tables["md"].attrs:
        parts.append(f"energy drift {tables['md'].attrs['energy_drift']:.0e}")
    return "   |   ".join(parts)


def _is_level(quantity: str) -> bool:
    """Such a quantity is drawn against time, if there are several times."""
    return quantity in OBSERVABLES and OBSERVABLES[quantity].level


def views(problem: Problem, quantity: str) -> list[tuple[str, float]]:
    """("site", a snapshot's time) or ("time", a history's site) for each panel of a quantity."""
    few = quantity != "temperature"
    if _is_level(quantity) and (problem.history or len(problem.finite_snapshots) > 1):
        return [("time", problem.history.sites[0] if problem.history else 0)]
    times = style.spread(problem.snapshots, 2 if few else _MOST_SNAPSHOTS)
    sites = style.spread(
        problem.history.sites if problem.history else (), 1 if few else _MOST_HISTORIES
    )
    return [*(("site", time) for time in times), *(("time", site) for site in sites)]


def draw(name: str, problem: Problem, tables: Tables) -> Figure:
    """The metrics, the initial profile and the map are drawn if they are among the tables."""
    given = {column for method in style.METHODS for column in tables.get(method, ())}
    quantities = [quantity for quantity in problem.quantities if quantity in given]
    shown = [(quantity, *view) for quantity in quantities for view in views(problem, quantity)]
    mapped = "exact_map" in tables or "md_map" in tables
    count = len(shown) + mapped
    columns = min(count, 2)
    figure = style.Sheet((11 if columns == 2 else 7, 0.7 + 3.9 * -(-count // 2)))
    cells = figure.add_gridspec(-(-count // 2), columns)
    units = style.units_of(problem.chain)
    drawn: list[Axes] = []
    for index, (quantity, along, at) in enumerate(shown):
        rows = panels.view(tables, problem, along, at)
        if along == "time" and not problem.history:
            rows = {
                m: tables[m][(tables[m]["site"] == at) & (tables[m]["time"] < np.inf)] for m in rows
            }
        rows = {method: table for method, table in rows.items() if quantity in table}
        if quantity == "flux" and along == "site" and not problem.chain.ring:
            last = problem.chain.size - 1  # it has no bond, and so by definition no flux
            rows = {method: table[table["site"] < last] for method, table in rows.items()}
        drawn += _with_residuals(figure, cells[index], rows, along, quantity, units)
        is_course = along == "time" and _is_level(quantity)
        drawn[-2].set_title("the whole chain" if is_course else _title(problem, along, at, units))
        if along == "site":
            _mark_heat(drawn[-2], problem, quantity, tables)
    if mapped:
        _map(figure, cells[count - 1] if count % 2 == 0 else cells[-1, :], tables, units)
    style.legend_above(figure, *drawn[1::2], *drawn[::2], columns=3 * columns)
    lines = [
        *(note[0].upper() + note[1:] + "." for note in doubts.notes(problem)),
        *textwrap.wrap(_summary(name, tables), 80 * columns),
        *panels.warning_lines(tables, 75 * columns),
    ]
    figure.supxlabel("\n".join(filter(None, lines)), parse_math=False, fontsize=11)
    return figure
