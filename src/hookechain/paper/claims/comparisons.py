"""The claims that hold the discrete solution against the continuum one."""

import numpy as np
import pandas as pd

from hookechain.analysis.metrics import near_boundary
from hookechain.paper import settings as paper
from hookechain.paper.claims.comparisons_evidence import FAR_FIELD
from hookechain.paper.claims.fields import gap_at_the_end
from hookechain.paper.claims.shared import (
    EQUAL,
    POSITION,
    TEMPERATURE,
    TIME,
    after_reflection,
    power_law,
    trend,
)
from hookechain.paper.edits import why_not_the_papers
from hookechain.paper.trends import exponent, largest, stays, vanishes
from hookechain.paper.verdict import (
    Claims,
    Curve,
    Data,
    Outcome,
    OutOfReachError,
    Plot,
    guide,
    outcome,
)

CLAIMS = Claims()
VISIBLE = 0.01  # of the initial temperature: about a line's width in the paper's figures


def _both(data: Data, name: str) -> pd.DataFrame:
    """The two solutions at t = 100, by site."""
    methods = {"discrete": "exact", "continuum": "continuum"}
    return pd.DataFrame(
        {label: after_reflection(data, name, m)["temperature"] for label, m in methods.items()}
    )


def _gaps(both: pd.DataFrame) -> tuple[float, float]:
    """The largest gap between them: at the boundary, and from particle 25 on."""
    gap = (both["discrete"] - both["continuum"]).to_numpy()
    sites = both.index.to_numpy()
    return largest(gap[near_boundary(sites)]), largest(gap[np.abs(sites) >= FAR_FIELD])


def _pair(rows: pd.DataFrame, x: object) -> list[Curve]:
    along = np.asarray(x)
    return [
        Curve("discrete", along, rows["discrete"]),
        Curve("continuum", along, rows["continuum"], "dashes"),
    ]


@CLAIMS.add(
    3,
    place="Abstract; Sect. 5.1",
    title="Far from the end, the continuum solution converges to the discrete one.",
    statement="Away from the end, the continuum solution converges to the discrete one as lengths "
    "and time are stretched.",
    criterion=f"For x ≥ {FAR_FIELD} and both profiles, the relative L2 error vanishes with order "
    "−½ or faster under a stretch of 1 to 8, both at t = 100 and at t = 300.",
    reason="The largest thing that Eq. 16 lacks there is the step's ripple, whose amplitude goes "
    "as 1/√t. At a fixed width the error can grow with time.",
)
def far_field(data: Data) -> Outcome:
    passed = True
    first = []
    parts = []
    series = []
    for name, rows in data.evidence("stretch", "profile").items():
        stretch = rows["stretch"]
        early = rows["far_relative_l2"].to_numpy()
        late = rows["late_relative_l2"].to_numpy()
        passed &= vanishes(stretch, early) and vanishes(stretch, late)
        first.append(early[0])
        parts.append(
            f"{name} at t = 100: {trend(stretch, early)}; at t = 300: {trend(stretch, late)}"
        )
        series.append(Curve(f"{name}, t = 100", stretch, early, "joined"))
        series.append(Curve(f"{name}, t = 300", stretch, late, "dashes"))
    plot = Plot("stretch", f"relative error for x ≥ {FAR_FIELD}", series, "xy")
    return outcome(passed, largest(first), "; ".join(parts), plot)


def _jump_against_time(data: Data) -> Plot:
    """The gap of claim 4 at the paper's parameters, and at this run's wherever those differ."""
    series = []
    for name, rows in data.evidence("wave", "profile").items():
        problem = data.problems.get(name)
        if problem and why_not_the_papers(name, problem, paper.AFTER_REFLECTION):
            near = rows[near_boundary(rows["site"].to_numpy())]
            theirs = (near["discrete"] - near["continuum"]).abs().groupby(near["time"]).max()
            series.append(Curve(f"{name}, the paper's", theirs.index, theirs, "dashes"))
            if {f"{name}/exact", f"{name}/continuum"} <= data.tables.keys():
                series.append(Curve(f"{name}, this run's", *gap_at_the_end(problem)))
    return Plot(TIME, "largest gap to Eq. 16 on particles 0…9", series)


