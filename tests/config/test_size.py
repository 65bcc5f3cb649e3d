"""Too much work is refused, or announced, before any of it is done."""

import itertools
import tracemalloc

import numpy as np
import pytest
from project import plan

import hookechain as hc
from hookechain.analysis import pooled
from hookechain.config import cost
from hookechain.config.cost import FORECASTS
from hookechain.jobs import memory
from hookechain.model import value
from hookechain.model.checks import MAX_POINTS
from hookechain.model.problem import Problem

CHAIN, STEP = hc.Chain(particles=60), hc.Step(width=10)


def mine(text):
    base = "chain: {particles: 60}, profile: {shape: step, width: 10}, snapshots: [10]"
    return plan(f"{{only: mine, experiments: {{mine: {{{base}, {text}}}}}}}")


def sharded(seeds):
    """A thousand shards for each seed."""
    return mine(f"realizations: 2000, shard_size: 2, sweep: {{seed: {list(range(seeds))}}}")


def test_a_sweeps_jobs_are_limited_in_total():
    with pytest.raises(hc.InputError, match=r"experiments.mine: the run has 503,000 jobs"):
        sharded(500)


def test_many_jobs_are_announced():
    assert "Planning about 20,120 jobs, which can take minutes." in sharded(20).notes()
    assert not any("Planning" in note for note in sharded(2).notes())


def test_a_job_that_may_not_fit_in_memory_gets_a_warning(monkeypatch):
    def warnings(particles):
        found = mine(f"sweep: {{chain.particles: [60, {particles}]}}").notes()
        return [note for note in found if "of memory" in note]

    monkeypatch.setattr(memory, "free_bytes", lambda: 2e9)
    assert warnings(600) == []
    (warning,) = warnings(10**7)
    assert warning.startswith("Warning: mine: ")
    assert "2.0 GB are free here" in warning


@pytest.mark.parametrize("times", [range(10**9), range(10**30), range(10**6), np.arange(4e5)])
def test_too_many_times_are_refused_before_any_is_read(times):
    with pytest.raises(hc.InputError, match=r"snapshots: more than 333,333 times .* 20,000,000"):
        hc.exact(CHAIN, STEP, times)


def test_a_time_that_is_repeated_counts_once():
    found = hc.exact(hc.Chain(particles=10**5), STEP, np.zeros(300))
    assert len(found) == 10**5


def test_too_many_sites_are_refused_before_any_is_read():
    assert value.MAX_ITEMS == MAX_POINTS
    with pytest.raises(hc.InputError, match="sites: more than 20,000,000 values"):
        hc.History(sites=range(10**9), until=1, every=1)


def test_an_endless_iterator_is_refused(monkeypatch):
    monkeypatch.setattr(value, "MAX_ITEMS", 100)
    assert hc.History(sites=iter([3, 1]), until=1, every=1).sites == (1, 3)
    with pytest.raises(hc.InputError, match="snapshots: more than 100 values"):
        hc.exact(CHAIN, STEP, itertools.count())


def test_the_forecast_of_a_history_at_a_wall_grows_as_its_length():
    def seconds(until):
        history = {"sites": 0, "until": until, "every": 1}
        chain = {"particles": 10**7, "ends": "fixed"}
        problem = Problem(chain=chain, profile=hc.Step(width=20), history=history)
        return FORECASTS["corrected"](problem).seconds

    assert 1.8 < seconds(400_000) / seconds(200_000) < 2.1


def test_the_check_of_md_asks_for_the_memory_that_it_takes():
    entry = "chain: {particles: 20000}, profile: {shape: step, width: 500}, snapshots: [1, 2]"
    experiment = plan(f"{{experiments: {{a: {{{entry}}}}}}}")["a"]
    tracemalloc.start()
    pooled.variance(experiment.problem)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    beyond_solving = (
        cost.metrics(experiment).megabytes - cost.solution(experiment, "exact").megabytes
    )
    assert 100 < peak / 1e6 < beyond_solving
