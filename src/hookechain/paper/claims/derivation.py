"""The derivation of the continuum solution, step by step (Sect. 3 and the appendices)."""

import numpy as np
import pandas as pd

from hookechain.analysis.agreement import LEVEL, critical_score
from hookechain.analysis.metrics import errors
from hookechain.paper.claims.shared import EQUAL, POSITION, ROUNDING, power_law, trend
from hookechain.paper.trends import largest, stays, vanishes
from hookechain.paper.verdict import Claims, Curve, Data, Outcome, Plot, outcome

CLAIMS = Claims()


def _distance(rows: pd.DataFrame, values: pd.Series, reference: str) -> pd.Series:
    """The relative L2 error of the values against a column, at each stretch."""
    found = {}
    for stretch, part in rows.assign(values=values.to_numpy()).groupby("stretch"):
        metrics = errors(part["values"].to_numpy(), part[reference].to_numpy())
        found[stretch] = metrics["relative_l2"]
    return pd.Series(found)


@CLAIMS.add(
    13,
    place="Eqs. 17 and 42 to 44",
    title="Eq. 17's slow and fast terms, and Appendix A's expansions, are exact.",
    statement="Eq. 17 splits Eq. 11 exactly, and Eqs. 42 to 44 rewrite its slow term exactly.",
    criterion=f"Each equals the one before it to {EQUAL:g}.",
    reason=ROUNDING,
)
def identities(data: Data) -> Outcome:
    t = data.table("evidence/identities")
    gap = (t["printed"] - t["previous"]).groupby(t["equation"]).agg(largest)
    series = [
        Curve(f"Eq. {number}", rows["previous"], rows["printed"], "dots")
        for number, rows in data.evidence("identities", "equation").items()
    ]
    series.append(Curve("equal", [-1, 1], [-1, 1], "guide"))
    text = ", ".join(f"Eq. {number}: {value:.0e}" for number, value in gap.items())
    plot = Plot("the equation before", "as printed", series)
    return outcome(largest(gap) <= EQUAL, largest(gap), text, plot)


@CLAIMS.add(
    14,
    place="Eqs. 18 and 23; Fig. 1",
    title="A slowly varying profile may be taken as constant on each interval.",
    statement="Eq. 18 tends to Eq. 17's slow term as the profile grows wide against an interval.",
    criterion="For ΔN = 5 and a Gaussian of σ = 10 to 80, at t = 2σ, the relative L2 error "
    "vanishes with order −1 or faster.",
    reason="The step is exact only in the limit of Eq. 23. A staircase misses a smooth profile by "
    "its slope, which goes as 1/σ.",
)
def mesoscale(data: Data) -> Outcome:
    t = data.table("evidence/mesoscale")
    sigma, error = t["sigma"], t["error"]
    series = [Curve("Eq. 18", sigma, error, "joined"), power_law("order −1", sigma, error, -1)]
    plot = Plot("σ of the Gaussian", "relative error", series, "xy")
    text = f"error {trend(sigma, error)}"
    return outcome(vanishes(sigma, error, order=-1), error.iloc[-1], text, plot)


@CLAIMS.add(
    15,
    place="Eqs. 19, 20, 22, 45 and 46",
    title="Eqs. 19, 20 and 22 give Eq. 18's average once they are doubled.",
    statement="Eqs. 19, 20 and 22 approximate Eq. 18's average once they are doubled. Appendix A "
    "says that “the main contribution … comes from two close wavenumbers”, but as much comes from "
    "opposite ones, where φ₁, φ₃, φ₅ and φ₆ peak. Eq. 45 itself is true under its stated "
    "condition, Δθ → 0.",
    criterion="Six cases, before and after reflection, are stretched by 0.2 to 2. As printed, each "
    "equation's relative L2 distance from Eq. 18 vanishes. Failing that, it does once they are "
    "doubled, and so does that of twice the four terms that are dropped.",
    reason="These steps hold only in the limit of large ΔN. Any order of −½ or faster shows that "
    "they reach it, while a wrong factor stays. The particles lie between the fronts.",
)
def factor_of_two(data: Data) -> Outcome:
    t = data.table("evidence/averages")
    numbers = (19, 20, 22)
    printed = [_distance(t, t[f"eq{n}"], "eq18") for n in numbers]
    doubled = [_distance(t, 2 * t[f"eq{n}"], "eq18") for n in numbers]
    stretch = printed[0].index
    plain = t[t["stretch"] == 1]
    ratios = plain[[f"eq{n}" for n in numbers]].to_numpy() / plain[["eq18"]].to_numpy()
    text = (
        f"unstretched, they are {ratios.min():.2f} to {ratios.max():.2f} of Eq. 18, and the "
        f"dropped terms are {(plain['dropped'] / plain['eq18']).mean():.3f} of it"
    )
    series = [Curve("as printed, worst", stretch, np.max(printed, axis=0), "dashes")]
    for number, error in zip(numbers, doubled, strict=True):
        text += f"; twice Eq. {number} is off by {trend(stretch, error)}"
        series.append(Curve(f"2 × Eq. {number}", stretch, error, "joined"))
    plot = Plot("stretch", "distance from Eq. 18", series, "xy")
    if all(vanishes(stretch, error) for error in printed):
        return outcome(True, ratios.mean(), text, plot)
    dropped = _distance(t, 2 * t["dropped"], "eq18")
    passed = all(vanishes(stretch, error) for error in (*doubled, dropped))
    return outcome(passed, ratios.mean(), text, plot).with_correction()


