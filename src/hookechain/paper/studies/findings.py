"""A verdict on each question that the paper leaves open, from the studies' tables."""

import numpy as np
import pandas as pd

from hookechain.analysis.agreement import Check
from hookechain.paper.trends import STAYS, exponent, falling, largest
from hookechain.paper.verdict import INCONCLUSIVE, Claims, Data, Outcome, outcome

FINDINGS = Claims()
_SIGMAS = 4
_CONVERGES = (
    "A true continuum limit converges as the problem is stretched: with an exponent of −½ or less, "
    "where what stays has 0."
)
_ENVELOPE = "The error oscillates in time, so its envelope is the largest over two fast periods."


def _convergence(table: pd.DataFrame, by: str) -> tuple[bool, str]:
    """Whether `corrected` converges in each group while `eq16` does not."""
    groups = [rows for _, rows in table.groupby(by)]
    ours, theirs = (
        np.array([exponent(rows["stretch"], rows[column]) for rows in groups])
        for column in ("corrected", "eq16")
    )
    passed = (
        all(falling(rows["corrected"]) for rows in groups) and ours.max() < STAYS < theirs.min()
    )
    last = table[table["stretch"] == table["stretch"].max()]
    return bool(passed), (
        f"exponents {ours.min():.2f} to {ours.max():.2f}, against {theirs.min():.2f} to "
        f"{theirs.max():.2f} for Eq. 16; at ×{last['stretch'].iloc[0]}, at most "
        f"{largest(last['corrected']):.4f} against at least {last['eq16'].min():.3f}"
    )


@FINDINGS.add(
    1,
    title="With two interference terms, the continuum solution converges at the end.",
    place="Sect. 7",
    statement="With the jump term of Eq. 22 and a ripple, the continuum solution converges at the "
    "free end under stretching. Eq. 16 does not.",
    criterion="For three profiles, the error's envelope on particles 0…9 at t = 100 falls at each "
    f"stretch, with an exponent below {STAYS:g}, and Eq. 16's is above that. The error on the "
    "step's ripple falls too.",
    reason=f"{_CONVERGES} {_ENVELOPE}",
)
def corrected(data: Data) -> Outcome:
    cases = dict(iter(data.table("corrected").groupby("case")))
    passed, text = _convergence(cases["envelope"], "profile")
    median, most, worst = (
        largest(cases[case]["corrected"] / cases[case]["eq16"])
        for case in ("median ratio", "nine tenths", "largest ratio")
    )
    ripple, front = cases["ripple"], cases["worst time"]
    text += (
        f". Unstretched, over all t = 100…300 and for the worst profile, it has {median:.1%} of "
        f"Eq. 16's error at the median, {most:.0%} at the ninth decile and {worst:.0%} at most. On "
        f"the ripple, {ripple['corrected'].iloc[0]:.4f} against {ripple['eq16'].iloc[0]:.3f}; "
        f"still {largest(front['corrected']):.3f} as a front reaches the end"
    )
    return outcome(passed and falling(ripple["corrected"]), median, text)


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
    title="The free end is the limit of a junction with an ever softer chain.",
    place="Sect. 7",
    statement="For the rectangle at t = 100, the stiff side of a junction with an ever softer "
    "chain tends to the free end's solution, jump and all.",
    criterion="At t = 100 the stiff side nears the free-end solution at each step of the stiffness "
    "ratio, to within 0.001, and MD agrees with the exact solution.",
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
    check = Check(score, limit, 0, resolution, bool(np.any(t.get("md_blinded", False))))
    return outcome(falling(distance) and distance[-1] <= 1e-3, rate, text, md=check)


@FINDINGS.add(
    4,
    title="Nonlinearity all but erases the jump of a wide pulse, as the paper expects.",
    place="Sect. 7",
    statement="At β = 2 the jump fades as the pulse's width, its distance and the time are "
    "stretched, while the harmonic one stays. That is what the paper expects.",
    criterion=f"With a margin of {_SIGMAS} standard errors, the depth rises at no stretch, falls "
    "from first to last, and ends under a quarter of the harmonic one, whose exponent is above "
    f"{STAYS:g}. It is inconclusive if the margin leaves that open.",
    reason="The depth, 1 − T₀ over the mean of particles 5…14, is 0 in local equilibrium. A finite "
    "study can show a trend towards 0, and not the limit.",
)
def width(data: Data) -> Outcome:
    t = data.table("width")
    depth, margin = t["depth"].to_numpy(), _SIGMAS * t["stderr"].to_numpy()
    bound, stays = (
        t["harmonic_depth"].iloc[-1] / 4,
        exponent(t["stretch"], t["harmonic_depth"]) > STAYS,
    )
    text = "; ".join(f"×{r.stretch}: {r.depth:.3f} ± {r.stderr:.3f}" for r in t.itertuples())
    text += f"; harmonic {t['harmonic_depth'].min():.2f} to {t['harmonic_depth'].max():.2f}"
    steady = (np.diff(depth) <= np.hypot(margin[1:], margin[:-1])).all()
    if not (stays and steady and depth[-1] - margin[-1] < bound):
        return outcome(False, depth[-1], text)
    if depth[-1] + margin[-1] < bound and depth[0] - depth[-1] > np.hypot(margin[0], margin[-1]):
        return outcome(True, depth[-1], text)
    return Outcome(INCONCLUSIVE, depth[-1], f"{text}; more realizations are needed")


