"""Interrupted runs, damaged shards, lost records, and the promise of equal numbers."""

import os
import signal

import numpy as np
import pytest
from project import TINY, Project, jobs_in, wait_for

import hookechain as hc
from hookechain.store import parquet
from hookechain.store.files import atomic

pytestmark = [pytest.mark.pipeline, pytest.mark.xdist_group("faults")]
MD = "results/experiments/a/md.parquet"
CONFIG = {"realizations": 1100, "shard_size": 300, "experiments": {"a": TINY, "b": TINY}}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("faults"))
    project.configure(**CONFIG)
    project.run(MD, MD.replace("/a/", "/b/"), "--cores", "1")
    return project


@pytest.fixture
def copy(finished, tmp_path):
    return finished.copy(tmp_path)


def shard(project, index, name="a"):
    return project.file(name, f"shards/{index:05d}.parquet")


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[200] ^= 1
    path.write_bytes(data)


def test_a_damaged_shard_is_refused_and_the_cure_recomputes_it_alone(finished, copy):
    flip_a_bit(shard(copy, 1))
    (copy.path / MD).unlink()
    output = copy.run(MD, "--cores", "1", fails=True)
    assert "Error: results/experiments/a/shards/00001.parquet is truncated or damaged" in output
    assert "Delete it and run again" in output
    assert not (copy.path / MD).exists()

    shard(copy, 1).unlink()
    with pytest.raises(hc.RunError, match=r"00001\.parquet is missing\. Run the pipeline again"):
        parquet.read_arrays(shard(copy, 1))
    assert jobs_in(copy.run(MD, "--cores", "1")) == {("shard", "a"): 1, ("merge", "a"): 1}
    assert (copy.path / MD).read_bytes() == (finished.path / MD).read_bytes()


def test_no_flipped_bit_in_a_table_goes_unnoticed(tmp_path):
    file = tmp_path / "table.parquet"
    parquet.write(file, {"x": [1.0, 2.0]}, {"energy_drift": 1.25e-11})
    whole = file.read_bytes()
    for place in range(len(whole)):
        flipped = whole[place] ^ 1 << place % 8
        file.write_bytes(whole[:place] + bytes([flipped]) + whole[place + 1 :])
        with pytest.raises(hc.RunError):
            parquet.read_arrays(file)


@pytest.mark.parametrize("kill", [os.killpg, os.kill], ids=["everything", "snakemake alone"])
def test_resume_after_kill(finished, project, kill):
    project.configure(**CONFIG)
    process = project.start(MD, "--cores", "1")
    logs = project.path / "results/logs/a"
    wait_for(lambda: len(list(logs.glob("shard-*.log"))) >= 2)
    kill(process.pid, signal.SIGKILL)
    process.communicate()
    done = list(project.file("a", "shards").glob("*.parquet"))
    assert done
    dates = [file.stat().st_mtime_ns for file in done]
    assert not (project.path / MD).exists()

    project.run("resume", MD, "--cores", "32", module="hookechain")
    assert [file.stat().st_mtime_ns for file in done] == dates
    assert (project.path / MD).read_bytes() == (finished.path / MD).read_bytes()
    assert "s left" in (logs / "shard-00000.log").read_text()


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    def interrupted():
        with atomic(tmp_path / "file") as scratch:
            scratch.write_text("half")
            raise KeyboardInterrupt

    (tmp_path / "file").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_more_realizations_redo_only_the_partial_shard(finished):
    assert finished.planned(MD, "--config", "realizations=1500") == {
        ("shard", "a"): 2,
        ("merge", "a"): 1,
    }


def test_threads_do_not_change_a_bit(finished, copy):
    copy.run(MD, "--cores", "2", "--set-threads", "shard=2", "--forcerun", "shard")
    assert "on 2 thread(s)" in (copy.path / "results/logs/a/shard-00000.log").read_text()
    assert (copy.path / MD).read_bytes() == (finished.path / MD).read_bytes()


@pytest.mark.not_in_ci
def test_shard_size_engine_and_the_python_api_agree(finished, copy):
    copy.run(MD, "--cores", "2", "--config", "engine=direct", "shard_size=777")
    expected, direct = finished.table("a", "md"), copy.table("a", "md")
    assert (expected.attrs["engines"], direct.attrs["engines"]) == (["superposition"], ["direct"])
    api = hc.molecular_dynamics(**TINY, realizations=1100, name="a")
    for found in direct, api:
        assert np.abs(found - expected).to_numpy().max() < 1e-11
    assert np.abs(finished.table("b", "md") - expected).to_numpy().max() > 1e-3


def test_a_thousand_shards_are_planned(project):
    planned = project.planned("--config", "shard_size=400")
    assert sum(count for (rule, _), count in planned.items() if rule == "shard") == 1000
