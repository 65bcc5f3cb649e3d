"""What jobs are expected to need. The rates are several times slower than those measured."""

import math
from typing import NamedTuple

from hookechain.md.ensemble import PRODUCT_COST
from hookechain.model.problem import Problem
from hookechain.model.profile import Gaussian, Table
from hookechain.pipeline.config import Experiment

_PARTICLE_STEPS_PER_SECOND = 2e8
_TERMS_PER_SECOND = {"exact": 5e7, "continuum": 3e6, "corrected": 2e6}
_BASE_MINUTES = 5
_BASE_MEGABYTES = 1000
_MAP_POINTS = 40_000
_BYTES_PER_ROW = 400


class Cost(NamedTuple):
    """Beyond starting Python and its libraries."""

    seconds: float = 0.0
    megabytes: float = 0.0
    rows: float = 0.0  # what a job that reads the result must hold
    per_thread: float = 0.0  # megabytes; only MD has threads

    def runtime(self, attempt: int) -> int:
        """In minutes. Like the memory, it doubles with each retry."""
        return math.ceil(_BASE_MINUTES + self.seconds / 60) << (attempt - 1)

    def mem_mb(self, attempt: int, threads: int = 1) -> int:
        megabytes = _BASE_MEGABYTES + self.megabytes + threads * self.per_thread
        return math.ceil(megabytes) << (attempt - 1)

    @property
    def trivial(self) -> bool:
        """Small enough for a cluster's submit node. MD never is."""
        return self.seconds < 30 and self.megabytes < 500 and not self.per_thread


def tables(rows: float) -> Cost:
    """Reading, comparing or drawing this many rows."""
    return Cost(rows / 2e5, rows * _BYTES_PER_ROW / 1e6, rows)


def _rows(problem: Problem) -> int:
    table = len(problem.profile.rows) if isinstance(problem.profile, Table) else 0
    return problem.chain.size + problem.points + table


def initial(experiment: Experiment) -> Cost:
    return tables(_rows(experiment.problem))


def _md(experiment: Experiment, stepped: int, multiplied: int) -> Cost:
    """Stepping some trajectories, and getting others from the response matrix."""
    ensemble, problem = experiment.md, experiment.problem
    response = ensemble.responses if multiplied else 0
    work: float = stepped * (ensemble.particle_steps + 10 * problem.points)
    work += multiplied * (PRODUCT_COST * response + 4 * problem.points + 10 * ensemble.kicks)
    shared = initial(experiment)
    # A thread holds a batch: the state, the random numbers and the records, with their copies.
    batch = 8 * (2 * problem.chain.size + 4 * ensemble.batch_values) * 8
    return Cost(
        shared.seconds + work / _PARTICLE_STEPS_PER_SECOND,
        shared.megabytes + 32 * response / 1e6,
        shared.rows,
        batch / 1e6,
    )


def response(experiment: Experiment) -> Cost:
    return _md(experiment, experiment.md.kicks, 1)


def shard(experiment: Experiment, index: str) -> Cost:
    settings = experiment.shard(index)
    count = settings["stop"] - settings["start"]
    return _md(experiment, *((count, 0) if settings["engine"] == "direct" else (0, count)))


def audit(experiment: Experiment) -> Cost:
    return _md(experiment, experiment.audit_realizations, experiment.audit_realizations)


def merge(experiment: Experiment) -> Cost:
    one = initial(experiment)
    return one._replace(seconds=experiment.shards * (0.02 + one.seconds / 50))


def solution(experiment: Experiment, method: str, on_map: bool = False) -> Cost:
    """A sum of some terms for each point, and for `exact` a table for each time."""
    problem = experiment.solvable(method)
    size, points = problem.chain.size, _MAP_POINTS if on_map else problem.points
    terms = len(problem.heated)
    if method != "exact" and not isinstance(problem.profile, Gaussian | Table):
        terms = 1
    elif method == "continuum":
        terms = len(problem.profile.rows) if isinstance(problem.profile, Table) else 50
    seconds, memory = points * terms / _TERMS_PER_SECOND[method], 0.0
    if method == "exact":
        times = len(problem.snapshots) + (problem.history.count if problem.history else 0)
        seconds += (100 if on_map else times) * (5e-4 + 2e-7 * size)
        memory += 1000 * problem.chain.sound_speed * min(problem.duration, size)
        if not problem.chain.uniform:
            seconds += (size**3 + points * terms * size) / 2e9
            memory += 48 * size**2
    base = initial(experiment)
    return Cost(base.seconds + seconds, base.megabytes + memory / 1e6, base.rows)


def metrics(experiment: Experiment) -> Cost:
    """The MD check solves the chain once more, for the spread that it must allow."""
    read = tables(len(experiment.methods) * initial(experiment).rows)
    again = solution(experiment, "exact") if {"md", "exact"} <= {*experiment.methods} else Cost()
    return Cost(read.seconds + again.seconds, read.megabytes + again.megabytes)
