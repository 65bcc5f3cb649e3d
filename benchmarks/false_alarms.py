"""How often the MD check of claim 1 rejects correct MD, over seeds 1 to 200.

Usage: false_alarms.py REALIZATIONS...
"""

import sys

import pandas as pd

from hookechain import grid, paper
from hookechain.analysis.agreement import LEVEL, Check, compare, critical_score
from hookechain.md.direct import Direct
from hookechain.md.ensemble import Ensemble
from hookechain.md.sampling import sample
from hookechain.md.superposition import Superposition
from hookechain.solutions import exact

SEEDS = range(1, 201)
LEVELS = (LEVEL, 0.05, 0.5)

cases = []
for name, problem in paper.EXPERIMENTS.items():
    ensemble = Ensemble(problem=problem, name=name, seed=0, time_step=paper.TIME_STEP)
    points = grid.wanted_points(problem)
    engine = Superposition.measure(Direct(ensemble, points), ensemble.kicks, len(points.time))
    cases.append((ensemble, points, engine, exact.solve(problem, points)["temperature"]))

print("| realizations |", " | ".join(f"alarms at level {level:g}" for level in LEVELS), "|")
for realizations in map(int, sys.argv[1:]):
    checks = []
    for seed in SEEDS:
        comparisons = []
        for ensemble, points, engine, truth in cases:
            moments = sample(
                ensemble.model_copy(update={"seed": seed}), engine, range(realizations)
            )
            md = pd.DataFrame(points._asdict() | moments.estimate())
            md.attrs["settings"] = {"realizations": realizations, "time_step": paper.TIME_STEP}
            comparisons.append(compare(ensemble.problem, md, truth))
        checks.append(Check.of(comparisons))
    alarms = [sum(c.score > critical_score(c.points, level) for c in checks) for level in LEVELS]
    print(f"| {realizations:,} |", " | ".join(map(str, alarms)), "|", flush=True)
