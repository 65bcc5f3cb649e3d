"""The claims about the paper's solutions as formulas."""

import numpy as np

from hookechain.paper import settings as paper
from hookechain.paper.claims.shared import (
    EQUAL,
    POSITION,
    ROUNDING,
    TEMPERATURE,
    TIME,
    after_reflection,
    power_law,
)
from hookechain.paper.trends import exponent, largest, vanishes
from hookechain.paper.verdict import Claims, Curve, Data, Outcome, Plot, outcome

CLAIMS = Claims()
_SAME_CURVE = 0.05


@CLAIMS.add(
    2,
    place="Eqs. 6 to 15",
    title="Eq. 11 solves the chain with a free end, and Eq. 13 other ends too.",
    statement="The integral in Eqs. 10 and 11 equals our closed form in Bessel functions, and the "
    "normal-mode solution of a long chain. Eq. 13, which the paper states for “arbitrary boundary "
    "conditions”, gives the temperature for the four other kinds of end that we try.",
    criterion=f"For the free end, quadrature, closed form, normal modes and the pipeline agree to "
    f"{EQUAL:g}, for three sources at four times. With fixed ends, stiff wall springs, absorbing "
    "ends and on a ring, Eq. 13 equals the mean of Eq. 5 and the pipeline to the same accuracy.",
    reason=f"{ROUNDING} The mean is over a set of realizations that meets Eq. 4 exactly. An "
    "absorbing end adds its dashpot to Eq. 14. Ends that add heat are not covered.",
)
def closed_form(data: Data) -> Outcome:
    g = data.table("evidence/propagator")
    gaps = [
        largest(g["bessel"] - g["integral"]),
        largest(g["modes"] - g["integral"]),
        largest(g["pipeline_square"] - g["integral"] ** 2),
    ]
    text = "Eq. 11 against the closed form {:.0e}, normal modes {:.0e}, the pipeline {:.0e}"
    text = text.format(*gaps)
    parts, series = [], []
    for ends, rows in data.evidence("other_ends", "ends").items():
        gaps.append(largest([rows["eq13"] - rows["eq5"], rows["eq13"] - rows["pipeline"]]))
        parts.append(f"{ends} {gaps[-1]:.0e}")
        series.append(Curve(f"Eq. 13, {ends}", np.arange(len(rows)), rows["eq13"]))
    t = data.table("evidence/other_ends")
    series.append(Curve("Eq. 5", t.groupby("ends").cumcount(), t["eq5"], "dots"))
    plot = Plot(POSITION, TEMPERATURE, series)
    text += f". Eq. 13: {', '.join(parts)}"
    return outcome(largest(gaps) <= EQUAL, largest(gaps), text, plot)


@CLAIMS.add(
    5,
    place="Eqs. 35 and 37",
    title="Eqs. 35 and 37 are the continuum solution at the free end.",
    statement="Eqs. 35 and 37 equal Eq. 16 at x = 0.",
    criterion=f"They agree to {EQUAL:g} for t = 0…300, by quadrature and in closed form.",
    reason=ROUNDING,
)
def boundary_formulas(data: Data) -> Outcome:
    t = data.table("evidence/boundary")
    series = []
    gap = largest([t["closed_form"] - t["quadrature"], t["closed_form"] - t["pipeline"]])
    for (name, rows), number in zip(
        data.evidence("boundary", "profile").items(), (35, 37), strict=True
    ):
        # A line through samples this far apart would draw an oscillation that is not there.
        some = rows[::3]
        series.append(Curve(f"Eq. {number}", some["time"], some["closed_form"], "dots"))
        series.append(Curve(f"Eq. 16, {name}", some["time"], some["quadrature"], "crosses"))
    plot = Plot(TIME, "temperature at x = 0", series)
    return outcome(gap <= EQUAL, gap, f"largest difference {gap:.1e}", plot)


