"""Whether `time_step: auto` is right, and what it costs, on seeded problems from all the keys.

A harmonic chain's bias has no sampling error: it is the scheme's own mean against `exact`. An
anharmonic chain is stepped twice from the same random numbers, the second time with a finer step.
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import common  # noqa: F401  # it must come before NumPy

# isort: split
import numpy as np
import pandas as pd
from random_problems import wide_problem
from scheme_mean import mean_of_md

from hookechain import InputError, RunError
from hookechain.methods.exact import exact
from hookechain.methods.md import sampling
from hookechain.methods.md.direct import Direct
from hookechain.methods.md.ensemble import Ensemble, allowed_bias
from hookechain.methods.md.integrator import stable_step
from hookechain.methods.md.saving import Saver
from hookechain.methods.md.time_step import PAPER_STEP, chosen_step
from hookechain.model import Floats, grid
from hookechain.model.problem import Problem

DRAWS = {"harmonic": 1500, "anharmonic": 100}
WORK = 3e7  # particle-steps of one anharmonic ensemble, at auto's step
MOST_REALIZATIONS = 2000
SIGMAS = 5.5  # a difference within so many standard errors may be chance


def peaks(problem: Problem, truth: dict[str, Floats], flux_scale: float) -> dict[str, float]:
    """A flux below a hundredth of its own fluctuation counts as none, as does a faded pulse."""
    faded = 1e-6 * problem.peak
    least_flux = max(flux_scale / 100, faded * problem.chain.sound_speed)
    return {
        name: max(np.abs(truth[name]).max(), least_flux if "flux" in name else faded)
        for name in problem.quantities
    }


def harmonic_bias(problem: Problem, step: float) -> float:
    points = grid.wanted_points(problem)
    truth, found = exact.solve(problem, points), mean_of_md(problem, step)
    flux_scale = np.prod(exact.flux_factors(problem, points), axis=0).max()
    scales = peaks(problem, truth, flux_scale)
    return max(np.abs(found[name] - truth[name]).max() / scales[name] for name in scales)


def stepped(problem: Problem, step: float, realizations: int) -> Floats:
    """[realization, quantity, point]. It stops if the energy drifts by more than `auto` allows."""
    ensemble = Ensemble(problem=problem, name="bench", seed=1, time_step=step, auto_step=True)
    engine = Direct(ensemble, grid.wanted_points(problem), 1)
    return sampling.sampler(ensemble, engine, Saver())(range(realizations))[0]


def anharmonic_bias(problem: Problem, step: float, truth: Floats) -> float:
    """The part of it that chance cannot explain."""
    try:
        difference = stepped(problem, step, len(truth)) - truth
    except RunError:
        return np.inf
    chance = SIGMAS * difference.std(axis=0) / np.sqrt(len(truth))
    excess = np.maximum(np.abs(difference.mean(axis=0)) - chance, 0).max(axis=1)
    means = dict(zip(problem.quantities, truth.mean(axis=0), strict=True))
    flux_scale = truth[:, ["flux" in name for name in means]].std(axis=0).max(initial=0)
    return float(max(excess / list(peaks(problem, means, flux_scale).values())))


def is_chaotic(problem: Problem, step: float, truth: Floats) -> bool:
    """Whether a trajectory multiplies a small change of its start by over ten times its phase."""
    u, v = problem.motion.arrays(problem.chain)
    nudge = 1 + 1e-9 * np.sin(np.arange(len(u)))
    nudged = problem.model_copy(
        update={"motion": {"displacement": u * nudge, "velocity": v * nudge}}
    )
    growth = np.abs(stepped(nudged, step, 1) - truth).max() / (1e-9 * np.abs(truth).max())
    return bool(growth > 10 * (1 + problem.chain.top_frequency * problem.duration))


def trial(kind: str, seed: int) -> dict[str, object]:
    rng = np.random.default_rng([seed, list(DRAWS).index(kind)])
    while True:
        problem = wide_problem(rng, kind == "harmonic", 60 if kind == "harmonic" else 20)
        try:
            step = chosen_step(problem)
        except InputError:
            continue
        affordable = int(WORK * step / problem.duration / problem.chain.size)
        if kind == "harmonic" or affordable >= (100 if problem.has_heat else 10):
            break
    steps = {step, PAPER_STEP} if stable_step(problem.chain) >= PAPER_STEP else {step}
    if kind == "harmonic":
        bias = {each: harmonic_bias(problem, each) for each in steps}
    else:
        count = min(affordable, MOST_REALIZATIONS) if problem.has_heat else 1
        truth = stepped(problem, step / 3, count)
        if not problem.has_heat and is_chaotic(problem, step / 3, truth):
            return {"chains": "chaotic"}
        bias = {each: anharmonic_bias(problem, each, truth) for each in steps}
    allowed = allowed_bias(problem)
    return {
        "chains": f"{kind}, {'with' if problem.has_heat else 'no'} heat",
        "seed": seed,
        "share of the allowed": bias[step] / allowed,
        "paper's is good": bias.get(PAPER_STEP, np.inf) <= allowed,
        "cost": PAPER_STEP / step,
    }


def table(trials: pd.DataFrame) -> None:
    print(
        "| Chains | Drawn | Off by more than allowed | The largest bias, over the allowed "
        "| 0.01 is good | Of those: keep 0.01; take at most twice as long; the longest |"
    )
    print("|---" * 6 + "|")
    for name, rows in trials.groupby("chains"):
        shares, costs = rows["share of the allowed"], rows["cost"][rows["paper's is good"]]
        print(
            f"| {name} | {len(rows)} | {(shares > 1).sum()} | {shares.max():.2g} | {len(costs)} "
            f"| {(costs == 1).mean():.0%}; {(costs <= 2).mean():.0%}; {costs.max():.0f} times |"
        )


if __name__ == "__main__":
    first = int(sys.argv[1]) if sys.argv[1:] else 0  # another first seed draws other problems
    kinds = sys.argv[2:] or list(DRAWS)
    jobs = [(kind, first + seed) for kind in kinds for seed in range(DRAWS[kind])]
    with ProcessPoolExecutor() as pool:
        trials = pd.DataFrame(pool.map(trial, *zip(*jobs, strict=True), chunksize=5))
    is_chaotic_trajectory = trials["chains"] == "chaotic"  # no step could follow it
    table(trials := trials[~is_chaotic_trajectory].astype({"paper's is good": bool}))
    print(f"\nLeft out: {is_chaotic_trajectory.sum()} chaotic trajectories with no heat.")
    if len(missed := trials[trials["share of the allowed"] > 1]):
        print(f"\nMissed:\n{missed.to_string()}")
