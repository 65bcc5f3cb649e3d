"""Each job's estimate against its measured time. A run's first line is the sum of these.

Its argument is the seed of the random problems.
"""

import math
import sys
from contextlib import suppress
from functools import partial
from typing import Any

from common import seconds, show

# isort: split
import numpy as np
import rates
from growth import diatomic, experiment_of, rectangle, table
from random_problems import random_problem
from solver_cases import chain_of

from hookechain import InputError, RunError
from hookechain.config import cost
from hookechain.config.experiment import Experiment
from hookechain.methods import registry
from hookechain.methods.md import sampling
from hookechain.methods.md.direct import Direct
from hookechain.methods.md.starts import initial_velocities
from hookechain.methods.md.superposition import Propagate, Superposition
from hookechain.model import grid, heating

BOTH = {"observables": ["flux", "energy"]}
RECTANGLE = {"shape": "rectangle", "start": 25, "width": 50}
AVERAGE = {"snapshots": 4000, "average": {"over": 2000, "every": 2}}


def of_kind(kind: str, size: int) -> dict[str, Any]:
    return rectangle(size) | {"chain": chain_of(kind, size), "history": None}


def baths(size: int, **chain: Any) -> dict[str, Any]:
    return {"chain": {"particles": size, "ends": rates.BATHS} | chain}


SOURCE = {"chain": {"particles": 1500}, "source": RECTANGLE | {"width": 200}, "snapshots": 1000}
LONG_HISTORY = {
    "chain": {"particles": 100, "ends": "fixed"},
    "profile": {"shape": "step", "width": 20},
    "history": {"sites": [0], "until": 3000, "every": 1},
}
RANDOM_SOLUTIONS, RANDOM_SHARDS = 240, 40
WORTH_JUDGING, LONGEST_FORECAST = 0.5, 4  # seconds
SOLUTIONS = {
    "a table, N = 200,000": (table(200_000), "continuum corrected"),
    "a table, absorbing end, N = 200,000": (
        table(200_000, ends="absorbing"),
        "continuum corrected",
    ),
    "a table, N = 50,000": (table(50_000), "exact"),
    "a rectangle, N = 100,000": (rectangle(100_000), "exact"),
    "a rectangle, absorbing end, N = 25,000": (rectangle(25_000, ends="absorbing"), "exact"),
    "diatomic, N = 25,000": (diatomic(25_000), "exact"),
    "diatomic with flux and energy, N = 15,000": (of_kind("diatomic", 15_000) | BOTH, "exact"),
    "random masses, N = 5,000": (of_kind("random", 5000), "exact"),
    "a junction, N = 5,000": (of_kind("junction", 5000), "exact"),
    "a long history at a fixed end": (LONG_HISTORY | BOTH, "corrected"),
    "a source, N = 1,500": (SOURCE | BOTH, "exact"),
    "baths with an average, N = 16": (baths(16) | AVERAGE, "exact continuum corrected"),
    "baths, N = 500, t = 2,000": (baths(500) | {"snapshots": 2000}, "exact"),
    "the steady state, N = 1,000": (baths(1000) | {"snapshots": "inf"}, "exact"),
}
PULSE = {"chain": {"particles": 500}, "profile": RECTANGLE, "snapshots": 100}
SHARDS = {
    "the rectangle, stepped": PULSE | {"realizations": 2000, "engine": "direct"},
    "the rectangle, superposed": PULSE | {"realizations": 10**6},
    "β = 2": PULSE | {"chain": {"particles": 500, "beta": 2}, "realizations": 1000},
    "baths and β = 1, averaged": baths(64, beta=1) | AVERAGE | {"realizations": 64},
    "noise on every particle": rates.CASES["noise"] | {"snapshots": 100, "realizations": 80},
}


def is_met(work: str, ratios: list[float]) -> tuple[str, bool]:
    """The target, and whether these forecasts over their times meet it."""
    if work.startswith(("`continuum`", "`corrected`")):  # their forecast is only a bound
        return "at least a third", min(ratios) >= 1 / 3
    return "within 3 ×", 1 / 3 <= min(ratios) <= max(ratios) <= 3


