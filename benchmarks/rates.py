"""For each case named on a line of input, print the direct engine's particle-steps a second.

`speed.py` runs it with this release and with the first, so it uses only what both have.
"""

import sys
import time

from hookechain import Rectangle, Step, grid
from hookechain.md import sampling
from hookechain.md.direct import Direct
from hookechain.md.ensemble import Ensemble
from hookechain.model.problem import Problem

HOT = Step(width=500)
CASES = {
    "hot": ({"particles": 500}, HOT),
    "beta": ({"particles": 500, "beta": 1}, HOT),
    "rectangle": ({"particles": 500}, Rectangle(start=25, width=50)),
    "ends": ({"particles": 500, "ends": {"spring": 0.5, "damping": 0.5}}, HOT),
    "segments": ({"segments": [{"particles": 1}, {"particles": 1, "mass": 3}] * 250}, HOT),
}


def ensemble_of(case: str) -> Ensemble:
    chain, profile = CASES[case]
    problem = Problem(chain=chain, profile=profile, snapshots=(100,))
    return Ensemble(problem=problem, name="bench", seed=1, time_step=0.01)


def rate(ensemble: Ensemble, realizations: int = 32) -> float:
    """Skipped particles count, and so do the random numbers and the moments."""
    engine = Direct(ensemble, grid.wanted_points(ensemble.problem))
    started = time.perf_counter()
    sampling.sample(ensemble, engine, range(realizations))
    return realizations * ensemble.particle_steps / (time.perf_counter() - started)


if __name__ == "__main__":
    for line in sys.stdin:
        print(rate(ensemble_of(line.strip())), flush=True)