@CLAIMS.add(
    16,
    place="Eqs. 21 and 47 to 50",
    title="Eq. 20's wave packets tend to the box of Eq. 21, as Appendix B says.",
    statement="As ΔN grows, Eq. 20's ψ₁ tends to the box of Eq. 21, and ψ₂ to zero.",
    criterion="For ΔN = 10 to 640, their mean distance from that, against the box's height and "
    "divided by ln ΔN, vanishes with order −1 or faster.",
    reason="The box's edges ring with an amplitude of one over the distance from them, whose mean "
    "over Ξ goes as ln ΔN / ΔN. The ringing narrows and does not fall, so its peak is no test.",
)
def wave_packets(data: Data) -> Outcome:
    t = data.table("evidence/packets")
    half, error = t["half"], t["error"]
    law, reduced = np.log(half) / half, error / np.log(half)
    series = [
        Curve("Eq. 20's packets", half, error, "joined"),
        Curve("∝ ln ΔN / ΔN", half, law * error.iloc[-1] / law.iloc[-1], "guide"),
    ]
    text = f"error {trend(half, error)}; divided by ln ΔN, {trend(half, reduced)}"
    plot = Plot("ΔN", "relative error", series, "xy")
    return outcome(vanishes(half, reduced, order=-1), error.iloc[-1], text, plot)


@CLAIMS.add(
    17,
    place="Eqs. 22 and 24",
    title="Eq. 24 is right in the bulk: its step from Eq. 22 makes up for the factor of 2.",
    statement="Eq. 24 is right away from the end. The step from Eq. 22 puts 1 for a cos² whose "
    "mean is ½, which cancels the factor of claim 15. That Eq. 24 lacks the jump is no error: the "
    "paper reports it. Our extension is to trace the jump to that cos², so twice Eq. 22 has it.",
    criterion="The rectangle and t = 100 are stretched by s = 1 to 16. The end is particles 0…9, "
    "and the bulk 10s…24s. As printed, Eq. 24's relative L2 distance from Eq. 22 vanishes in both. "
    "Failing that, its distance from Eq. 17's slow term vanishes in the bulk and stays at the end, "
    "while that of twice Eq. 22 vanishes in both.",
    reason="These steps hold only in the limit. The order must be −½ or faster, which allows for a "
    "front among those particles. The jump keeps its width, so the bulk must move away from it.",
)
def lost_jump(data: Data) -> Outcome:
    regions = data.evidence("lost_jump", "region")
    end, bulk = regions["end"], regions["bulk"]
    printed = [_distance(rows, rows["eq24"], "eq22") for rows in (end, bulk)]
    doubled = [_distance(rows, 2 * rows["eq22"], "slow") for rows in (end, bulk)]
    at_end, in_bulk = (_distance(rows, rows["eq24"], "slow") for rows in (end, bulk))
    stretch = at_end.index
    outermost = end[end["site"] == 0].iloc[-1]
    text = (
        f"Eq. 24 is {(bulk['eq24'] / bulk['eq22']).mean():.2f} × Eq. 22 in the bulk. Its distance "
        f"from the discrete slow term is {trend(stretch, in_bulk)} there, and "
        f"{trend(stretch, at_end)} at the end, where it misses particle 0 by "
        f"{outermost['eq24'] / outermost['slow'] - 1:.0%}. That of twice Eq. 22 is "
        f"{trend(stretch, doubled[1])} in the bulk, and {trend(stretch, doubled[0])} at the end"
    )
    series = [
        Curve("Eq. 24, end", stretch, at_end, "joined"),
        Curve("Eq. 24, bulk", stretch, in_bulk, "dashes"),
        Curve("2 × Eq. 22, end", stretch, doubled[0], "joined"),
        Curve("2 × Eq. 22, bulk", stretch, doubled[1], "dashes"),
    ]
    plot = Plot("stretch", "distance from the discrete slow term", series, "xy")
    if all(vanishes(stretch, error) for error in printed):
        return outcome(True, printed[0].iloc[-1], text, plot)
    passed = stays(stretch, at_end) and all(vanishes(stretch, e) for e in (in_bulk, *doubled))
    return outcome(passed, doubled[0].iloc[-1], text, plot).with_correction()


