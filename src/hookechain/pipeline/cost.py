"""What jobs are expected to need, on one core of a Zen 3. `make bench` compares with the truth."""

import math
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from hookechain.md.ensemble import PRODUCT_COST
from hookechain.md.tuned.method import is_tuned
from hookechain.methods import SOLUTIONS
from hookechain.model.observables import OBSERVABLES
from hookechain.model.problem import Problem
from hookechain.model.reach import of_heat
from hookechain.model.times import MAP_INSTANTS, MAP_SITES, MAP_TIMES
from hookechain.pipeline.experiment import Experiment
from hookechain.solutions.exact import choice
from hookechain.solutions.exact.routes import Workload

# An estimate may be three times too short, and a cluster's node three times slower.
_SAFETY = 10
_PARTICLE_STEPS_PER_SECOND = 1.3e9
_VECTOR = 4  # realizations that the tuned kernel steps at once
_BATCH = 8  # realizations that one thread takes at least
_PLAIN_WORK = 2.8  # of the plain stepper with a polynomial
_BASE_MINUTES = 5
_BASE_MEGABYTES = 1000
_BYTES_PER_ROW = 400


def _doubling(attempt: int) -> int:
    """The attempt is 0 for a moment, while a first try is given another turn."""
    return 1 << max(attempt - 1, 0)


class Cost(NamedTuple):
    """Beyond starting Python and its libraries."""

    seconds: float = 0.0
    megabytes: float = 0.0
    per_thread: float = 0.0  # megabytes; only MD has threads
    most_threads: int = 1  # that it can keep busy

    def wall_seconds(self, threads: int) -> float:
        return self.seconds * math.ceil(self.most_threads / threads) / self.most_threads

    def runtime(self, attempt: int, threads: int = 1) -> int:
        """The minutes to ask a cluster for. Like the memory, they double with each retry."""
        return math.ceil(_BASE_MINUTES + _SAFETY * self.wall_seconds(threads) / 60) * _doubling(
            attempt
        )

    def mem_mb(self, attempt: int, threads: int = 1) -> int:
        megabytes = _BASE_MEGABYTES + self.megabytes + threads * self.per_thread
        return math.ceil(megabytes) * _doubling(attempt)

    @property
    def trivial(self) -> bool:
        """Small enough for a cluster's submit node. MD never is."""
        return self.seconds < 8 and self.megabytes < 500 and not self.per_thread


def tables(rows: float) -> Cost:
    """Reading, comparing or drawing this many rows."""
    return Cost(rows / 2e6, rows * _BYTES_PER_ROW / 1e6)


def _rows(problem: Problem) -> int:
    table = sum(len(each.rows) for each in problem.tables.values())
    return problem.chain.size + problem.points * len(problem.quantities) + table


@cache
def initial(experiment: Experiment) -> Cost:
    return tables(_rows(experiment.problem))


def reading(experiments: Iterable[Experiment]) -> Cost:
    """A job that reads all the methods' tables of these experiments."""
    return tables(sum(len(each.methods) * _rows(each.problem) for each in experiments))


def _work_of_a_step(problem: Problem) -> float:
    """In particle-steps of a plain chain."""
    chain = problem.chain
    moving = float(chain.size)
    if not is_tuned(problem):
        laws = filter(None, (chain.bond_law, chain.onsite_law))
        each = _PLAIN_WORK * sum(law.work for law in laws)
    else:
        each = 2.3 if chain.pinned else 1.0 if chain.harmonic else 1.6
        if problem.only_kicked and not (chain.pinned or chain.friction or problem.driven):
            # Only the waves are stepped.
            halfway = len(of_heat(problem, problem.duration / 2)) + 12 * problem.duration ** (1 / 3)
            moving = min(moving, halfway)
    each += 0.7 if chain.friction else 0.0
    noisy = sum(len(supply.pulse.heated) for supply in problem.supplies)
    return each * (moving + 15) + 4 * noisy


def _md(experiment: Experiment, stepped: int, multiplied: int) -> Cost:
    """Stepping some trajectories, and getting others from the response matrix."""
    ensemble, problem = experiment.md, experiment.problem
    tuned = is_tuned(problem)
    stepped += -stepped % _VECTOR if tuned else 0
    response = ensemble.responses if multiplied else 0
    points = problem.computed_points
    if problem.history and any(OBSERVABLES[name].over_chain for name in problem.observables or ()):
        points += problem.history.count * problem.chain.size
    if experiment.map == "md_map":
        points += MAP_TIMES * min(MAP_SITES, problem.chain.size)
    records = points * len(ensemble.parts)
    work = stepped * (ensemble.steps * _work_of_a_step(problem) + 10 * records + 3e4)
    work += multiplied * (PRODUCT_COST * response + 4 * ensemble.records + 10 * ensemble.kicks)
    shared = initial(experiment)
    # A thread holds a batch: the state, the random numbers and the records, with their copies.
    batch = 8 * (2 * problem.chain.size + 4 * ensemble.batch_values) * 8
    return Cost(
        shared.seconds + work / _PARTICLE_STEPS_PER_SECOND,
        shared.megabytes + 32 * response / 1e6,
        batch / 1e6,
        max(math.ceil(stepped / (_BATCH if tuned else 1)), 1),
    )


def response(experiment: Experiment) -> Cost:
    return _md(experiment, experiment.md.kicks, 1)


@cache
def shard(experiment: Experiment, index: str) -> Cost:
    settings = experiment.shard(index)
    count = settings["stop"] - settings["start"]
    return _md(experiment, *((count, 0) if settings["engine"] == "direct" else (0, count)))


def audit(experiment: Experiment) -> Cost:
    return _md(experiment, experiment.audit_realizations, experiment.audit_realizations)


def merge(experiment: Experiment) -> Cost:
    one = initial(experiment)
    return one._replace(seconds=experiment.shards * (0.003 + one.seconds / 10))


@cache
def solution(experiment: Experiment, method: str, on_map: bool = False) -> Cost:
    problem = experiment.solvable(method)
    base = initial(experiment)
    if on_map:
        instants = MAP_TIMES * (MAP_INSTANTS if problem.profile else 1)
        own = choice.estimate(problem, [Workload(instants, min(MAP_SITES, problem.chain.size))])
    else:
        own = SOLUTIONS[method].cost(problem)
    return Cost(base.seconds + own.seconds, base.megabytes + own.megabytes)


def metrics(experiment: Experiment) -> Cost:
    """The MD check solves the chain once more, for the spread that it must allow."""
    read = reading([experiment])
    again = solution(experiment, "exact") if {"md", "exact"} <= {*experiment.methods} else Cost()
    return Cost(read.seconds + again.seconds, read.megabytes + again.megabytes)