@CLAIMS.add(
    4,
    place="Sects. 5.1 and 5.2; Figs. 3 and 5",
    title="After reflection the discrete solution jumps at the free end.",
    statement="After reflection the discrete solution jumps at the free end. The continuum "
    "solution misses the jump, which does not shrink as the problem is made larger.",
    criterion="At t = 100 the gap to Eq. 16 on particles 0…9 is larger than any for "
    f"x ≥ {FAR_FIELD}, and it stays as the stretch goes from 1 to 8, for both profiles.",
    reason="A mere lattice correction would vanish in the continuum limit.",
)
def jump(data: Data) -> Outcome:
    passed = True
    parts = []
    sizes = []
    series = []
    for name, rows in data.evidence("stretch", "profile").items():
        try:
            near, far = _gaps(_both(data, name))
        except OutOfReachError as error:
            error.plot = _jump_against_time(data)
            raise
        stretched = trend(rows["stretch"], rows["boundary_gap"], unit="")
        passed &= near > far and stays(rows["stretch"], rows["boundary_gap"])
        parts.append(f"{name}: {near:.3f} ({far:.3f} for x ≥ {FAR_FIELD}), stretched {stretched}")
        sizes.append(near)
        series.append(Curve(f"{name}, at the end", rows["stretch"], rows["boundary_gap"], "joined"))
        away = f"{name}, x ≥ {FAR_FIELD}"
        series.append(Curve(away, rows["stretch"], rows["far_gap"], "dashes"))
    plot = Plot("stretch", "largest gap to Eq. 16", series, "xy")
    return outcome(passed, min(sizes), "; ".join(parts), plot)


@CLAIMS.add(
    6,
    place="Sects. 5.1 and 5.2; Figs. 4 and 6",
    title="On average the free end cools as 1/t in the continuum solution, and faster in the "
    "discrete one.",
    statement="Averaged over the fast period, the continuum solution at the boundary decays as "
    "1/t, and the discrete one faster.",
    criterion="Fitted over t = 400…3200, the continuum exponent is within 0.05 of −1, and the "
    "discrete one is below −1.5, for both profiles.",
    reason="Corrections to a power law are of order (L/t)², a few percent at most in this range. "
    "Unaveraged, the step's fast term decays only as 1/√t.",
)
def decay(data: Data) -> Outcome:
    fits = {}
    series = []
    for name, rows in data.evidence("decay", "profile").items():
        fits[name] = [exponent(rows["time"], rows[c]) for c in ("continuum", "discrete")]
        series.append(Curve(f"{name}, discrete", rows["time"], rows["discrete"], "joined"))
        curve = Curve(f"{name}, continuum", rows["time"], rows["continuum"])
        series.append(curve._replace(look="dashes") if name == "step" else curve)  # they coincide
    passed = all(abs(slow + 1) <= 0.05 and fast < -1.5 for slow, fast in fits.values())
    text = "; ".join(f"{n}: continuum {a:.3f}, discrete {b:.3f}" for n, (a, b) in fits.items())
    plot = Plot(TIME, "mean temperature at x = 0", series, "xy")
    return outcome(passed, max(fast for _, fast in fits.values()), text, plot)


@CLAIMS.add(
    10,
    place="Sect. 6; Fig. 7",
    title="In the infinite chain, mirrored but independent sources give no jump.",
    statement="With mirrored sources and independent velocities, the infinite chain has no jump "
    "at t = 100.",
    criterion="The gap to Eq. 40 on particles −10…9 is no larger than the largest for "
    f"|x| ≥ {FAR_FIELD}.",
    reason="Without a jump, the centre is no worse described than any other place.",
)
def no_jump(data: Data) -> Outcome:
    both = _both(data, "double_rectangle")
    near, far = _gaps(both)
    plot = Plot(POSITION, TEMPERATURE, _pair(both.loc[-60:60], both.loc[-60:60].index))
    text = f"gap {near:.4f} at the centre, {far:.4f} for |x| ≥ {FAR_FIELD}"
    return outcome(near <= far, near, text, plot)


