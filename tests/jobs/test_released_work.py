"""What the release 0.2.0 stored opens, and goes on to the numbers of a fresh run."""

import logging
import shutil

import numpy as np
import pytest
from project import ROOT
from shard_jobs import numbers, shard_job

import hookechain as hc
from hookechain.config.config_files import layered
from hookechain.config.plan import Plan
from hookechain.inputs.yaml_file import read_yaml
from hookechain.model.problem import Problem
from hookechain.store import kept, parquet, spec
from hookechain.store.earlier_releases import changed_meaning

RELEASED = ROOT / "tests" / "data" / "1b76d6c"
KEPT_STATES = ["pulse", "baths", "toda"]
SHARD_KEYS = "problem", "name", "seed", "time_step", "map", "keep_state"


def planned(**experiments):
    config = RELEASED / "config.yaml"
    return Plan(layered([read_yaml(config), {"experiments": experiments}], [config]))


def shards_of(experiment, results, **options):
    """Its jobs, as the Snakefile would give them their settings."""
    for rows in spec.stored_rows(experiment.problem).values():
        (results / spec.TABLES).mkdir(parents=True, exist_ok=True)
        (results / spec.TABLES / rows.digest).write_bytes(rows.packed)
    common = {key: value for key, value in experiment.settings.items() if key in SHARD_KEYS}
    for index in range(experiment.shards):
        shard = results / "experiments" / experiment.name / "shards" / f"{index:05d}.parquet"
        yield shard_job(shard, common | experiment.shard(index), folder=results, **options)


@pytest.fixture
def results(tmp_path, monkeypatch):
    shutil.copytree(RELEASED, tmp_path / "released")
    monkeypatch.chdir(tmp_path / "released")
    return tmp_path / "released" / "results"


def assert_equal_to_rounding(found, expected):
    """That release took sums over the chain on the map too, whose rows start again at t = 0."""
    before_map = slice(1 + np.flatnonzero(np.diff(found["time"], append=-1) < 0)[0])
    for name in found:
        rows = before_map if name.startswith("mean_flux") else slice(None)
        np.testing.assert_allclose(
            found[name][rows], expected[name][rows], 1e-11, 1e-13, err_msg=name
        )


@pytest.mark.parametrize("name", [*KEPT_STATES, "harmonic"])
def test_its_tables_open_and_can_be_drawn(name):
    tables = hc.load(name, RELEASED / "results")
    stored = (RELEASED / "results" / "experiments" / name).glob("*.parquet")
    assert tables.keys() == {file.stem for file in stored}
    assert hc.plot(tables).axes


@pytest.mark.parametrize("name", [*KEPT_STATES, "harmonic"])
def test_its_shards_are_kept_on_request_and_equal_todays(name, results):
    for case in planned().cases(name):
        for job in shards_of(case, results):
            assert kept.is_accepted(job.outputs[0], job.settings)
            released, _ = parquet.read_arrays(job.outputs[0])
            assert_equal_to_rounding(released, numbers(job))


@pytest.mark.parametrize("name", KEPT_STATES)
def test_its_states_go_on_to_the_numbers_of_a_fresh_run(name, results, tmp_path, caplog):
    caplog.set_level(logging.INFO)
    (end,) = planned()[name].problem.snapshots
    longer = planned(**{name: {"snapshots": [end, 3]}})[name]
    extended = [numbers(job) for job in shards_of(longer, results, keep_shards=True)]
    assert caplog.text.count(f"the states that were kept at t = {end:g}") == longer.shards
    for found, job in zip(extended, shards_of(longer, tmp_path), strict=True):
        assert_equal_to_rounding(found, numbers(job))


def test_its_states_go_on_beside_new_realizations(results, tmp_path, caplog):
    caplog.set_level(logging.INFO)
    toda = planned()["toda"]
    changes = {"realizations": toda.realizations + 1, "snapshots": [*toda.problem.snapshots, 3]}
    more = planned(toda=changes)["toda"]
    extended = [numbers(job) for job in shards_of(more, results, keep_shards=True)]
    assert caplog.text.count("the states that were kept") == toda.shards
    for found, job in zip(extended, shards_of(more, tmp_path), strict=True):
        assert_equal_to_rounding(found, numbers(job))


RING = {"chain": {"particles": 100, "ends": "periodic"}, "snapshots": 1}
FORMULA = {"profile": hc.Step(width=3), "snapshots": 1}


@pytest.mark.parametrize(
    ("keys", "has_changed"),
    [
        (RING | {"profile": hc.Gaussian(center=45, sigma=10)}, True),
        (RING | {"profile": hc.Gaussian(center=0, sigma=10)}, False),
        (RING | {"source": hc.Gaussian(center=20, sigma=2)}, False),
        (RING | {"profile": hc.Uniform(), "start": "thermal"}, False),
        (
            RING
            | {
                "profile": hc.Uniform(),
                "start": "thermal",
                "observables": "total_flux_correlation",
            },
            True,
        ),
        (FORMULA | {"chain": {"particles": 9, "bond": "8*r^2", "ends": "fixed"}}, True),
        (FORMULA | {"chain": {"particles": 9, "bond": "toda", "ends": "fixed"}}, False),
    ],
)
def test_its_work_is_not_kept_where_the_settings_now_mean_something_else(keys, has_changed):
    problem = spec.encode_problem(Problem(**keys))
    assert bool(changed_meaning(problem, "0.2.0")) == has_changed
    assert changed_meaning(problem, hc.__version__) is None
