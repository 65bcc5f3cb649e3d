"""Does the jump survive a foundation, friction and a sustained source?"""

import pandas as pd

from hookechain.analysis.metrics import BOUNDARY
from hookechain.paper.studies.shared import (
    CONVERGES,
    convergence,
    gaps_from_exact,
    part_of,
    stretch_of_rectangle,
)
from hookechain.paper.trends import STAYS, largest
from hookechain.paper.verdict import Claims, Data, Outcome, outcome

FINDINGS = Claims()


def table(data: Data) -> pd.DataFrame:
    """The largest error on particles 0…9, without and with the standing wave, over their mean T.

    `at_end` is the exact T₀ over that of the continuum solution.
    """
    rows = []
    for name, problem in data.problems.items():
        exact, smooth = (data.table(f"{name}/{m}")["temperature"] for m in ("exact", "continuum"))
        level = exact[:BOUNDARY].mean()
        gaps = {
            column: largest(gap[:BOUNDARY]) / level
            for column, gap in gaps_from_exact(data, name).items()
        }
        case = {"case": part_of(name), "stretch": stretch_of_rectangle(problem)}
        rows.append(case | {"at_end": exact.iloc[0] / smooth.iloc[0]} | gaps)
    return pd.DataFrame(rows)


@FINDINGS.add(
    8,
    title="The jump survives a foundation, friction and a sustained source.",
    place="Sect. 7",
    statement="On a foundation, under friction, under a sustained source, and with all three, the "
    "free end keeps a jump that no stretching removes, and it is still the standing wave.",
    criterion="In each of the four cases, the error on particles 0…9 over their mean temperature "
    f"falls at each stretch with the standing wave, with an exponent below {STAYS:g}. Without it, "
    "the exponent is above that.",
    reason=f"{CONVERGES} A pulse is averaged over ten units of time, since it rings. "
    "This is one time and one profile, and says nothing of the jump's sign.",
)
def finding(data: Data) -> Outcome:
    t = data.table("survival")
    passed, text = convergence(t, "case")
    last = t[t["stretch"] == t["stretch"].max()]
    ratios = ", ".join(f"{row.case} {row.at_end:.2f}" for row in last.itertuples())
    return outcome(passed, last["eq16"].min(), f"{text}; T₀ over the continuum's: {ratios}")
