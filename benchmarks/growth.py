"""The second table of docs/performance.md: growth with size, and use against what is requested."""

import json
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from common import at_most, best, pipeline, show

# isort: split
import numpy as np

from hookechain import grid
from hookechain.model.value import validated
from hookechain.pipeline import cost
from hookechain.pipeline.config import Config
from hookechain.pipeline.plan import Plan
from hookechain.solutions import continuum, corrected, exact

SOLVERS = {"exact": exact.solve, "continuum": continuum.solve, "corrected": corrected.solve}


def experiment_of(entry: dict[str, Any]) -> Any:
    return Plan(validated(Config, {"experiments": {"a": entry}}))["a"]


def table(size: int, offset: float = 0.0, **chain: Any) -> dict[str, Any]:
    """A row for each particle of the first half, and a time at which the heat fills the chain."""
    x = np.arange(size // 2) + offset * np.random.default_rng(1).random(size // 2)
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


def growth() -> None:
    both = "continuum", "corrected"
    for text, entry, size, methods, limit in (
        ("a table", table, 20_000, both, 15),
        ("a table off the lattice", partial(table, offset=0.9), 20_000, both, 15),
        ("a table, absorbing end", partial(table, ends="absorbing"), 20_000, both, 15),
        ("a table", table, 5000, ["exact"], None),
        ("a rectangle", rectangle, 5000, SOLVERS, None),
        ("a rectangle, absorbing end", partial(rectangle, ends="absorbing"), 250, SOLVERS, None),
        ("a rectangle, diatomic", diatomic, 500, ["exact"], None),
    ):
        cases = [experiment_of(entry(n) | {"methods": list(methods)}) for n in (size, 10 * size)]
        for method in methods:
            solve = SOLVERS[method]
            few, many = (
                best(partial(solve, c.problem, grid.wanted_points(c.problem)), 2) for c in cases
            )
            estimate = cost.solution(cases[1], method).seconds
            measured = f"{many / few:.1f} × the time; {many:.2g} s of {estimate:.2g} s estimated"
            met = many <= estimate and many <= (limit or np.inf) * few
            target = f"≤ {limit}; in the estimate" if limit else "in the estimate"
            show(f"`{method}` of {text}, N = {size:,} → {10 * size:,}", measured, target, met)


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
    growth()
    with tempfile.TemporaryDirectory() as scratch:
        memory(Path(scratch))