def judge(work: str, measured: float, estimate: float) -> None:
    target, met = is_met(work, [estimate / measured])
    text = f"{measured:.2g} s; estimated {estimate:.2g} s"
    show(work, text, f"{target}, if over 1 s", met if measured > 1 else None)


def solutions() -> None:
    for work, (entry, names) in SOLUTIONS.items():
        experiment = experiment_of(entry | {"methods": names.split()})
        for method in names.split():
            measured = seconds(partial(registry.SOLUTIONS[method].solve, experiment.problem))
            judge(f"`{method}` of {work}", measured, cost.solution(experiment, method).seconds)


def judge_many(work: str, ratios: list[float]) -> None:
    text = f"forecast {min(ratios):.2f} to {max(ratios):.2f} × the time"
    problems = f"{len(ratios)} random problems over {WORTH_JUDGING} s"
    show(f"{work} of {problems}", text, *is_met(work, ratios))


def random_solutions(seed: int) -> None:
    rng = np.random.default_rng(seed)
    problems = [
        random_problem(rng, 100, 30_000, uniform=number % 2 == 0)
        for number in range(RANDOM_SOLUTIONS)
    ]
    # Method by method, or the next one would find the steady state of `exact` in its cache.
    for name, method in registry.SOLUTIONS.items():
        ratios = []
        for problem in problems:
            forecast = np.inf if method.obstacle(problem) else cost.FORECASTS[name](problem).seconds
            if forecast < LONGEST_FORECAST:
                measured = seconds(partial(method.solve, problem))
                if max(measured, forecast) > WORTH_JUDGING:
                    ratios.append(forecast / measured)
        judge_many(f"`{name}`", ratios)


def seconds_of_shard(experiment: Experiment) -> float:
    """As its job would take, but for compiling the kernel."""
    ensemble, count = experiment.md, experiment.realizations
    points = sampling.points_to_record(ensemble, experiment.map == "md_map")
    direct = Direct(ensemble, points, count)
    first_particle = grid.Points(np.array([ensemble.time_step]), points.site[:1])
    initial = initial_velocities(ensemble, heating.heated_particles(ensemble.problem), range(4))
    direct.started(initial, 0).record(first_particle, last=False)
    engine: Propagate = direct
    if experiment.superposed:
        engine = Superposition.measure(direct, ensemble.kicks, direct.records)
    return seconds(partial(sampling.sample, ensemble, engine, range(count)))


def one_shard(entry: dict[str, Any], realizations: int) -> Experiment:
    return experiment_of(entry | {"realizations": realizations, "shard_size": realizations})


def shards() -> None:
    for work, entry in SHARDS.items():
        experiment = one_shard(entry, entry["realizations"])
        forecast = cost.shard(experiment, "0").seconds
        judge(f"a shard of {work}", seconds_of_shard(experiment), forecast)


def random_shard(rng: np.random.Generator) -> Experiment:
    """Stepped, with as many realizations as are forecast to take about a second."""
    while True:
        keys = random_problem(rng, 10, 3000, uniform=False).model_dump(exclude_none=True)
        entry = keys | {"methods": ["md"], "engine": "direct", "time_step": 0.02}
        with suppress(InputError):  # such as times that are no multiples of the step
            forecast = cost.shard(one_shard(entry, 8), "0").seconds
            if forecast < LONGEST_FORECAST:
                return one_shard(entry, 8 * math.ceil(1 / forecast))


def random_shards(seed: int) -> None:
    rng = np.random.default_rng(seed)
    ratios = []
    while len(ratios) < RANDOM_SHARDS:
        experiment = random_shard(rng)
        with suppress(RunError):  # the step may be too long for so hot a chain
            ratios.append(cost.shard(experiment, "0").seconds / seconds_of_shard(experiment))
    judge_many("a shard", ratios)


if __name__ == "__main__":
    seed = int(sys.argv[1]) if sys.argv[1:] else 1
    print("| work | measured | target | |\n|---|---|---|---|")
    solutions()
    random_solutions(seed)
    shards()
    random_shards(seed)
