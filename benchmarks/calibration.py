"""How well the continuum solutions' warnings tell a good snapshot or history from a bad one.

It draws seeded problems, and sets each one's true error beside what the user is told. The error is
the largest relative L2 distance from `exact` over the quantities that were asked for, along the
chain or along the whole history.
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import common  # noqa: F401  # it must come before NumPy

# isort: split
import numpy as np
import pandas as pd
from random_problems import random_problem

from hookechain.config.cost import FORECASTS
from hookechain.errors import RunError
from hookechain.methods.continuum import comparison_work
from hookechain.methods.continuum.validity import is_safe
from hookechain.methods.registry import SOLUTIONS
from hookechain.model import doubts
from hookechain.model.problem import Problem

# So many problems of each kind, with so many particles. Pulses are drawn until they are safe.
DRAWS = {"small": (400, 20, 1000), "large": (120, 1000, 60_000), "pulse": (280, 300, 60_000)}
BAD, GOOD = 0.25, 0.05
MOST_SECONDS = 12  # for the truth


def is_in_safe_range(problem: Problem) -> bool:
    return not problem.history and is_safe(problem, problem.snapshots[0])


def drawn(kind: str, seed: int) -> Problem:
    rng = np.random.default_rng([seed, list(DRAWS).index(kind)])
    while True:
        problem = random_problem(rng, *DRAWS[kind][1:])
        if kind == "pulse" and not is_in_safe_range(problem):
            continue
        if SOLUTIONS["continuum"].obstacle(problem):
            continue
        if all(forecast(problem).seconds < MOST_SECONDS for forecast in FORECASTS.values()):
            return problem


def trial(kind: str, seed: int) -> list[dict[str, object]]:
    problem, rows = drawn(kind, seed), []
    try:
        truth = pd.DataFrame(SOLUTIONS["exact"].solve(problem).columns)
    except RunError:  # a steady state beyond the largest number, so nothing to compare with
        return []
    heat = np.linalg.norm(truth["temperature"])
    if truth["temperature"].max() < 1e-13 * problem.peak:  # only rounding is left to compare with
        return []
    view = "a history"
    if not problem.history:
        is_compared = (
            comparison_work.work_at(problem, problem.snapshots[0])
            <= comparison_work.MOST_FOR_ONE_TIME
        )
        view = f"a snapshot, {'compared' if is_compared else 'too large to compare'}"
    for method in "continuum", "corrected":
        if SOLUTIONS[method].obstacle(problem):
            continue
        columns, facts = SOLUTIONS[method].solve(problem)
        found, errors = pd.DataFrame(columns).loc[truth.index], [0.0]
        for name in found[list(problem.quantities)].dropna(axis=1):
            least = 1e-3 * heat * problem.chain.sound_speed if name == "flux" else 0.0
            errors.append(
                np.linalg.norm(found[name] - truth[name]) / max(np.linalg.norm(truth[name]), least)
            )
        warned = facts["warnings"] != doubts.warnings(problem)
        row = {"kind": kind, "seed": seed, "method": method, "error": max(errors)}
        rows.append(row | {"warned": warned, "view": view, "safe": is_in_safe_range(problem)})
    return rows


def table(trials: pd.DataFrame) -> None:
    groups = dict(list(trials.groupby("view")))
    groups["in the safe range, as if never compared"] = trials[trials["safe"]].assign(warned=False)
    print(
        "| Problems | Method | Drawn | Silent | Their error: median, largest "
        f"| Silent and over {BAD:.0%} off | Warned, of those under {GOOD:.0%} off |"
    )
    print("|---" * 7 + "|")
    for name, rows in groups.items():
        for method, group in rows.groupby("method"):
            quiet, good = group["error"][~group["warned"]], group["warned"][group["error"] < GOOD]
            print(
                f"| {name} | `{method}` | {len(group)} | {len(quiet)} | {quiet.median():.1%}, "
                f"{quiet.max():.0%} | {(quiet > BAD).sum()} | {good.sum()} of {len(good)} |"
            )


if __name__ == "__main__":
    first = int(sys.argv[1]) if sys.argv[1:] else 0  # another first seed draws other problems
    jobs = [(kind, first + seed) for kind, (count, *_) in DRAWS.items() for seed in range(count)]
    with ProcessPoolExecutor() as pool:
        trials = pd.DataFrame(
            row for rows in pool.map(trial, *zip(*jobs, strict=True)) for row in rows
        )
    table(trials)
    missed = trials[(trials["error"] > BAD) & (trials["safe"] | ~trials["warned"])]
    if len(missed):
        print(f"\nMissed:\n{missed}")
