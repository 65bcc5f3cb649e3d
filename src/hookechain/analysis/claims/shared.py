"""What several claims need."""

import pandas as pd

from hookechain import paper
from hookechain.analysis.verdict import Data, OutOfReachError

EQUAL = 1e-10
ROUNDING = "Both sides are exact, so only rounding may separate them."
POSITION, TIME, TEMPERATURE = "particle", "time", "temperature"


def after_reflection(data: Data, name: str, method: str) -> pd.DataFrame:
    """The snapshot at t = 100 by site, if the experiment is physically the paper's."""
    table, time = data.table(f"{name}/{method}"), paper.AFTER_REFLECTION
    problem, theirs = data.problems[name], paper.EXPERIMENTS[name]
    chain = problem.chain
    if (
        (problem.profile, problem.velocities.mirror) != (theirs.profile, theirs.velocities.mirror)
        or (chain.ring, chain.beta) != (theirs.chain.ring, 0)
        or not (chain.plain and chain.sound_speed == 1)
    ):
        raise OutOfReachError(f"the config changes the chain or the heating of {name}")
    if time not in problem.snapshots:
        raise OutOfReachError(f"{name} has no snapshot at t = {time:g}, after the reflection")
    if problem.particles_needed(time) > chain.size:
        raise OutOfReachError(f"{name} is too short to behave as infinite at t = {time:g}")
    return table[table["time"] == time].set_index("site")
