"""One figure for each open question, named as its study is."""

from itertools import cycle

from matplotlib.figure import Figure

from hookechain.plots import panels, style
from hookechain.plots.panels import Tables

_BELOW = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "fontsize": 8.5}


def _experiments(tables: Tables, prefix: str) -> dict[str, Tables]:
    """The tables of each experiment study-<prefix><case>, by case and method."""
    found: dict[str, Tables] = {}
    for key, table in tables.items():
        name, _, method = key.partition("/")
        if name.startswith(f"study-{prefix}"):
            found.setdefault(name.removeprefix(f"study-{prefix}"), {})[method] = table
    return found


def corrected(tables: Tables) -> Figure:
    cases, table = _experiments(tables, "corrected-"), tables["table"]
    figure = Figure((style.WIDE, 6.2))
    (jump, ripple), (front, convergence) = figure.subplots(2, 2)
    dots = {"marker": "o", "ms": 2.5}
    panels.curves(jump, panels.snapshot(cases["rectangle-x1"], 100, range(21)), "site", exact=dots)
    jump.set(title=f"the jump: rectangle, {panels.time_title(100)}", xticks=range(0, 21, 5))
    panels.curves(
        ripple, panels.snapshot(cases["step-x1"], 100, range(80, 111)), "site", exact=dots
    )
    ripple.set(title=f"the ripple: step, {panels.time_title(100)}")
    for panel in jump, ripple:
        panel.set(xlabel=style.POSITION, ylabel=style.TEMPERATURE)
    end = {
        m: t[(t["site"] == 0) & t["time"].between(18, 45)] for m, t in cases["rectangle-x1"].items()
    }
    panels.curves(front, end, "time")
    front.set(
        title="still poor: a front reaches particle 0", xlabel=style.TIME, ylabel=style.TEMPERATURE
    )
    stretched = table[table["case"] == "envelope"].groupby("profile")
    for (profile, rows), marker in zip(stretched, "^os", strict=True):
        for column, method in ("eq16", "continuum"), ("corrected", "corrected"):
            look = style.METHODS[method] | {"label": None, "marker": marker, "ms": 4}
            convergence.loglog(rows["stretch"], rows[column], **look)
        convergence.plot([], [], marker, c=style.GREY, ms=4, label=profile)
    convergence.set(
        title="error envelope on particles 0…9", xlabel="stretch", ylabel=style.TEMPERATURE
    )
    convergence.set_xticks(rows["stretch"], [f"×{factor}" for factor in rows["stretch"]])
    convergence.set_xticks([], minor=True)
    convergence.legend(ncols=3, **_BELOW)
    style.legend_above(figure, jump)
    return figure


def decay(tables: Tables) -> Figure:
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


def kapitza(tables: Tables) -> Figure:
    cases, table = _experiments(tables, "kapitza-"), tables["table"]
    free = cases.pop("free")["exact"]
    figure = Figure((style.WIDE, 3.7))
    profile, approach = figure.subplots(1, 2, width_ratios=(3, 2))
    profile.plot(free["site"][:9], free["temperature"][:9], c="0.75", lw=4, label="free end")
    for ratio, (colour, marker) in zip(table["ratio"][:3], style.SERIES, strict=False):
        case = cases[f"{ratio:g}"]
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
    profile.set_title(f"normal modes (lines) and MD, {panels.time_title(100)}")
    approach.loglog(table["ratio"], table["distance"], "k-o", ms=4, lw=0.9)
    approach.set(xlabel="stiffness ratio $k$", ylabel=style.TEMPERATURE)
    approach.set_title("largest gap to the free end")
    style.legend_above(figure, profile)
    return figure


def nonlinearity(tables: Tables) -> Figure:
    cases, table = _experiments(tables, "nonlinearity-"), tables["table"]
    by_beta = {float(beta): case["md"] for beta, case in cases.items()}
    figure, last = Figure((style.WIDE, 3.5)), table["time"].max()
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
        ylabel=r"$1 - T_0\,/\,\langle T_{5 \ldots 14} \rangle$",
        title="depth of the jump",
    )
    style.legend_above(figure, depth, columns=6)
    return figure
