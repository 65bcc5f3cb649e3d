"""The claims that hold the discrete solution against the continuum one."""

import numpy as np
import pandas as pd

from hookechain import paper
from hookechain.analysis.claims.shared import EQUAL, POSITION, TEMPERATURE, TIME, after_reflection
from hookechain.analysis.evidence import FAR_FIELD
from hookechain.analysis.metrics import near_boundary
from hookechain.analysis.trends import STAYS, exponent, falling, largest
from hookechain.analysis.verdict import Claims, Data, Outcome, Plot, Series, guide, outcome

CLAIMS = Claims()
VISIBLE = 0.01  # of the initial temperature: about a line's width in the paper's figures


def _both(data: Data, name: str) -> pd.DataFrame:
    """The two solutions at t = 100, by site."""
    methods = {"discrete": "exact", "continuum": "continuum"}
    return pd.DataFrame(
        {label: after_reflection(data, name, m)["temperature"] for label, m in methods.items()}
    )


def _gaps(both: pd.DataFrame) -> tuple[float, float]:
    """The largest gap between them: at the boundary, and in the far field."""
    gap, sites = (both["discrete"] - both["continuum"]).to_numpy(), both.index.to_numpy()
    return largest(gap[near_boundary(sites)]), largest(gap[np.abs(sites) >= FAR_FIELD])


def _pair(rows: pd.DataFrame, x: object) -> list[Series]:
    along = np.asarray(x)
    return [
        Series("discrete", along, rows["discrete"]),
        Series("continuum", along, rows["continuum"], "dashes"),
    ]


@CLAIMS.add(
    3,
    place="Abstract; Sect. 5.1",
    title="Far from the end, the continuum solution converges to the discrete one.",
    statement="In the far field the continuum solution is within 10% at t = 100, and converges as "
    "lengths and time are stretched.",
    criterion=f"For x ≥ {FAR_FIELD} and both profiles, the relative L2 error is under 10% at "
    "t = 100. At t = 100 and at 300 it falls at each stretch (×1, 2, 4, 8).",
    reason="A continuum limit must improve as the lattice gets finer against the profile; 10% is "
    "far below the error at the free end. At a fixed width it is no bound for later times.",
)
def far_field(data: Data) -> Outcome:
    passed, first, parts, series = True, [], [], []
    for name, rows in data.evidence("stretch", "profile").items():
        early, late = rows["far_relative_l2"].to_numpy(), rows["late_relative_l2"].to_numpy()
        passed &= early[0] < 0.1 and falling(early) and falling(late)
        first.append(early[0])
        parts.append(
            f"{name}: {early[0]:.1%} → {early[-1]:.1%} at t = 100, "
            f"{late[0]:.1%} → {late[-1]:.1%} at t = 300"
        )
        series.append(Series(f"{name}, t = 100", rows["stretch"], early, "joined"))
        series.append(Series(f"{name}, t = 300", rows["stretch"], late, "dashes"))
    plot = Plot("stretch", "relative error in the far field", series, "xy")
    return outcome(passed, largest(first), "; ".join(parts), plot)


@CLAIMS.add(
    4,
    place="Sects. 5.1 and 5.2; Figs. 3 and 5",
    title="After reflection the discrete solution jumps at the free end.",
    statement="After reflection the discrete solution jumps at the free end, and an eightfold "
    "stretch does not shrink the jump.",
    criterion="At t = 100 the gap to Eq. 16 on particles 0…9 is over twice the largest in the far "
    f"field. Fitted to a power of the stretch, its exponent is above {STAYS:g}, for both profiles.",
    reason="What vanishes in the continuum limit goes with an exponent of −½ or less, and what "
    "stays with 0.",
)
def jump(data: Data) -> Outcome:
    passed, parts, sizes, series = True, [], [], []
    for name, rows in data.evidence("stretch", "profile").items():
        near, far = _gaps(_both(data, name))
        power = exponent(rows["stretch"], rows["boundary_gap"])
        passed &= near > 2 * far and power > STAYS
        parts.append(f"{name}: {near:.3f} (far field {far:.3f}), exponent {power:.2f}")
        sizes.append(near)
        series.append(
            Series(f"{name}, at the end", rows["stretch"], rows["boundary_gap"], "joined")
        )
        series.append(Series(f"{name}, far field", rows["stretch"], rows["far_gap"], "dashes"))
    plot = Plot("stretch", "largest gap to Eq. 16", series, "xy")
    return outcome(passed, min(sizes), "; ".join(parts), plot)


