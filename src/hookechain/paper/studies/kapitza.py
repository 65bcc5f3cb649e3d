"""Does a junction to a very soft chain act as a free end?"""

import numpy as np
import pandas as pd

from hookechain.analysis.agreement import Check, compare
from hookechain.paper.studies.shared import soft_segment
from hookechain.paper.trends import exponent, falling, largest
from hookechain.paper.verdict import Claims, Data, Outcome, outcome

FINDINGS = Claims()


def table(data: Data) -> pd.DataFrame:
    """How far the stiff side of a junction is from a free end, by stiffness ratio."""
    junctions = {name: p for name, p in data.problems.items() if p.chain.segments}
    (reference,) = data.problems.keys() - junctions.keys()
    free = data.table(f"{reference}/exact")["temperature"].to_numpy()
    rows = []
    for name, problem in junctions.items():
        soft = soft_segment(problem)
        exact = data.table(f"{name}/exact")["temperature"].to_numpy()
        md = data.table(f"{name}/md")
        check = Check.of([compare(problem, md, exact)] * len(junctions))  # one limit for them all
        rows.append(
            {
                "ratio": soft.stiffness,
                "distance": largest(exact[soft.particles :] - free),
                "stiff_side": exact[soft.particles],
                "soft_side": exact[soft.particles - 1],
                "md_stiff_side": md["temperature"].iloc[soft.particles],
                "md_stderr": md["stderr"].iloc[soft.particles],
            }
            | {
                f"md_{field}": value
                for field, value in check._asdict().items()
                if field != "points"
            }
        )
    return pd.DataFrame(rows).sort_values("ratio", ascending=False)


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
def finding(data: Data) -> Outcome:
    t = data.table("kapitza")
    distance = t["distance"].to_numpy()
    soft = t[t["ratio"] <= 1e-2]
    rate = exponent(soft["ratio"], soft["distance"])
    score, limit, resolution = (largest(t[f"md_{key}"]) for key in ("score", "limit", "resolution"))
    text = (
        f"distance {distance[-1]:.1e} at ratio {t['ratio'].iloc[-1]:g}, falling as "
        f"ratio^{rate:.2f}; MD within {score:.2f}σ (limit {limit:.2f}σ)"
    )
    check = Check(score, limit, 0, resolution, bool(np.any(t.get("md_blinded", False))))
    return outcome(falling(distance) and distance[-1] <= 1e-3, rate, text, md=check)
