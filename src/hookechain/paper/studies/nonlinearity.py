"""Does the jump fade with time under a weak nonlinearity?"""

import numpy as np
import pandas as pd

from hookechain.paper.studies.shared import SIGMAS, depth_of_jump
from hookechain.paper.trends import largest
from hookechain.paper.verdict import INCONCLUSIVE, Claims, Data, Outcome, outcome

FINDINGS = Claims()


def table(data: Data) -> pd.DataFrame:
    """The depth of the jump by β and time, beside that of the exact harmonic solution."""
    (linear,) = (name for name, problem in data.problems.items() if not problem.chain.beta)
    harmonic = data.table(f"{linear}/exact")
    rows = []
    for name, problem in data.problems.items():
        md = data.table(f"{name}/md")
        for time in problem.snapshots:
            depth, stderr = depth_of_jump(md[md["time"] == time])
            rows.append(
                {
                    "beta": problem.chain.beta,
                    "time": time,
                    "depth": depth,
                    "stderr": stderr,
                    "harmonic_depth": depth_of_jump(harmonic[harmonic["time"] == time])[0],
                    "energy_drift": md.attrs["energy_drift"],
                }
            )
    return pd.DataFrame(rows).sort_values(["beta", "time"])


@FINDINGS.add(
    5,
    title="At the paper's width, the jump does not fade with time in the range studied.",
    place="Sect. 7",
    statement="At the paper's width and distance, the jump does not fade with time, for the β and "
    "the times studied. The paper recalls that the jump at a defect “disappears in process of long "
    "time owing to nonlinearity”, and assumes a similar effect here, depending on the pulse's "
    "width and distance. It names no time, so this finding does not contradict it.",
    criterion=f"For no β does the depth fall by {SIGMAS} standard errors from one time to a later "
    "one, and MD has the exact depth at β = 0. It is inconclusive with one time, or if that margin "
    "exceeds a fifth of the harmonic depth at the last.",
    reason="A blunter study could not see the depth fall.",
)
def finding(data: Data) -> Outcome:
    t = data.table("nonlinearity")
    fades = False
    for _, rows in t.groupby("beta"):
        depth, error = rows["depth"].to_numpy(), rows["stderr"].to_numpy()
        fall = np.subtract.outer(depth, depth) - SIGMAS * np.add.outer(error, error)
        fades |= not (np.triu(fall, 1) <= 0).all()
    control, last = t[t["beta"] == 0], t[t["time"] == t["time"].max()]
    sound = (abs(control["depth"] - control["harmonic_depth"]) <= SIGMAS * control["stderr"]).all()
    text = f"depth from t = {t['time'].min():g} to {t['time'].max():g}: " + "; ".join(
        f"β = {beta:g}: {rows['depth'].iloc[0]:.2f} → {rows['depth'].iloc[-1]:.2f}"
        for beta, rows in t.groupby("beta")
    )
    value = last["depth"].iloc[-1]
    if len(last) == len(t) or SIGMAS * largest(last["stderr"]) > last["harmonic_depth"].iloc[0] / 5:
        return Outcome(INCONCLUSIVE, value, f"{text}; more realizations or times are needed")
    return outcome(sound and not fades, value, text)
