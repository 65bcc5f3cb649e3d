"""The derivation of the continuum solution, step by step (Sect. 3 and the appendices)."""

import numpy as np

from hookechain.analysis.agreement import LEVEL, critical_score
from hookechain.analysis.claims.shared import EQUAL, POSITION, ROUNDING, TEMPERATURE
from hookechain.analysis.trends import falling, largest
from hookechain.analysis.verdict import Claims, Data, Outcome, Plot, Series, guide, outcome

CLAIMS = Claims()
CLOSE = 0.1


def _converges(data: Data, table: str, along: str, label: str) -> Outcome:
    """For a step that is exact only in a limit."""
    t = data.table(f"evidence/{table}")
    error = t["error"].to_numpy()
    text = f"error {' → '.join(f'{value:.2%}' for value in error)}"
    plot = Plot(label, "relative error", [Series("as printed", t[along], error, "joined")], "xy")
    return outcome(falling(error) and error[-1] < 0.01, error[-1], text, plot)


@CLAIMS.add(
    13,
    place="Eqs. 17 and 42 to 44",
    title="The split into two terms, and Appendix A's expansions, are exact.",
    statement="Eq. 17 splits Eq. 11 exactly, and Eqs. 42 to 44 rewrite its slow term exactly.",
    criterion=f"Each equals the one before it to {EQUAL:g}.",
    reason=ROUNDING,
)
def identities(data: Data) -> Outcome:
    t = data.table("evidence/identities")
    gap = (t["printed"] - t["previous"]).groupby(t["equation"]).agg(largest)
    series = [
        Series(f"Eq. {number}", rows["previous"], rows["printed"], "dots")
        for number, rows in data.evidence("identities", "equation").items()
    ]
    series.append(Series("equal", [-1, 1], [-1, 1], "guide"))
    text = ", ".join(f"Eq. {number}: {value:.0e}" for number, value in gap.items())
    plot = Plot("the equation before", "as printed", series)
    return outcome(largest(gap) <= EQUAL, largest(gap), text, plot)


@CLAIMS.add(
    14,
    place="Eqs. 18 and 23; Fig. 1",
    title="A slowly varying profile may be taken as constant on each interval.",
    statement="Eq. 18 tends to Eq. 17's slow term as the profile grows wide against an interval.",
    criterion="For a Gaussian and ΔN = 5, the relative L2 error falls at each stretch, to "
    "under 1%.",
    reason="The step is exact only in the limit of Eq. 23.",
)
def mesoscale(data: Data) -> Outcome:
    return _converges(data, "mesoscale", "sigma", "σ of the Gaussian")


@CLAIMS.add(
    15,
    place="Eqs. 19, 20, 22, 45 and 46",
    title="Eqs. 19, 20 and 22 give Eq. 18's average once they are doubled.",
    statement="Eqs. 19, 20 and 22 approximate Eq. 18's average once they are doubled. Eq. 45 drops "
    "φ₁, φ₃, φ₅ and φ₆ as small, but they peak at θ₁ = −θ₂ and are half of the total.",
    criterion=f"As printed, each is within {CLOSE:.0%} of Eq. 18 in six cases. Failing that, twice "
    "each is, and so is twice the part that Eq. 45 drops.",
    reason="The steps neglect terms of order 1/ΔN, which is 5% at most here.",
)
def factor_of_two(data: Data) -> Outcome:
    t = data.table("evidence/averages")
    ratios = t[["eq19", "eq20", "eq22"]].to_numpy() / t[["eq18"]].to_numpy()
    dropped, cases = (t["dropped"] / t["eq18"]).to_numpy(), np.arange(1, len(t) + 1)
    text = (
        f"they are {ratios.min():.2f} to {ratios.max():.2f} of Eq. 18; "
        f"the dropped terms are {dropped.mean():.3f} of it"
    )
    series = [
        *(
            Series(f"Eq. {n}", cases, y, "dots")
            for n, y in zip((19, 20, 22), ratios.T, strict=True)
        ),
        *guide("Eq. 18", cases, 1),
    ]
    plot = Plot("case (averages.parquet)", "share of Eq. 18", series)
    if largest(ratios - 1) <= CLOSE:
        return outcome(True, ratios.mean(), text, plot)
    doubled = largest(2 * np.append(ratios, dropped) - 1) <= CLOSE
    return outcome(doubled, ratios.mean(), text, plot).with_correction()


