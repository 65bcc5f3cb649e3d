"""Does the continuum solution converge at the free end, once it keeps the interference?"""

import numpy as np
import pandas as pd

from hookechain.analysis.metrics import BOUNDARY
from hookechain.paper import settings as paper
from hookechain.paper.studies.shared import CONVERGES, ENVELOPE, convergence, gaps_from_exact
from hookechain.paper.trends import STAYS, falling, largest
from hookechain.paper.verdict import Claims, Data, Outcome, outcome

FINDINGS = Claims()


def table(data: Data) -> pd.DataFrame:
    """The largest error of each continuum solution, by case. Times are before stretching."""
    rows = []
    for name, problem in data.problems.items():
        exact = data.table(f"{name}/exact")
        gaps = gaps_from_exact(data, name)
        first = problem.snapshots[0]
        time, site = exact["time"].to_numpy(), exact["site"].to_numpy()
        stretch = round(first / paper.AFTER_REFLECTION)
        end = site < BOUNDARY
        worst = time[np.argmax(gaps["corrected"] * end)]
        cases = [("end", t, end & (time == t)) for t in problem.snapshots]
        # The error oscillates, so a single instant can fall on a node: take two fast periods.
        cases.append(("envelope", first, end & (first - np.pi <= time) & (time <= first)))
        if problem.shapes["profile"].shape != "gaussian":
            cases.append(("worst time", worst, end & (time == worst)))
        if problem.shapes["profile"].shape == "step":
            cases.append(("ripple", first, (time == first) & (np.abs(site - first) <= first / 10)))
        if stretch == 1:
            by_time = pd.DataFrame(gaps)[end & (time >= first)].groupby(time[end & (time >= first)])
            ratios = (by_time["corrected"].max() / by_time["eq16"].max()).sort_values()
            for case, share in ("median ratio", 0.5), ("nine tenths", 0.9), ("largest ratio", 1):
                at = ratios.index[round(share * (len(ratios) - 1))]
                cases.append((case, at, end & (time == at)))
        rows += [
            {
                "profile": problem.shapes["profile"].shape,
                "case": case,
                "stretch": stretch,
                "time": t / stretch,
            }
            | {column: largest(gap[chosen]) for column, gap in gaps.items()}
            for case, t, chosen in cases
        ]
    return pd.DataFrame(rows).sort_values(["case", "profile", "stretch", "time"])


@FINDINGS.add(
    1,
    title="With two interference terms, the continuum solution converges at the end.",
    place="Sect. 7",
    statement="With the jump term of Eq. 22 and a ripple, the continuum solution converges at the "
    "free end under stretching. Eq. 16 does not.",
    criterion="For three profiles, the error's envelope on particles 0…9 at t = 100 falls at each "
    f"stretch, with an exponent below {STAYS:g}, and Eq. 16's is above that. The error on the "
    "step's ripple falls too.",
    reason=f"{CONVERGES} {ENVELOPE}",
)
def finding(data: Data) -> Outcome:
    cases = dict(iter(data.table("corrected").groupby("case")))
    passed, text = convergence(cases["envelope"], "profile")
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