@CLAIMS.add(
    12,
    place="Sect. 5.2; Fig. 5",
    title="A step profile sends out a ripple that the continuum solution lacks.",
    statement="The step sends out a disturbance at the speed of sound that Eq. 16 lacks.",
    criterion=f"Over t = 100…800, the largest gap to Eq. 16 for x ≥ {FAR_FIELD} moves at "
    "1 ± 0.02 times the "
    f"speed of sound, and is over {VISIBLE:g} at first. It keeps within t^⅓ particles of x = t, so "
    "it comes from the end.",
    reason="A lattice front trails sound by less than t^⅓ particles. The fronts from the step's "
    "edge move as fast, with or without an end, but are at x = t ± L. A gap of "
    f"{VISIBLE:g} is about a line's width in a plot.",
)
def ripple(data: Data) -> Outcome:
    t = data.table("evidence/ripple")
    speed = float(np.polyfit(t["time"], t["site"], 1)[0])
    height = t["height"].iloc[0]
    lag = t["time"] - t["site"]
    text = (
        f"speed {speed:.3f}; at most {largest(lag):.0f} particles from x = t; "
        f"height {height:.3f} at t = 100"
    )
    series = [
        Curve("largest gap", t["time"], t["site"], "dots"),
        Curve("sound", t["time"], t["time"], "guide"),
    ]
    from_the_end = largest(lag / np.cbrt(t["time"])) <= 1
    passed = abs(speed - 1) <= 0.02 and from_the_end and height > VISIBLE
    return outcome(passed, speed, text, Plot(TIME, POSITION, series))


@CLAIMS.add(
    20,
    place="Sect. 6",
    title="With independent velocities, the discrete solution lacks the continuum one's symmetry.",
    statement="With uncorrelated velocities, “the discrete solutions are not symmetric with "
    "respect to zero even in case of mirrored heat sources”. That has two readings. Sect. 4 calls "
    "it symmetry if the half chain equals the infinite one with mirrored sources, and Sect. 6 has "
    "just invoked that principle. In this sense the sentence is true. If it means even about "
    "zero, it is true of a single realization, while the temperature is even.",
    criterion=f"At t = 100, Eq. 12 for Eq. 38 differs from Eq. 11 for Eq. 34 by over {VISIBLE:g}. "
    f"It is even to {EQUAL:g}, and a single realization's kinetic energy is not.",
    reason=f"{VISIBLE:g} is about a line's width in a plot. Eq. 12 is a sum of even functions over "
    "a symmetric profile, so only rounding can make it uneven.",
)
def asymmetry(data: Data) -> Outcome:
    ring = data.table("evidence/symmetry").set_index("site")
    free = data.table("evidence/mirrors").set_index("site")["free"]
    gap = (ring["temperature"] - free).dropna()
    mean = ring["temperature"].to_numpy()
    single = ring["realization"].to_numpy()
    uneven = largest(mean - mean[::-1])
    one = np.abs(single - single[::-1]).sum() / 2 / single.sum()
    text = (
        f"the infinite chain differs from the half chain by up to {largest(gap):.3f}; the "
        f"temperature is uneven by {uneven:.0e}, and one realization by {one:.0%}"
    )
    shown = np.arange(40)
    odd_part = ring["temperature"] - mean[::-1]
    series = [
        Curve("infinite chain minus half chain", shown, gap[shown]),
        Curve("T minus its mirror image", shown, odd_part[shown], "dashes"),
    ]
    passed = largest(gap) > VISIBLE and uneven <= EQUAL < one
    return outcome(passed, largest(gap), text, Plot(POSITION, "difference", series))