@CLAIMS.add(
    16,
    place="Eqs. 21 and 47 to 50",
    title="The wave packets tend to a box, as Appendix B says.",
    statement="As ΔN grows, Eq. 20's ψ₁ tends to the box of Eq. 21, and ψ₂ to zero.",
    criterion="Their mean distance from that, against the box's height, falls each time ΔN is "
    "quadrupled, to under 1%.",
    reason="The step is exact only in the limit. The mean is over Ξ and θ, since ringing at the "
    "box's edges narrows and does not fall.",
)
def wave_packets(data: Data) -> Outcome:
    return _converges(data, "packets", "half", "ΔN")


@CLAIMS.add(
    17,
    place="Eqs. 22 and 24",
    title="Eq. 24 is right in the bulk; its step from Eq. 22 loses the jump.",
    statement="Eq. 24 is right away from the end, but does not follow from Eq. 22. It puts 1 for "
    "a cos² whose mean is ½, which cancels the factor of claim 15 and loses the jump. Twice "
    "Eq. 22 still has the jump.",
    criterion=f"As printed, Eq. 24 is within {CLOSE:.0%} of Eq. 22 on particles 0…24, for the "
    f"rectangle at t = 100, stretched eightfold. Failing that, it is within {CLOSE:.0%} of "
    "Eq. 17's slow term on 10…24 but not on 0…9, while twice Eq. 22 is within that on both.",
    reason="These steps hold in the limit of large ΔN. Unstretched, the profile's sharp edges "
    "ring by about a tenth, which neither equation has.",
)
def lost_jump(data: Data) -> Outcome:
    plain, t = data.evidence("lost_jump", "stretch").values()
    end, printed = (t["site"] < 10).to_numpy(), (t["eq24"] / t["eq22"]).to_numpy()
    kept, smooth = ((k * t[c] / t["slow"] - 1).to_numpy() for k, c in ((2, "eq22"), (1, "eq24")))
    text = (
        f"Eq. 24 is {printed[~end].mean():.2f} × Eq. 22 in the bulk. It misses the discrete slow "
        f"term by {largest(smooth[~end]):.1%} there and {largest(smooth[end]):.0%} at the end. "
        f"Twice Eq. 22 misses it by {largest(kept):.1%} at most, and unstretched by "
        f"{largest(2 * plain['eq22'] / plain['slow'] - 1):.0%}"
    )
    series = [
        Series("discrete, slow term", t["site"], t["slow"]),
        Series("2 × Eq. 22", t["site"], 2 * t["eq22"], "dots"),
        Series("Eq. 24", t["site"], t["eq24"], "dashes"),
    ]
    plot = Plot(POSITION, f"{TEMPERATURE}, stretched ×8", series)
    if largest(printed - 1) <= CLOSE:
        return outcome(True, largest(printed - 1), text, plot)
    passed = largest(kept) <= CLOSE and largest(smooth[~end]) <= CLOSE < largest(smooth[end])
    return outcome(passed, largest(kept), text, plot).with_correction()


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
        Series("Eq. 26", t["site"], t["eq26"]),
        Series("Eq. 25", t["site"], t["eq25"], "dots"),
    ]
    plot = Plot(POSITION, "slow term", series)
    return outcome(gap <= 1e-4, gap, f"largest difference {gap:.1e}", plot)


@CLAIMS.add(
    19,
    place="Eqs. 27 and 28",
    title="Away from a heated end, the fast term is Eq. 28.",
    statement="Away from a heated end, Eq. 17's fast term tends to Eqs. 27 and 28 as the profile "
    "grows wide.",
    criterion="For a Gaussian at t = 1…20, the relative L2 error of either equation falls at each "
    "stretch, to under 1%.",
    reason="The step is exact only in the limit of Eq. 23. A heated end adds a ripple: see claims "
    "12 and 22.",
)
def fast_term(data: Data) -> Outcome:
    return _converges(data, "fast", "sigma", "σ of the Gaussian")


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
    score, limit = largest((t["traced"] - t["eq26"]) / t["stderr"]), critical_score(len(t))
    series = [Series("Eq. 26", t["x"], t["eq26"]), Series("phonons", t["x"], t["traced"], "dots")]
    text = f"largest deviation {score:.2f}σ (limit {limit:.2f}σ)"
    return outcome(score <= limit, score, text, Plot("x", "slow term", series))
