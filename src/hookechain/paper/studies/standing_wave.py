"""Is the jump a standing wave at every kind of end?"""

import pandas as pd

from hookechain.paper.studies.shared import (
    CONVERGES,
    ENVELOPE,
    convergence,
    gaps_from_exact,
    part_of,
    stretch_of_rectangle,
)
from hookechain.paper.trends import STAYS, largest
from hookechain.paper.verdict import Claims, Data, Outcome, outcome

FINDINGS = Claims()


def table(data: Data) -> pd.DataFrame:
    """The largest error on particles 0…9 over two fast periods, without and with that wave."""
    rows = [
        {
            "end": part_of(name),
            "stretch": stretch_of_rectangle(problem),
        }
        | {column: largest(gap) for column, gap in gaps_from_exact(data, name).items()}
        for name, problem in data.problems.items()
    ]
    return pd.DataFrame(rows)


@FINDINGS.add(
    6,
    title="The jump is a standing wave, at a free, fixed, elastic or absorbing end.",
    place="Sects. 1 and 7",
    statement="The jump is the standing wave of the incident and the reflected heat. With it the "
    "continuum solution converges at four kinds of end, and without it at none.",
    criterion="For the rectangle, the error's envelope on particles 0…9 falls at each stretch, "
    f"with an exponent below {STAYS:g}. That of Eq. 16, given the end's loss, is above it.",
    reason=f"{CONVERGES} {ENVELOPE}",
)
def finding(data: Data) -> Outcome:
    t = data.table("standing_wave")
    passed, text = convergence(t, "end")
    return outcome(passed, largest(t[t["stretch"] == t["stretch"].max()]["corrected"]), text)
