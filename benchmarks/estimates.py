"""Each job's estimate against its measured time. A run's first line is the sum of these."""

from functools import partial
from typing import Any

from common import best, seconds, show

# isort: split
import numpy as np
import rates
from growth import diatomic, experiment_of, rectangle, table
from random_problems import random_problem
from solver_cases import chain_of

from hookechain import methods
from hookechain.lattice import grid
from hookechain.md import sampling
from hookechain.md.direct import Direct
from hookechain.md.superposition import Propagate, Superposition
from hookechain.pipeline import cost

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
RANDOM_PROBLEMS, LONGEST_FORECAST = 150, 4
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


def judge(work: str, measured: float, estimate: float) -> None:
    met = 1 / 3 <= estimate / measured <= 3 if measured > 1 else None
    show(work, f"{measured:.2g} s; estimated {estimate:.2g} s", "within 3 ×, if over 1 s", met)


def solutions() -> None:
    for work, (entry, names) in SOLUTIONS.items():
        experiment = experiment_of(entry | {"methods": names.split()})
        for method in names.split():
            measured = seconds(partial(methods.SOLUTIONS[method].solve, experiment.problem))
            judge(f"`{method}` of {work}", measured, cost.solution(experiment, method).seconds)


def random_solutions() -> None:
    rng = np.random.default_rng(1)
    ratios: dict[str, list[float]] = {name: [] for name in methods.SOLUTIONS}
    for _ in range(RANDOM_PROBLEMS):
        problem = random_problem(rng, 100, 30_000)
        for name, method in methods.SOLUTIONS.items():
            if (
                method.obstacle(problem)
                or (forecast := method.cost(problem).seconds) > LONGEST_FORECAST
            ):
                continue
            measured = seconds(partial(method.solve, problem))
            if max(measured, forecast) > 0.5:
                ratios[name].append(forecast / measured)
    for name, found in ratios.items():
        text = f"forecast {min(found):.2f} to {max(found):.2f} × the time"
        met = 1 / 3 <= min(found) <= max(found) <= 3
        show(f"`{name}` of {len(found)} random problems over 0.5 s", text, "within 3 ×", met)


def shards() -> None:
    for work, entry in SHARDS.items():
        experiment = experiment_of(entry | {"shard_size": entry["realizations"]})
        ensemble = experiment.md
        direct = Direct(ensemble, grid.wanted_points(ensemble.problem))
        engine: Propagate = direct
        if experiment.superposed:
            engine = Superposition.measure(direct, ensemble.kicks, direct.records)
        run = partial(sampling.sample, ensemble, engine, range(experiment.realizations))
        judge(f"a shard of {work}", best(run, 2), cost.shard(experiment, "0").seconds)


if __name__ == "__main__":
    print("| work | measured | target | |\n|---|---|---|---|")
    solutions()
    random_solutions()
    shards()