@CLAIMS.add(
    6,
    place="Sects. 5.1 and 5.2; Figs. 4 and 6",
    title="On average the end cools as 1/t by Eq. 16, and faster in the chain.",
    statement="Averaged over the fast period, the continuum solution at the boundary decays as "
    "1/t, and the discrete one faster.",
    criterion="Fitted over t = 400…3200, the continuum exponent is within 0.05 of −1, and the "
    "discrete one is below −1.5, for both profiles.",
    reason="Corrections to a power law are of order (L/t)², a few percent at most in this range. "
    "Unaveraged, the step's fast term decays only as 1/√t.",
)
def decay(data: Data) -> Outcome:
    fits, series = {}, []
    for name, rows in data.evidence("decay", "profile").items():
        fits[name] = [exponent(rows["time"], rows[c]) for c in ("continuum", "discrete")]
        series.append(Series(f"{name}, discrete", rows["time"], rows["discrete"], "joined"))
        series.append(Series(f"{name}, continuum", rows["time"], rows["continuum"], "dashes"))
    passed = all(abs(slow + 1) <= 0.05 and fast < -1.5 for slow, fast in fits.values())
    text = "; ".join(f"{n}: continuum {a:.3f}, discrete {b:.3f}" for n, (a, b) in fits.items())
    plot = Plot(TIME, "mean temperature at x = 0", series, "xy")
    return outcome(passed, max(fast for _, fast in fits.values()), text, plot)


@CLAIMS.add(
    10,
    place="Sect. 6; Fig. 7",
    title="With independent velocities, mirrored sources give no jump.",
    statement="With mirrored sources and independent velocities, the infinite chain has no jump "
    "at t = 100.",
    criterion="The gap to Eq. 40 on particles −10…9 is no larger than the largest in the far "
    "field.",
    reason="Without a jump, the centre is no worse described than any other place.",
)
def no_jump(data: Data) -> Outcome:
    both = _both(data, "double_rectangle")
    near, far = _gaps(both)
    plot = Plot(POSITION, TEMPERATURE, _pair(both.loc[-60:60], both.loc[-60:60].index))
    text = f"gap {near:.4f} at the centre, {far:.4f} in the far field"
    return outcome(near <= far, near, text, plot)


@CLAIMS.add(
    12,
    place="Sect. 5.2; Fig. 5",
    title="The step sends out a ripple at the speed of sound that Eq. 16 lacks.",
    statement="The step sends out a disturbance at the speed of sound that Eq. 16 lacks.",
    criterion="Over t = 100…800, the largest far-field gap to Eq. 16 moves at 1 ± 0.02 times the "
    f"speed of sound, and is over {VISIBLE:g} at first.",
    reason="A lattice front trails sound by about t^⅓ particles, under 1% of the distance here. "
    f"A gap of {VISIBLE:g} is about a line's width in a plot.",
)
def ripple(data: Data) -> Outcome:
    t = data.table("evidence/ripple")
    speed, height = float(np.polyfit(t["time"], t["site"], 1)[0]), t["height"].iloc[0]
    text = f"speed {speed:.3f}; height {height:.3f} at t = 100"
    series = [
        Series("largest gap", t["time"], t["site"], "dots"),
        Series("sound", t["time"], t["time"], "guide"),
    ]
    passed = abs(speed - 1) <= 0.02 and height > VISIBLE
    return outcome(passed, speed, text, Plot(TIME, POSITION, series))


@CLAIMS.add(
    20,
    place="Sect. 6",
    title="Sect. 6's asymmetry is that of a realization, not of the temperature.",
    statement="With mirrored sources and independent velocities a single realization is not "
    "symmetric about the centre. The paper says so of the discrete solution, which is symmetric.",
    criterion=f"As written, Eq. 12 for Eq. 38 is asymmetric by over {EQUAL:g} at t = 100. Failing "
    "that, a single realization's kinetic energy is, by over 10%.",
    reason="Eq. 12 is a sum of even functions over a symmetric profile. What the paper concludes "
    "from the remark, that this chain differs from the free-end one, stands: see claims 4 and 10.",
)
def asymmetry(data: Data) -> Outcome:
    t = data.table("evidence/symmetry")
    mean, single = t["temperature"].to_numpy(), t["realization"].to_numpy()
    uneven, one = largest(mean - mean[::-1]), np.abs(single - single[::-1]).sum() / 2 / single.sum()
    text = f"asymmetry of the temperature {uneven:.0e}, of one realization {one:.0%}"
    series = [
        Series("one realization", t["site"], single - single[::-1], "cloud"),
        Series("temperature", t["site"], mean - mean[::-1]),
    ]
    plot = Plot(POSITION, "minus its mirror image", series)
    if uneven > EQUAL:
        return outcome(True, uneven, text, plot)
    return outcome(uneven <= EQUAL and one > 0.1, uneven, text, plot).with_correction()


