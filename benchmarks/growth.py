"""How time grows with a chain's length, and jobs' memory against what they request.

With a file's name as its argument, it also draws the times there.
"""

import json
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from common import at_most, pipeline, seconds, show

# isort: split
import numpy as np
from matplotlib.figure import Figure
from rates import BATHS
from solver_cases import chain_of

from hookechain.config import cost
from hookechain.config.plan import Plan
from hookechain.config.schema import Config
from hookechain.methods.continuum import continuum, corrected
from hookechain.methods.exact import exact
from hookechain.model import grid
from hookechain.model.value import validated
from hookechain.pages import style

SOLVERS = {"exact": exact.solve, "continuum": continuum.solve, "corrected": corrected.solve}


def experiment_of(entry: dict[str, Any]) -> Any:
    return Plan(validated(Config, {"experiments": {"a": entry}}))["a"]


def table(size: int, **chain: Any) -> dict[str, Any]:
    """A row for each particle of the first half, and a time at which the heat fills the chain."""
    x = np.arange(size // 2)
    rows = np.c_[x, 1 + np.sin(x / 50) ** 2].tolist()
    profile = {"shape": "table", "rows": rows}
    return {"chain": {"particles": size} | chain, "profile": profile, "snapshots": 0.4 * size}


def rectangle(size: int, **chain: Any) -> dict[str, Any]:
    profile = {"shape": "rectangle", "start": size // 20, "width": size // 10}
    history = {"sites": 0, "until": 0.6 * size, "every": size / 500}
    chain = chain if "segments" in chain else {"particles": size} | chain
    return {"chain": chain, "profile": profile, "snapshots": size // 5, "history": history}


def diatomic(size: int) -> dict[str, Any]:
    return rectangle(
        size, segments=[{"particles": 1}, {"particles": 1, "mass": 3}], repeat=size // 2
    )


def random_masses(size: int) -> dict[str, Any]:
    return rectangle(size) | {"chain": chain_of("random", size)}


def steady(size: int) -> dict[str, Any]:
    return {"chain": {"particles": size, "ends": BATHS}, "snapshots": "inf"}


LONG = 250, 800, 2500, 8000, 25_000
GROWING = {
    "exact, plain": (rectangle, "exact", LONG),
    "exact, absorbing ends": (partial(rectangle, ends="absorbing"), "exact", LONG),
    "exact, diatomic": (diatomic, "exact", LONG),
    "exact, random masses": (random_masses, "exact", (250, 800, 2500, 5000)),
    "exact, steady state": (steady, "exact", (50, 100, 250, 500, 1000)),
    "corrected, a table": (table, "corrected", (800, 2500, 8000, 25_000, 80_000, 250_000)),
}


def growth() -> dict[str, dict[int, float]]:
    """The seconds of each line at each size."""
    found: dict[str, dict[int, float]] = {}
    for work, (entry, method, sizes) in GROWING.items():
        for size in sizes[0], *sizes:  # the first run imports what the others need
            problem = experiment_of(entry(size) | {"methods": method}).problem
            if problem.steady and size in found.get(work, {}):
                continue  # the solver remembers its last steady state
            solve = partial(SOLVERS[method], problem, grid.wanted_points(problem))
            found.setdefault(work, {})[size] = seconds(solve)
        show(work, "; ".join(f"N = {n:,}: {spent:.2g} s" for n, spent in found[work].items()))
    return found


def draw(times: dict[str, dict[int, float]], file: str) -> None:
    with style.applied():
        figure = Figure((style.WIDE, 3.8))
        panel = figure.subplots()
        for (work, line), (colour, marker) in zip(
            times.items(), [*style.SERIES, ("black", "x")], strict=True
        ):
            panel.loglog(line.keys(), line.values(), c=colour, marker=marker, ms=4, label=work)
        panel.set(xlabel="particles", ylabel="seconds on one core")
        style.legend_above(figure, panel, columns=3)
        Path(file).write_bytes(style.rendered(figure, dpi=110))


def peak(entry: dict[str, Any], file: str, threads: int = 1) -> float:
    config = json.dumps({"experiments": {"a": entry}})
    arguments = f"--cores={threads}", "--set-threads", f"shard={threads}"
    return pipeline(config, f"results/experiments/a/{file}.parquet", *arguments)[1]


def memory(folder: Path) -> None:
    file = folder / "large.csv"
    file.write_text("".join(f"{x},{1 + x % 97 / 100:.2f}\n" for x in range(1_585_000)))
    tiny = {"chain": {"particles": 4}, "profile": {"shape": "step", "width": 1}, "snapshots": 0.01}
    long = {"chain": {"particles": 10**6}, "profile": {"shape": "step", "width": 10**6}}
    large = {"chain": {"particles": 1_600_000}, "profile": {"shape": "table", "file": str(file)}}
    direct = {"snapshots": 0.1, "engine": "direct", "methods": ["md", "continuum", "corrected"]}
    megabytes = f"a {file.stat().st_size / 1e6:.1f} MB table"
    for text, entry, threads in (
        ("a shard of 3·10⁸ on two threads", tiny | {"realizations": 3e8, "shard_size": 3e8}, 2),
        ("a shard of 10⁶ particles on eight threads", long | direct | {"realizations": 256}, 8),
        (f"a shard of {megabytes}", large | direct | {"realizations": 16}, 1),
    ):
        asked = cost.shard(experiment_of(entry), "0").mem_mb(1, threads)
        at_most(
            f"memory of {text}, against its request",
            peak(entry, "shards/00000", threads),
            asked,
            1,
            "MB",
        )
    for method in "continuum", "corrected":
        entry = large | direct | {"snapshots": 1000}
        asked = cost.solution(experiment_of(entry), method).mem_mb(1)
        at_most(
            f"memory of `{method}` of that table, against its request",
            peak(entry, method),
            asked,
            1,
            "MB",
        )
    few, many = (
        peak(
            rectangle(500)
            | {"snapshots": 20, "history": None, "engine": "direct", "realizations": n},
            "shards/00000",
        )
        for n in (800, 8000)
    )
    at_most("memory of a direct shard of 8,000, against 800", many, few, 1.01, "MB")


if __name__ == "__main__":
    print("| work | measured | target | |\n|---|---|---|---|")
    measured = growth()
    if sys.argv[1:]:
        draw(measured, sys.argv[1])
    with tempfile.TemporaryDirectory() as scratch:
        memory(Path(scratch))
