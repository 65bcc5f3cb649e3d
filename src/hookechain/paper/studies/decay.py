"""Does the free end cool as t⁻³?"""

import numpy as np
import pandas as pd

from hookechain.model import heating
from hookechain.paper.formulas import decay_law
from hookechain.paper.trends import exponent, largest, period_mean
from hookechain.paper.verdict import Claims, Data, Outcome, outcome

FINDINGS = Claims()


def table(data: Data) -> pd.DataFrame:
    """The free end, averaged over the fast period, against the t⁻³ law."""
    times = 100 * 2 ** (np.arange(11) / 2)
    frames = []
    for name, problem in data.problems.items():
        frame = pd.DataFrame({"profile": problem.shapes["profile"].shape, "time": times})
        for column, method in ("eq16", "continuum"), ("exact", "exact"):
            history = data.table(f"{name}/{method}")[["time", "temperature"]].to_numpy()
            frame[column] = [period_mean(history[:, 0], history[:, 1], time) for time in times]
        frame["law"] = decay_law(heating.initial_temperature(problem), times)
        frames.append(frame.assign(deviation=frame["exact"] / frame["law"] - 1))
    return pd.concat(frames)


@FINDINGS.add(
    2,
    title="On average the free end cools as t⁻³.",
    place="Sect. 5.2",
    statement="The free end cools as (2/π)·t⁻³·∫y²·T⁰(y) dy, averaged over the fast period.",
    criterion="The law, with no fitted constant, is within 2% for t ≥ 400 and within 0.1% at "
    "t = 3200, for both profiles.",
    reason="The next term is (y/t)²/2 of it: 1.8% at t = 400 for the farthest heat, y = 75.",
)
def finding(data: Data) -> Outcome:
    t = data.table("decay")
    late = t[t["time"] >= 400]
    worst = largest(late["deviation"])
    last = largest(late[late["time"] >= 3200]["deviation"])
    powers = [exponent(rows["time"], rows["exact"]) for _, rows in late.groupby("profile")]
    text = (
        f"within {worst:.2%} for t ≥ 400 and {last:.3%} at t = 3200; "
        f"exponents {' and '.join(f'{power:.3f}' for power in powers)}"
    )
    return outcome(worst <= 0.02 and last <= 0.001, worst, text)
