"""Each job's estimate against its measured time. A run's first line is the sum of these."""

from functools import partial
from typing import Any

from common import best, seconds, show

# isort: split
import rates
from growth import SOLVERS, diatomic, experiment_of, rectangle, table
from solver_cases import chain_of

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
    for work, (entry, methods) in SOLUTIONS.items():
        experiment = experiment_of(entry | {"methods": methods.split()})
        problem, points = experiment.problem, grid.wanted_points(experiment.problem)
        for method in methods.split():
            solve = partial(SOLVERS[method], problem, points)
            measured = seconds(partial(solve, problem.snapshots) if method == "exact" else solve)
            judge(f"`{method}` of {work}", measured, cost.solution(experiment, method).seconds)


def shards() -> None:
    for work, entry in SHARDS.items():
        experiment = experiment_of(entry | {"shard_size": entry["realizations"]})
        ensemble = experiment.md
        direct = Direct(ensemble, sampling.recorded_points(ensemble))
        engine: Propagate = direct
        if experiment.superposed:
            engine = Superposition.measure(direct, ensemble.kicks, direct.records)
        run = partial(sampling.sample, ensemble, engine, range(experiment.realizations))
        judge(f"a shard of {work}", best(run, 2), cost.shard(experiment, "0").seconds)


if __name__ == "__main__":
    print("| work | measured | target | |\n|---|---|---|---|")
    solutions()
    shards()
