"""Whole runs from nothing, side by side with the last release."""

import json
import sys
from functools import partial

from common import LAST_RELEASE, ROOT, at_most, call, pipeline, python_of, seconds, show

BATHS = {"left": {"damping": 1, "temperature": 2}, "right": {"damping": 1, "temperature": 1}}
TINY = {"chain": {"particles": 40}, "profile": {"shape": "step", "width": 6}, "snapshots": 8}
TODA, BETA = {"bond": "toda"}, {"beta": 1}
AXES = {"chain.mass": [1 + n / 10 for n in range(10)], "profile.width": list(range(3, 13))}
SWEEP = {"only": "a", "realizations": 200, "experiments": {"a": TINY | {"sweep": AXES}}}


def whole_runs() -> None:
    for work, config in ("the paper", None), ("a sweep of 100 small cases", json.dumps(SWEEP)):
        for cores in "--cores=2", "--cores=32":
            theirs, _ = pipeline(config, cores, python=python_of(LAST_RELEASE))
            ours, _ = pipeline(config, cores, python=sys.executable)
            at_most(f"{work}, `{cores}`, against {LAST_RELEASE}", ours, theirs, 1.2)


def planning() -> None:
    axes = {"chain.particles": list(range(16, 46)), "chain.mass": list(range(1, 11))}
    baths = {"chain": {"particles": 16, "ends": BATHS}, "snapshots": 20, "sweep": axes}
    config = json.dumps({"only": "a", "realizations": 100, "experiments": {"a": baths}})
    theirs, ours = (
        pipeline(config, "--cores=2", "--dry-run", python=python)[0]
        for python in (python_of(LAST_RELEASE), sys.executable)
    )
    at_most(f"a dry run of 300 cases between baths, against {LAST_RELEASE}", ours, theirs, 1.2)


def planning_with_formulas() -> None:
    def dry_run(chain: dict[str, object], **keys: object) -> float:
        entry = TINY | {"chain": chain, "realizations": 8} | keys
        config = json.dumps({"only": "a", "experiments": {"a": entry}})
        return pipeline(config, "--cores=2", "--dry-run")[0]

    sweep = {"sweep": {"chain.mass": [1 + n / 1000 for n in range(3000)]}}
    formula, plain = (dry_run({"particles": 40} | law, **sweep) for law in (TODA, BETA))
    at_most("a dry run of 3,000 cases with a formula, against β", formula, plain, 2)
    random = dry_run({"particles": 10**6, "mass": {"uniform": [1, 2]}} | TODA)
    at_most(
        "of 10⁶ random masses with Toda's bonds", random, dry_run({"particles": 10**6} | BETA), 2
    )


def quick_tests() -> None:
    """Each clone runs its own `make test`, once that has installed what it needs."""
    spent = []
    for folder in ROOT, python_of(LAST_RELEASE).parents[2]:
        call("make", "install-test", cwd=folder)
        spent.append(seconds(partial(call, "make", "test", cwd=folder)))
    at_most(f"`make test`, against {LAST_RELEASE}", *spent, 1.2)


def many_jobs() -> None:
    spent = {}
    for shards in 1, 100, 10_000:
        config = {"realizations": 8 * shards, "shard_size": 8, "engine": "superposition"}
        text = json.dumps(config | {"experiments": {"a": TINY}})
        spent[shards] = 1000 * pipeline(text, "results/experiments/a/md.parquet", "--cores=2")[0]
    many, few = spent[10_000] / 10_000, spent[100] / 100
    at_most("a job among 10,000, against one among 100", many, few, 2, "ms")
    many, few = ((spent[shards] - spent[1]) / (shards - 1) for shards in (10_000, 100))
    show("the same, less the time of a run with one shard", f"{many:.0f} against {few:.0f} ms")


if __name__ == "__main__":
    print("| work | measured | target | |\n|---|---|---|---|")
    whole_runs()
    planning()
    planning_with_formulas()
    quick_tests()
    many_jobs()
