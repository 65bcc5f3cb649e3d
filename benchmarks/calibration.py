"""How well the continuum solutions' warnings tell a good snapshot from a bad one.

It draws seeded problems, and sets each snapshot's true error beside whether it got a warning. The
error is the largest relative L2 distance from `exact` over the quantities that were asked for.
"""

import warnings
from typing import Any

import common  # noqa: F401  # it must come before NumPy

# isort: split
import numpy as np
import pandas as pd

import hookechain as hc
from hookechain.model.problem import Problem
from hookechain.solutions.continuum import validity

PROBLEMS = 600
BAD, GOOD = 0.25, 0.05


def spread(rng: np.random.Generator, low: float, high: float) -> float:
    """Evenly over the logarithm."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def profile_of(rng: np.random.Generator) -> Any:
    start, width = round(spread(rng, 1, 200)) - 1, spread(rng, 1, 200)
    heights = rng.random(6).tolist()
    shapes = [
        hc.Rectangle(start=start, width=width),
        hc.Step(width=width),
        hc.Gaussian(center=start, sigma=width / 4),
        hc.Table(rows=[(start + width * k / 4, height) for k, height in enumerate(heights)]),
        hc.Point(site=start),
    ]
    return shapes[rng.choice(len(shapes), p=[0.3, 0.2, 0.25, 0.2, 0.05])]


def problem_of(rng: np.random.Generator) -> Problem:
    """On a chain that is long enough to stand for a semi-infinite one."""
    wall = {"spring": spread(rng, 0.01, 100), "damping": spread(rng, 0.01, 10) * rng.integers(2)}
    end = ["free", "free", "fixed", "absorbing", wall, wall][rng.integers(6)]
    time = spread(rng, 2, 1500)
    return Problem(
        chain=hc.Chain(particles=round(1.1 * time) + 750, ends={"left": end}),
        profile=profile_of(rng),
        snapshots=time,
        observables=["flux", "energy"] if rng.random() < 0.4 else [],
    )


def trials() -> pd.DataFrame:
    rng, rows = np.random.default_rng(1), []
    for _ in range(PROBLEMS):
        problem = problem_of(rng)
        case, more = (problem.chain, problem.profile, problem.snapshots), problem.observables or ()
        truth, names = hc.exact(*case, observables=more), list(problem.quantities)
        by_rule = any(validity.rule_of_thumb(problem))
        for method in hc.continuum, hc.corrected:
            found = method(*case, observables=more)
            distances = np.linalg.norm(found[names] - truth[names], axis=0)
            error = (distances / np.linalg.norm(truth[names], axis=0)).max()
            rows.append((method.__name__, "comparison", bool(found.attrs["warnings"]), error))
            rows.append((method.__name__, "rule of thumb", by_rule, error))
    return pd.DataFrame(rows, columns=["method", "way", "warned", "error"])


if __name__ == "__main__":
    warnings.simplefilter("ignore", hc.InputWarning)
    print(
        f"| Method | Judged by | Warned, of {PROBLEMS} | Error of the others: median, largest "
        f"| Unwarned and over {BAD:.0%} off | Warned, of those under {GOOD:.0%} off |"
    )
    print("|---" * 6 + "|")
    for (way, method), group in trials().groupby(["way", "method"]):
        quiet, good = group["error"][~group["warned"]], group["warned"][group["error"] < GOOD]
        print(
            f"| `{method}` | {way} | {group['warned'].sum()} "
            f"| {quiet.median():.1%}, {quiet.max():.0%} | {(quiet > BAD).sum()} "
            f"| {good.sum()} of {len(good)} |"
        )
