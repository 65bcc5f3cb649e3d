"""For each case named on a line of input, print the direct engine's particle-steps a second.

`speed.py` runs it with this release and with earlier ones, so it uses only what all of them have.
"""

import sys
import time

from hookechain import Rectangle, Step
from hookechain.lattice import grid
from hookechain.md import sampling
from hookechain.md.direct import Direct
from hookechain.md.ensemble import Ensemble
from hookechain.model.problem import Problem

HOT, PLAIN = Step(width=500), {"particles": 500}
BATHS = {
    "left": {"spring": 1, "damping": 1, "temperature": 2},
    "right": {"spring": 1, "damping": 1, "temperature": 1},
}
DIATOMIC = {"segments": [{"particles": 1}, {"particles": 1, "mass": 3}] * 250}
CASES = {
    "hot": {"chain": PLAIN, "profile": HOT},
    "beta": {"chain": PLAIN | {"beta": 1}, "profile": HOT},
    "rectangle": {"chain": PLAIN, "profile": Rectangle(start=25, width=50)},
    "diatomic": {"chain": DIATOMIC, "profile": HOT},
    "dashpots": {"chain": PLAIN | {"ends": {"spring": 0.5, "damping": 0.5}}, "profile": HOT},
    "foundation": {"chain": PLAIN | {"foundation": 1}, "profile": HOT},
    "baths": {"chain": PLAIN | {"ends": BATHS}},
    "noise": {"chain": PLAIN | {"friction": 0.1}, "source": HOT},
}


def ensemble_of(case: str) -> Ensemble:
    problem = Problem(**CASES[case], snapshots=(100,))
    return Ensemble(problem=problem, name="bench", seed=1, time_step=0.01)


def rate(ensemble: Ensemble, realizations: int = 16) -> float:
    """Skipped particles count, and so do the random numbers and the moments."""
    engine = Direct(ensemble, grid.wanted_points(ensemble.problem))
    started = time.perf_counter()
    sampling.sample(ensemble, engine, range(realizations))
    return realizations * ensemble.particle_steps / (time.perf_counter() - started)


if __name__ == "__main__":
    for line in sys.stdin:
        print(rate(ensemble_of(line.strip())), flush=True)
