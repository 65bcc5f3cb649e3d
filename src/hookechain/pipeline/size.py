"""How large a run is: its number of jobs, and the memory of the largest."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from hookechain.errors import InputError
from hookechain.pipeline import cost
from hookechain.pipeline.experiment import Experiment

MAX_JOBS = 250_000
_MANY_JOBS = 10_000
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")

# Each of the user's names, with a sweep's cases or the one experiment of that name.
Cases = dict[str, list[Experiment]]


def _jobs(cases: list[Experiment]) -> int:
    """The shards and the tables. The few other jobs make no difference."""
    return sum(case.shards + len(case.tables) for case in cases)


def check_jobs(experiments: Cases) -> None:
    """Snakemake would take many minutes, and gigabytes, only to plan more."""
    jobs = {name: _jobs(cases) for name, cases in experiments.items()}
    total = sum(jobs.values())
    if total > MAX_JOBS:
        largest = max(jobs, key=jobs.__getitem__)
        raise InputError(
            f"the run has {total:,} jobs, {jobs[largest]:,} of them here; the limit is "
            f"{MAX_JOBS:,}. Raise shard_size, or run fewer cases at a time",
            f"experiments.{largest}",
        )


def _machine_megabytes() -> float:
    """A container may be allowed less than its machine has."""
    total: int = psutil.virtual_memory().total
    with suppress(OSError, ValueError):  # the file is missing, or says "max"
        total = min(total, int(_CONTAINER_LIMIT.read_text()))
    return total / 1e6


def _costs(cases: list[Experiment]) -> Iterator[tuple[str, cost.Cost]]:
    """Of the jobs that can be large, each with what it does."""
    yield "reading its tables", cost.reading(cases)
    for case in cases:
        for method in case.methods:
            if method == "md":
                yield method, cost.shard(case, str(case.shards - 1))
            else:
                yield method, cost.solution(case, method)


def notes(experiments: Cases) -> list[str]:
    """What to say before Snakemake starts to plan, which it does in silence."""
    found = []
    available = _machine_megabytes()
    for name, cases in experiments.items():
        needed, job = max((each.mem_mb(attempt=1), job) for job, each in _costs(cases))
        if needed > available:
            found.append(
                f"Warning: {name}: {job} may need {needed / 1000:,.1f} GB of memory, and this "
                f"machine has {available / 1000:,.1f} GB. Ask for fewer particles, times or "
                "cases, or run it on a cluster."
            )
    total = sum(_jobs(cases) for cases in experiments.values())
    if total > _MANY_JOBS:
        found.append(f"Planning about {total:,} jobs, which can take minutes.")
    return found