@CLAIMS.add(
    21,
    place="Sect. 5.1; Fig. 3",
    title="Before reflection they agree, except near the fronts and edges.",
    statement="For the rectangle at t = 20 the two solutions agree, except near the fronts and the "
    "profile's edges.",
    criterion=f"The gap is under {VISIBLE:g} more than 5 particles from any front or edge, and "
    "over that somewhere nearer.",
    reason=f"{VISIBLE:g} is about a line's width in a plot. A front is blurred over t^⅓ particles, "
    "and the fast term at an edge over √t, which is 4.5.",
)
def before_reflection(data: Data) -> Outcome:
    t, (piece,) = data.table("evidence/early"), paper.RECTANGLE.pieces()
    run = paper.BEFORE_REFLECTION
    marks = [edge + way for edge in (piece.start, piece.stop) for way in (-run, 0, run)]
    close = np.abs(np.subtract.outer(t["site"].to_numpy(), marks)).min(axis=1) <= 5
    gap = (t["discrete"] - t["continuum"]).to_numpy()
    near, away = largest(gap[close]), largest(gap[~close])
    series = [
        Series("near a front or edge", t["site"][close], gap[close], "dots"),
        Series("elsewhere", t["site"][~close], gap[~close], "dots"),
        *guide("a line's width", t["site"], -VISIBLE, VISIBLE),
    ]
    text = f"largest gap {near:.4f} near them, {away:.4f} elsewhere"
    return outcome(
        away < VISIBLE < near, away, text, Plot(POSITION, "discrete − continuum", series)
    )


@CLAIMS.add(
    22,
    place="Sect. 5.2; Fig. 6",
    title="At the end, the step's two solutions differ before t = L too.",
    statement="For the step, the two solutions at the boundary differ before t = L, and after.",
    criterion=f"The gap exceeds {VISIBLE:g} in each tenth of the time from 0 to 2L.",
    reason=f"{VISIBLE:g} is about a line's width in a plot. Before t = L the gap is Eq. 16's fast "
    "oscillation, which the free end almost lacks.",
)
def early_mismatch(data: Data) -> Outcome:
    t, width = data.evidence("end", "profile")["step"], paper.STEP.width
    t = t[t["time"] < 2 * width]
    gaps = (t["discrete"] - t["continuum"]).groupby(t["time"] // (width / 5)).agg(largest)
    text = f"at least {gaps[:5].min():.3f} in each tenth before t = L, {gaps[5:].min():.3f} after"
    plot = Plot(TIME, "temperature at x = 0", _pair(t, t["time"]))
    return outcome(bool((gaps > VISIBLE).all()), gaps[:5].min(), text, plot)


@CLAIMS.add(
    23,
    place="Sect. 5.1; Fig. 4",
    title="At the end, the rectangle's discrete solution rises and falls faster.",
    statement="For the rectangle, the discrete solution at the boundary rises and falls faster "
    "than the continuum one.",
    criterion="From the front's arrival, it reaches a half and nine tenths of its own peak sooner. "
    "From that peak it falls to a half sooner.",
    reason="Each is held to its own peak, so that the higher one has no advantage.",
)
def faster(data: Data) -> Outcome:
    t = data.evidence("end", "profile")["rectangle"]
    time, spans = t["time"].to_numpy(), []
    for column in "discrete", "continuum":
        share = t[column].to_numpy() / t[column].to_numpy().max()
        rises = [time[np.argmax(share >= level)] - paper.RECTANGLE.start for level in (0.5, 0.9)]
        spans.append([*rises, time[share >= 0.5].max(initial=0) - time[share.argmax()]])
    names = "to a half", "to nine tenths", "back to a half"
    text = "; ".join(
        f"{n} in {a:.1f} against {b:.1f}" for n, a, b in zip(names, *spans, strict=True)
    )
    plot = Plot(TIME, "temperature at x = 0", _pair(t, time))
    passed = all(0 < ours < theirs for ours, theirs in zip(*spans, strict=True))
    return outcome(passed, spans[0][0], text, plot)