@CLAIMS.add(
    21,
    place="Sect. 5.1; Fig. 3",
    title="Before reflection the discrete and continuum solutions agree, except near fronts "
    "and edges.",
    statement="For the rectangle at t = 20, the continuum solution converges to the discrete one. "
    "Near the fronts and the profile's edges the gap is larger, and closes more slowly.",
    criterion="More than 5 particles from any front or edge, the largest gap vanishes with order "
    "−1 when all lengths, that margin and the time are stretched by 1 to 32. Within the margin it "
    "is larger at every stretch, and does not reach that order.",
    reason="Where the solution is smooth, the lattice shifts it by half a particle, which is of "
    "order −1. An edge leaves a fast term of order −½, and a front a peak of order −⅓.",
)
def before_reflection(data: Data) -> Outcome:
    t = data.table("evidence/early_gaps")
    stretch, near, away = t["stretch"], t["near"], t["away"]
    worse_near = bool((near > away).all()) and not vanishes(stretch, near, order=-1)
    text = (
        f"largest gap away from fronts and edges {trend(stretch, away, unit='')}; "
        f"near them {trend(stretch, near, unit='')}"
    )
    series = [
        Curve("near a front or edge", stretch, near, "joined"),
        Curve("elsewhere", stretch, away, "joined"),
        power_law("order −1", stretch, away, -1),
    ]
    plot = Plot("stretch", "largest gap to Eq. 16", series, "xy")
    return outcome(vanishes(stretch, away, order=-1) and worse_near, away.iloc[0], text, plot)


@CLAIMS.add(
    22,
    place="Sect. 5.2; Fig. 6",
    title="For a step profile, the discrete and continuum solutions differ at the free end "
    "even before t = L.",
    statement="For the step, the two solutions at the boundary differ before t = L, and after.",
    criterion=f"The gap exceeds {VISIBLE:g} in each tenth of the time from 0 to 2L.",
    reason=f"{VISIBLE:g} is about a line's width in a plot. Before t = L the gap is Eq. 16's fast "
    "oscillation, which the free end almost lacks.",
)
def early_mismatch(data: Data) -> Outcome:
    t = data.evidence("end", "profile")["step"]
    width = paper.STEP.width
    t = t[t["time"] < 2 * width]
    gaps = (t["discrete"] - t["continuum"]).groupby(t["time"] // (width / 5)).agg(largest)
    text = f"at least {gaps[:5].min():.3f} in each tenth before t = L, {gaps[5:].min():.3f} after"
    plot = Plot(TIME, "temperature at x = 0", _pair(t, t["time"]))
    return outcome(bool((gaps > VISIBLE).all()), gaps[:5].min(), text, plot)


@CLAIMS.add(
    23,
    place="Sect. 5.1; Fig. 4",
    title="For a rectangular profile, the free end heats and cools faster than the continuum "
    "solution does.",
    statement="For the rectangle, the discrete solution at the boundary rises and falls faster "
    "than the continuum one.",
    criterion="It reaches a half and nine tenths of its own peak sooner, and falls back to a half "
    "sooner. Each of these leads, divided by the stretch, stays as that goes from 1 to 64.",
    reason="Each solution is held to its own peak, so that the higher one has no advantage. A "
    "lattice with no end rises a little sooner too, but that lead vanishes under stretching. The "
    "rise is timed from t = L₁, and the fall from L₁ + L₂.",
)
def faster(data: Data) -> Outcome:
    passed = True
    parts = []
    series = []
    for stage, rows in data.evidence("rise_and_fall", "stage").items():
        lead = rows["continuum"] - rows["discrete"]
        plain = rows.iloc[0]
        passed &= stays(rows["stretch"], lead)
        parts.append(
            f"{stage} in {plain['discrete']:.1f} against {plain['continuum']:.1f}, "
            f"a lead of {trend(rows['stretch'], lead, unit='')}"
        )
        series.append(Curve(stage, rows["stretch"], lead, "joined"))
    series += guide("no lead", series[0].x, 0)
    plot = Plot("stretch", "lead of the discrete solution / stretch", series, "x")
    first_rise = data.table("evidence/rise_and_fall")["discrete"].iloc[0]
    return outcome(passed, first_rise, "; ".join(parts), plot)