@FINDINGS.add(
    5,
    title="At the paper's width, the jump does not fade with time in the range studied.",
    place="Sect. 7",
    statement="At the paper's width and distance, the jump does not fade with time, for the β and "
    "the times studied. The paper does not say that it would at this width.",
    criterion=f"For no β does the depth fall by {_SIGMAS} standard errors from one time to a later "
    "one, and MD has the exact depth at β = 0. It is inconclusive with one time, or if that margin "
    "exceeds a fifth of the harmonic depth at the last.",
    reason="A blunter study could not see the depth fall.",
)
def nonlinearity(data: Data) -> Outcome:
    t, fades = data.table("nonlinearity"), False
    for _, rows in t.groupby("beta"):
        depth, error = rows["depth"].to_numpy(), rows["stderr"].to_numpy()
        fall = np.subtract.outer(depth, depth) - _SIGMAS * np.add.outer(error, error)
        fades |= not (np.triu(fall, 1) <= 0).all()
    control, last = t[t["beta"] == 0], t[t["time"] == t["time"].max()]
    sound = (abs(control["depth"] - control["harmonic_depth"]) <= _SIGMAS * control["stderr"]).all()
    text = f"depth from t = {t['time'].min():g} to {t['time'].max():g}: " + "; ".join(
        f"β = {beta:g}: {rows['depth'].iloc[0]:.2f} → {rows['depth'].iloc[-1]:.2f}"
        for beta, rows in t.groupby("beta")
    )
    value = last["depth"].iloc[-1]
    if (
        len(last) == len(t)
        or _SIGMAS * largest(last["stderr"]) > last["harmonic_depth"].iloc[0] / 5
    ):
        return Outcome(INCONCLUSIVE, value, f"{text}; more realizations or times are needed")
    return outcome(sound and not fades, value, text)


@FINDINGS.add(
    6,
    title="The jump is a standing wave, at a free, fixed, elastic or absorbing end.",
    place="Sects. 1 and 7",
    statement="The jump is the standing wave of the incident and the reflected heat. With it the "
    "continuum solution converges at four kinds of end, and without it at none.",
    criterion="For the rectangle, the error's envelope on particles 0…9 falls at each stretch, "
    f"with an exponent below {STAYS:g}. That of Eq. 16, given the end's loss, is above it.",
    reason=f"{_CONVERGES} {_ENVELOPE}",
)
def standing_wave(data: Data) -> Outcome:
    t = data.table("standing_wave")
    passed, text = _convergence(t, "end")
    return outcome(passed, largest(t[t["stretch"] == t["stretch"].max()]["corrected"]), text)


@FINDINGS.add(
    7,
    title="The same formula gives the Kapitza junction, and its approach to the free end.",
    place="Sect. 7",
    statement="With the soft chain's reflection coefficient, the same formula gives the stiff side "
    "of a junction and the heat that crosses it, and the coefficient of the approach to a free "
    "end.",
    criterion="At each of five stiffness ratios, a fourfold stretch more than halves the error on "
    "particles 0…9. Stretched, the heat that crosses is right within 5% at each ratio, and so is "
    "the coefficient at the smallest.",
    reason="An error with an exponent of −½ is halved by that stretch. Lattice effects are of "
    "order 1/L, or 1% when stretched.",
)
def junction(data: Data) -> Outcome:
    t = data.table("junction")
    near, flux = (t[t["quantity"] == name] for name in ("temperature", "flux"))
    errors = (
        (near["formula"] - near["exact"]).groupby([near["ratio"], near["stretch"]]).agg(largest)
    )
    plain, stretched = errors.unstack().to_numpy().T
    crossed = (
        flux[flux["stretch"] == flux["stretch"].max()].groupby("ratio")[["formula", "exact"]].sum()
    )
    heat = largest(crossed["formula"] / crossed["exact"] - 1)
    softest = near.sort_values(["stretch", "ratio"], ascending=[False, True]).iloc[0]
    slip = abs(softest["coefficient"] / softest["first_order"] - 1)
    text = (
        f"error at most {largest(plain):.4f}, and {largest(stretched):.4f} stretched; heat that "
        f"crosses within {heat:.1%}; distance from a free end {softest['coefficient']:.3f}·k by "
        f"the exact solution, {softest['first_order']:.3f}·k by the formula"
    )
    passed = bool((stretched < plain / 2).all()) and heat <= 0.05 and slip <= 0.05
    return outcome(passed, softest["first_order"], text)


@FINDINGS.add(
    8,
    title="The jump survives a foundation, friction and a sustained source.",
    place="Sect. 7",
    statement="On a foundation, under friction, under a sustained source, and with all three, the "
    "free end keeps a jump that no stretching removes, and it is still the standing wave.",
    criterion="In each of the four cases, the error on particles 0…9 over their mean temperature "
    f"falls at each stretch with the standing wave, with an exponent below {STAYS:g}. Without it, "
    "the exponent is above that.",
    reason=f"{_CONVERGES} A pulse is averaged over ten units of time, since it rings. "
    "This is one time and one profile, and says nothing of the jump's sign.",
)
def survival(data: Data) -> Outcome:
    t = data.table("survival")
    passed, text = _convergence(t, "case")
    last = t[t["stretch"] == t["stretch"].max()]
    ratios = ", ".join(f"{row.case} {row.at_end:.2f}" for row in last.itertuples())
    return outcome(passed, last["eq16"].min(), f"{text}; T₀ over the continuum's: {ratios}")