@CLAIMS.add(
    18,
    place="Eqs. 24 to 26",
    title="Eq. 26 is the convolution of Eq. 24 with the profile.",
    statement="Eq. 25, the convolution of Eq. 24 with the profile, simplifies to Eq. 26.",
    criterion="For the rectangle at t = 100 they agree to 1e-4.",
    reason="Eq. 25's integrand has jumps, and its 20,000 nodes leave an error of 5e-5 at most.",
)
def convolution(data: Data) -> Outcome:
    t = data.table("evidence/convolution")
    gap = largest(t["eq25"] - t["eq26"])
    series = [
        Curve("Eq. 26", t["site"], t["eq26"]),
        Curve("Eq. 25", t["site"], t["eq25"], "dots"),
    ]
    plot = Plot(POSITION, "slow term", series)
    return outcome(gap <= 1e-4, gap, f"largest difference {gap:.1e}", plot)


@CLAIMS.add(
    19,
    place="Sect. 3.3; Eqs. 27 and 28",
    title="The fast term is Eq. 28, but for the mismatch at a heated end that the paper reports.",
    statement="Eq. 17's fast term tends to Eqs. 27 and 28 as the profile grows wide. At a heated "
    "end a mismatch stays, which the paper shows in Figs. 5 and 6 (claims 12 and 22), and for "
    "which it suggests the fast process as one cause. Our extension is the term that closes it, "
    "the ripple ½·T⁰(0)·J₄ₙ₊₂(4t).",
    criterion="For Gaussians of σ = 10 to 80 at t = 1…20, the relative L2 error vanishes with "
    "order −2 or faster, 5σ from the end. On particle 0 of a Gaussian centred there, it does so "
    "either as printed or once the ripple is added.",
    reason="At a fixed time, a smooth profile's error is set by its curvature, which goes as 1/σ².",
)
def fast_term(data: Data) -> Outcome:
    t = data.table("evidence/fast")
    sigma = t["sigma"]
    inside = t["error"]
    at_end = t["at_end"]
    mended = t["with_ripple"]
    text = (
        f"error away from the end {trend(sigma, inside)}; at a heated end, as a share of Eq. 28, "
        f"{trend(sigma, at_end)}; there with the ripple {trend(sigma, mended)}"
    )
    series = [
        Curve("away from the end", sigma, inside, "joined"),
        Curve("at a heated end", sigma, at_end, "joined"),
        Curve("there, with the ripple", sigma, mended, "joined"),
        power_law("order −2", sigma, inside, -2),
    ]
    plot = Plot("σ of the Gaussian", "relative error of Eq. 28", series, "xy")
    end_explained = vanishes(sigma, at_end, order=-2) or vanishes(sigma, mended, order=-2)
    return outcome(vanishes(sigma, inside, order=-2) and end_explained, inside.iloc[-1], text, plot)


@CLAIMS.add(
    24,
    place="Remark 1",
    title="Free phonons, reflected at the end, give Eq. 26.",
    statement="Free phonons that the end reflects evenly give Eq. 26.",
    criterion="A million phonons from the rectangle, traced to t = 100 and counted in cells of 5 "
    f"spacings, are within the Bonferroni limit of Eq. 26 for a false-alarm rate of {LEVEL:g}.",
    reason="The counts are binomial. A cell near the end has an error of 0.5%.",
)
def phonons(data: Data) -> Outcome:
    t = data.table("evidence/phonons")
    score = largest((t["traced"] - t["eq26"]) / t["stderr"])
    limit = critical_score(len(t))
    series = [Curve("Eq. 26", t["x"], t["eq26"]), Curve("phonons", t["x"], t["traced"], "dots")]
    text = f"largest deviation {score:.2f}σ (limit {limit:.2f}σ)"
    return outcome(score <= limit, score, text, Plot("x", "slow term", series))
