"""A verdict on each question that the paper leaves open, from the studies' tables."""

from hookechain.analysis.agreement import Check
from hookechain.analysis.trends import exponent, falling, largest
from hookechain.analysis.verdict import INCONCLUSIVE, Claims, Data, Outcome, outcome

FINDINGS = Claims()
_SIGMAS = 4


def _fate(row: dict[str, float]) -> str:
    """What became of the jump, for one row of the study of nonlinearity."""
    margin = _SIGMAS * row["stderr"]
    gone = row["depth"] <= margin
    if row["depth"] < row["harmonic_depth"] - margin:
        return "erased" if gone else "partly filled"
    return "unresolved" if gone else "intact"


@FINDINGS.add(
    1,
    title="Two interference terms make the continuum solution converge at the end.",
    place="Sect. 7",
    statement="Two interference terms make the continuum solution right at the free end.",
    criterion="On particles 0…9 at t = 100, 200 and 300 the error is at most a tenth of Eq. 16's, "
    "for three profiles. Its envelope at t = 100 falls at each stretch, as does the error on the "
    "step's ripple, while Eq. 16's envelope keeps 90% of its size.",
    reason="A true continuum limit converges as the problem is stretched. The error "
    "oscillates in time, so its envelope is the largest over two fast periods.",
)
def corrected(data: Data) -> Outcome:
    t = data.table("corrected")
    plain = t[(t["case"] == "end") & (t["stretch"] == 1)]
    ratio = largest(plain["corrected"] / plain["eq16"])
    series = [rows for _, rows in t[t["case"] == "envelope"].groupby("profile")]
    ripple, worst = t[t["case"] == "ripple"], t[(t["case"] == "worst time") & (t["stretch"] == 1)]
    passed = (
        ratio <= 0.1
        and all(falling(rows["corrected"]) for rows in (*series, ripple))
        and all(rows["eq16"].min() >= 0.9 * rows["eq16"].iloc[0] for rows in series)
    )
    text = (
        f"at most {ratio:.1%} of Eq. 16's error; at ×8, "
        f"{largest([rows['corrected'].iloc[-1] for rows in series]):.4f} against "
        f"{largest([rows['eq16'].iloc[-1] for rows in series]):.3f}; on the ripple, "
        f"{ripple['corrected'].iloc[0]:.4f} against {ripple['eq16'].iloc[0]:.3f}; still "
        f"{largest(worst['corrected']):.3f} as a front reaches the end"
    )
    return outcome(passed, ratio, text)


@FINDINGS.add(
    2,
    title="On average the free end cools as t⁻³.",
    place="Sect. 5.2",
    statement="The free end cools as (2/π)·t⁻³·∫y²·T⁰(y) dy, averaged over the fast period.",
    criterion="The law, with no fitted constant, is within 2% for t ≥ 400 and within 0.1% at "
    "t = 3200, for both profiles.",
    reason="The next term is (y/t)²/2 of it: 1.8% at t = 400 for the farthest heat, y = 75.",
)
def decay(data: Data) -> Outcome:
    t = data.table("decay")
    late = t[t["time"] >= 400]
    worst, last = largest(late["deviation"]), largest(late[late["time"] >= 3200]["deviation"])
    powers = [exponent(rows["time"], rows["exact"]) for _, rows in late.groupby("profile")]
    text = (
        f"within {worst:.2%} for t ≥ 400 and {last:.3%} at t = 3200; "
        f"exponents {' and '.join(f'{power:.3f}' for power in powers)}"
    )
    return outcome(worst <= 0.02 and last <= 0.001, worst, text)


@FINDINGS.add(
    3,
    title="The jump is the limit of the Kapitza jump.",
    place="Sect. 7",
    statement="The jump at the free end is the limit of the Kapitza jump at a junction with an "
    "ever softer chain.",
    criterion="At t = 100 the stiff side nears the free-end solution at each step of the stiffness "
    "ratio, to within 0.001, and MD agrees with the normal modes.",
    reason="0.001 is a hundredth of the jump.",
)
def kapitza(data: Data) -> Outcome:
    t = data.table("kapitza")
    distance, soft = t["distance"].to_numpy(), t[t["ratio"] <= 1e-2]
    rate = exponent(soft["ratio"], soft["distance"])
    score, limit, resolution = (largest(t[f"md_{key}"]) for key in ("score", "limit", "resolution"))
    text = (
        f"distance {distance[-1]:.1e} at ratio {t['ratio'].iloc[-1]:g}, falling as "
        f"ratio^{rate:.2f}; MD within {score:.2f}σ (limit {limit:.2f}σ)"
    )
    check = Check(score, limit, 0, resolution)
    return outcome(falling(distance) and distance[-1] <= 1e-3, rate, text, md=check)


@FINDINGS.add(
    4,
    title="Nonlinearity",
    place="Sect. 7",
    statement="Nonlinearity wears the jump down. The paper expects that it vanishes in time.",
    criterion=f"At the last time, the jump's depth for the largest β is over {_SIGMAS} standard "
    f"errors below the harmonic one; a jump that has not vanished is a correction. "
    f"It is inconclusive if {_SIGMAS} standard errors exceed a "
    "tenth of that depth, and MD must reproduce the exact depth at β = 0.",
    reason="The depth, 1 − T₀ over the mean of particles 5…14, is 0 in local equilibrium. Each "
    "β is called intact, partly filled or erased by the same margin.",
)
def nonlinearity(data: Data) -> Outcome:
    t = data.table("nonlinearity")
    last = t[t["time"] == t["time"].max()].to_dict("records")
    parts = [
        f"β = {row['beta']:g}: {row['depth']:.3f} ± {row['stderr']:.3f} ({_fate(row)})"
        for row in last[1:]
    ]
    control, strongest = last[0], last[-1]
    text = (
        f"depth at t = {control['time']:g}: harmonic {control['harmonic_depth']:.3f}; "
        + "; ".join(parts)
    )
    if _SIGMAS * strongest["stderr"] > 0.1 * strongest["harmonic_depth"]:
        return Outcome(INCONCLUSIVE, strongest["depth"], f"{text}; more realizations are needed")
    sound = abs(control["depth"] - control["harmonic_depth"]) <= _SIGMAS * control["stderr"]
    fate = _fate(strongest)
    found = outcome(sound and fate in ("erased", "partly filled"), strongest["depth"], text)
    return found if fate == "erased" else found.with_correction()
