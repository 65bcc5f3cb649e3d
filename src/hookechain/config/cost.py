"""What jobs are expected to need, on one core of a Zen 3. `make bench` compares with the truth."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from typing import NamedTuple

from hookechain.analysis import pooled
from hookechain.config.experiment import Experiment
from hookechain.methods.continuum import forecast as continuum_forecast
from hookechain.methods.exact import forecast as exact_forecast
from hookechain.methods.exact.routes import Workload
from hookechain.methods.md import forecast as md_forecast
from hookechain.methods.method import Estimate
from hookechain.model.problem import Problem
from hookechain.model.times import MAP_INSTANTS, MAP_SITES, MAP_TIMES

FORECAST_ERROR = 3  # a job may take so many times as long as its estimate
_SAFETY = 10  # for that, on a cluster's node that is three times slower
_VECTOR = 4  # realizations that a kernel steps at once
_BASE_MINUTES = 5
_BASE_MEGABYTES = 1000
_BYTES_PER_ROW = 400
FORECASTS: dict[str, Callable[[Problem], Estimate]] = {
    "exact": exact_forecast.estimate,
    "continuum": partial(continuum_forecast.estimate, standing=False),
    "corrected": partial(continuum_forecast.estimate, standing=True),
}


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
        minutes = _BASE_MINUTES + _SAFETY * self.wall_seconds(threads) / 60
        return math.ceil(minutes) * _doubling(attempt)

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


def _md(experiment: Experiment, stepped: int, multiplied: int) -> Cost:
    """Stepping some trajectories, and getting others from the response matrix."""
    ensemble, problem = experiment.md, experiment.problem
    stepped += -stepped % min(_VECTOR, ensemble.smallest_batch)
    stepped = _VECTOR // 2 if ensemble.is_one_trajectory else stepped
    response = ensemble.responses if multiplied else 0
    seconds = stepped * md_forecast.seconds_if_stepped(ensemble, experiment.map == "md_map")
    seconds += multiplied * md_forecast.seconds_if_superposed(ensemble)
    shared = initial(experiment)
    # A thread holds a batch: the state, the random numbers and the records, with their copies.
    batch = 8 * (6 * problem.chain.size + 4 * ensemble.batch_values) * 8 + ensemble.bytes_of_buffer
    return Cost(
        shared.seconds + seconds,
        shared.megabytes + 32 * response / 1e6,
        batch / 1e6,
        max(math.ceil(stepped / ensemble.smallest_batch), 1),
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
        own = exact_forecast.estimate(
            problem, [Workload(instants, min(MAP_SITES, problem.chain.size))]
        )
    else:
        own = FORECASTS[method](problem)
    return Cost(base.seconds + own.seconds, base.megabytes + own.megabytes)


def metrics(experiment: Experiment) -> Cost:
    """The MD check solves the chain once more, for the spread that it must allow."""
    read = reading([experiment])
    if not {"md", "exact"} <= {*experiment.methods}:
        return read
    again = solution(experiment, "exact")
    megabytes = read.megabytes + again.megabytes + pooled.megabytes(experiment.problem)
    return Cost(read.seconds + again.seconds, megabytes)


def of_run(experiments: Iterable[Experiment]) -> Iterator[Cost]:
    """Of each job that computes or compares, in a run from nothing."""
    for each in experiments:
        yield from (shard(each, str(index)) for index in range(each.shards))
        yield from (solution(each, method) for method in each.methods if method != "md")
        if each.superposed:
            yield response(each)
        if each.audited:
            yield audit(each)
        if each.ensemble:
            yield merge(each)
        yield metrics(each)
