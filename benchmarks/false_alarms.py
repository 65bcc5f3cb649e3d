"""How often claim 1 rejects correct MD, and MD that is slightly too hot, over seeds 1 to 200.

Usage: false_alarms.py REALIZATIONS...
"""

import sys
from collections import Counter

import pandas as pd

from hookechain.analysis import pooled
from hookechain.analysis.agreement import Check, compare, critical_score
from hookechain.methods.exact import exact
from hookechain.methods.md.direct import Direct
from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.sampling import sample
from hookechain.methods.md.superposition import Superposition
from hookechain.model import grid
from hookechain.paper import settings as paper

SEEDS = range(1, 201)
LOOSE = 0.5  # a level at which 200 seeds can show whether a check is calibrated
# The factors on the four experiments' temperatures.
ERRORS = {
    "correct": (1, 1, 1, 1),
    "all +0.1%": (1.001,) * 4,
    "all +0.2%": (1.002,) * 4,
    "all +0.5%": (1.005,) * 4,
    "rectangle +0.2%": (1.002, 1, 1, 1),
}

cases = []
for name, problem in paper.EXPERIMENTS.items():
    ensemble = Ensemble(problem=problem, name=name, seed=0, time_step=paper.TIME_STEP)
    points = grid.wanted_points(problem)
    engine = Superposition.measure(Direct(ensemble, points), ensemble.kicks, len(points.time))
    truth = exact.solve(problem, points)["temperature"]
    cases.append((ensemble, points, engine, truth, pooled.variance(problem)))


def alarms(realizations: int, seed: int) -> Counter[tuple[str, str]]:
    estimates = [
        sample(ensemble.model_copy(update={"seed": seed}), engine, range(realizations)).estimate()
        for ensemble, _, engine, _, _ in cases
    ]
    found: Counter[tuple[str, str]] = Counter()
    for error, factors in ERRORS.items():
        comparisons, totals = [], []
        for case, estimate, factor in zip(cases, estimates, factors, strict=True):
            ensemble, points, _, truth, moments = case
            md = pd.DataFrame(points._asdict() | {k: factor * v for k, v in estimate.items()})
            md.attrs["settings"] = {"realizations": realizations, "time_step": paper.TIME_STEP}
            comparisons.append(compare(ensemble.problem, md, truth))
            totals.append(pooled.total(ensemble.problem, md, moments))
        points_check, joint = Check.of(comparisons), pooled.Pooled.of([t for t in totals if t])
        found["pointwise", error] += not points_check.agrees
        found["pooled", error] += not joint.agrees
        if error == "correct":
            tests = len(totals) + 1
            limit = critical_score(points_check.points, LOOSE)
            found["pointwise", "loose"] += points_check.score > limit
            found["pooled", "loose"] += joint.score > critical_score(tests, LOOSE)
    return found


print(f"| realizations | check | correct, at level {LOOSE} |", " | ".join(ERRORS), "|")
for count in map(int, sys.argv[1:]):
    total = sum((alarms(count, seed) for seed in SEEDS), Counter())
    for check in "pointwise", "pooled":
        cells = (str(total[check, error]) for error in ("loose", *ERRORS))
        print(f"| {count:,} | {check} |", " | ".join(cells), "|", flush=True)
