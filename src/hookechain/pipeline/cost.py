"""What jobs are expected to need. The rates are several times slower than those measured."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from hookechain.md.ensemble import PRODUCT_COST
from hookechain.model.problem import Problem
from hookechain.model.profile import Gaussian, Table
from hookechain.pipeline.experiment import Experiment

_PARTICLE_STEPS_PER_SECOND = 2e8
_BASE_MINUTES = 5
_BASE_MEGABYTES = 1000
_MAP_POINTS = 40_000
_BYTES_PER_ROW = 400


class Cost(NamedTuple):
    """Beyond starting Python and its libraries."""

    seconds: float = 0.0
    megabytes: float = 0.0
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
    return Cost(rows / 2e5, rows * _BYTES_PER_ROW / 1e6)


def _rows(problem: Problem) -> int:
    table = len(problem.profile.rows) if isinstance(problem.profile, Table) else 0
    return problem.chain.size + problem.points * len(problem.quantities) + table


def initial(experiment: Experiment) -> Cost:
    return tables(_rows(experiment.problem))


def reading(experiments: Iterable[Experiment]) -> Cost:
    """A job that reads all the methods' tables of these experiments."""
    return tables(sum(len(each.methods) * _rows(each.problem) for each in experiments))


def _md(experiment: Experiment, stepped: int, multiplied: int) -> Cost:
    """Stepping some trajectories, and getting others from the response matrix."""
    ensemble, problem = experiment.md, experiment.problem
    response = ensemble.responses if multiplied else 0
    work: float = stepped * (ensemble.particle_steps + 10 * problem.records)
    work += multiplied * (PRODUCT_COST * response + 4 * problem.records + 10 * ensemble.kicks)
    shared = initial(experiment)
    # A thread holds a batch: the state, the random numbers and the records, with their copies.
    batch = 8 * (2 * problem.chain.size + 4 * ensemble.batch_values) * 8
    return Cost(
        shared.seconds + work / _PARTICLE_STEPS_PER_SECOND,
        shared.megabytes + 32 * response / 1e6,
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


def _exact(problem: Problem, points: int, times: int) -> Cost:
    chain, heated, size = problem.chain, len(problem.heated), problem.chain.size
    terms = points * heated * (8 if problem.observables else 1)
    if chain.plain:  # a table for each time, and a sum for each point
        waves = chain.sound_speed * min(problem.duration, size)
        return Cost(terms / 5e7 + times * (5e-4 + 2e-7 * size), waves / 1e3)
    if problem.by_modes:
        work = size**3 * (20 if problem.stiff else 1) + terms * size
        return Cost(work / 2e9 + times * 5e-4, (96 if problem.stiff else 64) * size**2 / 1e6)
    state = 2 * problem.extent * heated
    if problem.dense:
        work = 2 * problem.extent * (times * state + 240 * problem.extent**2 * min(times, 99))
        return Cost(work / 5e9, 400 * problem.extent**2 / 1e6)
    products = 9 * problem.rate * problem.duration + 15 * times
    return Cost(products * (2e-5 + 5e-9 * state), 64 * state / 1e6)


def _continuum(problem: Problem, method: str, times: int) -> Cost:
    """A history takes each piece at each point; a snapshot is a convolution if that is quicker."""
    profile, size, snapshots = problem.profile, problem.chain.size, len(problem.snapshots)
    pieces = len(profile.rows) if isinstance(profile, Table) else 1
    if isinstance(profile, Gaussian | Table) and method == "corrected":
        pieces = len(problem.heated)
    elif isinstance(profile, Gaussian):
        pieces = 50
    span = size + len(problem.heated) + pieces
    pairs = (problem.points - snapshots * size) * pieces + snapshots * min(
        size * pieces, 100 * span
    )
    weighted = problem.observables or not problem.chain.walls[0].free
    seconds = pairs * (4e-6 if weighted else 4e-7)
    if method == "corrected":
        nodes = 16 * (pieces + size / 3 + problem.duration) if weighted else pieces
        seconds += times * 1e-3 + (snapshots * 3e-6 + (times - snapshots) * 2e-7) * nodes
    return Cost(seconds, 500 * span / 1e6)


def solution(experiment: Experiment, method: str, on_map: bool = False) -> Cost:
    problem, base = experiment.solvable(method), initial(experiment)
    times = len(problem.snapshots) + (problem.history.count if problem.history else 0)
    if method == "exact":
        own = _exact(problem, *((_MAP_POINTS, 100) if on_map else (problem.points, times)))
    else:
        own = _continuum(problem, method, times)
    return Cost(base.seconds + own.seconds, base.megabytes + own.megabytes)


def metrics(experiment: Experiment) -> Cost:
    """The MD check solves the chain once more, for the spread that it must allow."""
    read = reading([experiment])
    again = solution(experiment, "exact") if {"md", "exact"} <= {*experiment.methods} else Cost()
    return Cost(read.seconds + again.seconds, read.megabytes + again.megabytes)
