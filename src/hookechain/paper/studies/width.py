"""Does the jump survive a weak nonlinearity as the pulse grows wider?"""

import numpy as np
import pandas as pd

from hookechain.paper.studies.shared import SIGMAS, depth_of_jump, stretch_of_rectangle
from hookechain.paper.trends import STAYS, exponent
from hookechain.paper.verdict import INCONCLUSIVE, Claims, Data, Outcome, outcome

FINDINGS = Claims()


def table(data: Data) -> pd.DataFrame:
    """The depth of the jump in an averaged snapshot, as the pulse and the time are stretched."""
    rows: dict[int, dict[str, float]] = {}
    for name, problem in data.problems.items():
        row = rows.setdefault(stretch_of_rectangle(problem), {})
        if not problem.chain.beta:
            row["harmonic_depth"] = depth_of_jump(data.table(f"{name}/exact"))[0]
            continue
        md = data.table(f"{name}/md")
        depth, stderr = depth_of_jump(md)
        row |= {
            "beta": problem.chain.beta,
            "realizations": md.attrs["settings"]["realizations"],
            "depth": depth,
            "stderr": stderr,
            "energy_drift": md.attrs["energy_drift"],
        }
    return pd.DataFrame({"stretch": stretch} | row for stretch, row in sorted(rows.items()))


@FINDINGS.add(
    4,
    title="Nonlinearity all but erases the jump of a wide, distant pulse at late times.",
    place="Sect. 7",
    statement="At β = 2 the jump fades as the pulse's width, its distance and the time are "
    "stretched together, while the harmonic one stays. The paper assumes that an effect like the "
    "jump's disappearance at a defect “may be likely observed”, “depending on width of the initial "
    "heat pulse and on distance of the latter from the boundary”. It names no direction. We find "
    "that there is such a dependence, and that the larger problem has the smaller jump.",
    criterion=f"With a margin of {SIGMAS} standard errors, the depth rises at no stretch, falls "
    "from first to last, and ends under a quarter of the harmonic one, whose exponent is above "
    f"{STAYS:g}. It is inconclusive if the margin leaves that open.",
    reason="The depth, 1 − T₀ over the mean of particles 5…14, is 0 in local equilibrium. A finite "
    "study can show a trend towards 0, and not the limit.",
)
def finding(data: Data) -> Outcome:
    t = data.table("width")
    depth = t["depth"].to_numpy()
    margin = SIGMAS * t["stderr"].to_numpy()
    bound = t["harmonic_depth"].iloc[-1] / 4
    stays = exponent(t["stretch"], t["harmonic_depth"]) > STAYS
    text = "; ".join(f"×{r.stretch}: {r.depth:.3f} ± {r.stderr:.3f}" for r in t.itertuples())
    text += f"; harmonic {t['harmonic_depth'].min():.2f} to {t['harmonic_depth'].max():.2f}"
    steady = (np.diff(depth) <= np.hypot(margin[1:], margin[:-1])).all()
    if not (stays and steady and depth[-1] - margin[-1] < bound):
        return outcome(False, depth[-1], text)
    if depth[-1] + margin[-1] < bound and depth[0] - depth[-1] > np.hypot(margin[0], margin[-1]):
        return outcome(True, depth[-1], text)
    return Outcome(INCONCLUSIVE, depth[-1], f"{text}; more realizations are needed")