@CLAIMS.add(
    7,
    place="Remark 2",
    title="Remark 2's scale invariance holds once its factor is inverted.",
    statement="Averaged over the fast period, the boundary temperature is scale invariant in the "
    "step's width, once the footnote's factor is inverted: T(t; L′) = T(t·L/L′; L).",
    criterion=f"For L = 50 and L′ = 100, both averaged solutions match within {_SAME_CURVE:.0%} "
    "for t = 1.5·L′…6·L′.",
    reason="Lattice corrections are of order 1/L, or 2%; a wrong factor is off severalfold. The "
    "fast oscillation has a period of its own, which cannot scale.",
)
def scale_invariance(data: Data) -> Outcome:
    t = data.table("evidence/scaling")
    discrete = data.evidence("scaling", "solution")["discrete"]
    printed, inverted = (
        largest(t[column] / t["wide"] - 1) for column in ("as_printed", "inverted")
    )
    text = f"largest mismatch: {inverted:.2%} inverted, {printed:.0%} as printed"
    series = [
        Curve("L′ = 100", discrete["time"], discrete["wide"]),
        Curve("L = 50, factor inverted", discrete["time"], discrete["inverted"], "dots"),
        Curve("L = 50, as printed", discrete["time"], discrete["as_printed"], "dashes"),
    ]
    plot = Plot(TIME, "discrete temperature at x = 0", series, "y")
    if printed <= _SAME_CURVE:
        return outcome(True, printed, text, plot)
    return outcome(inverted <= _SAME_CURVE, inverted, text, plot).with_correction()


@CLAIMS.add(
    8,
    place="Sect. 4; Eqs. 29 to 32; Fig. 2",
    title="Eq. 32 is the limit of a narrow pulse, and asymmetric after reflection.",
    statement="Off its fronts, Eq. 32 is the limit of Eq. 26 for a narrowing pulse. It is "
    "asymmetric about the source after reflection.",
    criterion="Off the fronts, the error vanishes as the width squared. The asymmetry is under "
    f"{EQUAL:g} at t = 5, and over that at t = 18.",
    reason="A symmetric pulse of width w differs from a point by a term in w². Until t = 10 no "
    "wave has reached the end.",
)
def point_pulse(data: Data) -> Outcome:
    narrow = data.table("evidence/narrowing")
    pulse = data.table("evidence/pulse")
    width = narrow["width"].to_numpy()
    error = narrow["relative_error"].to_numpy()
    order = exponent(width, error)
    around = pulse[pulse["x"] < 2 * paper.PULSE_SITE].groupby("time")["temperature"]
    profiles = [values.to_numpy() for _, values in around]
    before, *_, after = (np.abs(t - t[::-1]).sum() / (2 * t.sum()) for t in profiles)
    passed = vanishes(1 / width, error, order=-2) and before <= EQUAL < after
    text = f"error {error[-1]:.1e}, order {order:.2f}; asymmetry {before:.0e} → {after:.0%}"
    series = [
        Curve("Eq. 26 against Eq. 32", width, error, "dots"),
        power_law("∝ width²", width, error, 2),
    ]
    return outcome(passed, error[-1], text, Plot("pulse width", "relative error", series, "xy"))


@CLAIMS.add(
    9,
    place="Sects. 4 and 6; Eq. 40",
    title="Eq. 16 is the infinite chain's solution with mirrored sources.",
    statement="The continuum solution equals that of the infinite chain with mirrored sources.",
    criterion=f"At t = 100 and x ≥ 0, Eq. 40 for Eq. 38 equals Eq. 16 for Eq. 34 to {EQUAL:g}, "
    "each by its own quadrature. The pipeline's closed forms equal them too.",
    reason=ROUNDING,
)
def continuum_mirror(data: Data) -> Outcome:
    t = data.table("evidence/quadrature").set_index("site")
    gaps = [largest(t["infinite"] - t["temperature"])]
    for name, column in ("rectangle", "temperature"), ("double_rectangle", "infinite"):
        ours = after_reflection(data, name, "continuum")["temperature"]
        gaps.append(largest(np.subtract(*ours.align(t[column], "inner"))))
    gap = largest(gaps)
    series = [
        Curve("Eq. 16", t.index, t["temperature"]),
        Curve("Eq. 40", t.index[::4], t["infinite"].iloc[::4], "dots"),
    ]
    plot = Plot(POSITION, TEMPERATURE, series)
    return outcome(gap <= EQUAL, gap, f"largest difference {gap:.1e}", plot)
