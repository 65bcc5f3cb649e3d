"""Checkpoints, extensions and upgrades, through the whole pipeline."""

import base64
import errno
import os
import random
import shutil
import signal

import psutil
import pytest
import yaml
from project import ROOT, Project, jobs_in, wait_for

import hookechain as hc
from hookechain.config import cost
from hookechain.jobs import runner
from hookechain.pages.provenance import kept_shards
from hookechain.run.announcements import Work, too_long_for_one_turn

MD = "results/experiments/a/md.parquet"
ENDS = {"left": {"damping": 1, "temperature": 2}, "right": {"damping": 1, "temperature": 1}}


def configure(project, times, seed=1):
    """Each 15,000 units of time are about two legs."""
    entry = {"chain": {"particles": 500, "beta": 1, "ends": ENDS}, "keep_state": True}
    entry["snapshots"] = [15_000 * n for n in range(1, times + 1)]
    sizes = {"realizations": 8, "time_step": 0.1, "checkpoint_minutes": 1e-4, "seed": seed}
    project.configure(**sizes, experiments={"a": entry})


def saved(project):
    return list(project.file("a", "checkpoints").rglob("batch-*.npz"))


def stop_at_a_checkpoint(project, number, kill=os.killpg):
    before = {(file, file.stat().st_mtime_ns) for file in saved(project)}
    process = project.start("run", MD, "--cores", "1", module="hookechain")

    def has_saved():
        return {(file, file.stat().st_mtime_ns) for file in saved(project)} - before

    wait_for(lambda: process.poll() is not None or has_saved())
    if process.poll() is None:
        kill(process.pid, number)
    return process.communicate(timeout=120)[0]


@pytest.mark.parametrize("seed", range(int(os.environ.get("HOOKECHAIN_TEST_SEEDS", "1"))))
@pytest.mark.not_in_ci
def test_edits_copies_and_kills_of_checkpoints_and_states_end_as_a_fresh_run(
    project, tmp_path, seed
):
    rng, times, stream = random.Random(seed), 1, 1
    fresh = project.copy(tmp_path)

    def damage():
        for file in sorted(project.path.glob("results/**/*.npz")):
            if rng.random() < 0.3:
                file.write_bytes(file.read_bytes()[: rng.randrange(1000)])

    configure(project, times)
    project.run(MD, "--cores", "1")
    for _ in range(2):
        times, stream = times + 1, stream + (rng.random() < 0.2)
        configure(project, times, stream)
        stop_at_a_checkpoint(project, rng.choice([signal.SIGKILL, signal.SIGTERM, signal.SIGINT]))
        shutil.rmtree(project.path / ".snakemake" / rng.choice(["locks", ""]), ignore_errors=True)
        if rng.random() < 0.4:
            damage()
    project.run("resume", MD, "--cores", "2", module="hookechain")
    configure(fresh, times, stream)
    fresh.run(MD, "--cores", "1")
    assert project.table("a", "md").equals(fresh.table("a", "md"))
    project.run("clean", "--yes", module="hookechain")
    assert not saved(project)


@pytest.mark.not_in_ci
def test_a_run_says_how_it_starts_and_why_it_stops(project):
    configure(project, 2)
    output = stop_at_a_checkpoint(project, signal.SIGHUP, kill=os.kill)
    assert "The run was told to stop" in output
    assert not list(project.path.glob(".snakemake/locks/*"))
    configure(project, 3)
    assert "a: MD goes on from the states kept at t = 30000." in project.run(MD, "-n")
    configure(project, 3, seed=2)
    assert "a: MD starts again from t = 0, since seed has changed." in project.run(MD, "-n")


@pytest.mark.not_in_ci
def test_a_mistyped_time_costs_no_shard_state_or_checkpoint(project):
    configure(project, 1)
    project.run(MD, "--cores", "1")
    first = project.table("a", "md")
    (project.path / MD).unlink()  # or else no job would need the shard again
    configure(project, 3)
    stop_at_a_checkpoint(project, signal.SIGINT)
    configure(project, 300)
    stop_at_a_checkpoint(project, signal.SIGKILL)

    configure(project, 1)
    output = project.run("resume", MD, "--cores", "1", module="hookechain")
    assert "a: MD that was computed before is taken back from kept/." in output
    assert project.table("a", "md").equals(first)
    configure(project, 3)
    assert "a: MD goes on from the states kept at t = 15000." in project.run(MD, "--cores", "1")
    assert (
        "go on from a checkpoint" in (project.path / "results/logs/a/shard-00000.log").read_text()
    )


def test_resume_refuses_a_living_run_and_sigterm_saves(project):
    configure(project, 100)
    process = project.start("run", MD, "--cores", "1", module="hookechain")
    wait_for(lambda: saved(project))
    output = project.run("resume", MD, "--cores", "1", module="hookechain", fails=True)
    assert f"still alive in this folder: process {process.pid} on" in output
    elsewhere = Project(project.path / "src")
    elsewhere.python, elsewhere.env["PYTHONPATH"] = project.python, "."
    for command in ("resume", MD, "--cores", "1"), ("clean", "--yes"):
        output = elsewhere.run(*command, "-d", "..", module="hookechain.__main__", fails=True)
        assert "still alive in this folder" in output
    os.killpg(process.pid, signal.SIGTERM)
    output = process.communicate(timeout=60)[0]
    assert "The run was told to stop" in output
    log = project.path / "results/logs/a/shard-00000.log"
    wait_for(lambda: "It has saved its progress" in log.read_text(), 30)
    assert "Traceback" not in output


def test_a_result_that_landed_as_its_run_was_killed_counts_as_whole(project):
    project.configure(**yaml.safe_load((ROOT / "tests/data/b40ee52.yaml").read_text()))
    target = "results/experiments/a/initial.parquet"
    project.run(target, "--cores", "1")
    mark = (
        project.path / ".snakemake/incomplete" / base64.urlsafe_b64encode(target.encode()).decode()
    )
    mark.write_text("{}")
    assert "Nothing to be done" in project.run(target, "--cores", "1")
    mark.write_text("{}")
    project.run(target, "--report", "r.html")


@pytest.mark.not_in_ci
def test_a_shard_of_b40ee52_is_kept_on_request_and_only_for_its_own_settings(project):
    project.configure(**yaml.safe_load((ROOT / "tests/data/b40ee52.yaml").read_text()))
    (shard := project.file("a", "shards/00000.parquet")).parent.mkdir(parents=True)
    shutil.copy(ROOT / "tests/data/b40ee52.parquet", shard)
    keep = "--config", "keep_shards=true"
    assert project.planned(MD, *keep, "seed=2")["shard", "a"] == 1
    assert jobs_in(project.run(MD, "--cores", "1", *keep)) == {("merge", "a"): 1}
    kept = project.table("a", "md")
    assert "1 of its shards were kept from code" in kept_shards(kept)[0]

    assert jobs_in(project.run(MD, "--cores", "1")) == {("shard", "a"): 1, ("merge", "a"): 1}
    assert project.table("a", "md").to_numpy() == pytest.approx(kept.to_numpy(), abs=1e-13)
    assert not kept_shards(project.table("a", "md"))


def test_threads_shorten_a_request_as_far_as_there_are_batches():
    long = cost.Cost(seconds=3 * 3600, most_threads=8)
    assert [long.runtime(1, threads) for threads in (1, 4, 8, 64)] == [1805, 455, 230, 230]


def test_a_submitted_job_with_no_checkpoints_is_warned_of_if_it_may_outlast_its_turn():
    response = Work("response", 3600, 0, "", minutes=120, wall_seconds=3600)
    assert "`engine: direct`" in too_long_for_one_turn([response], 120)
    assert "rule exact may outlast" in too_long_for_one_turn([response._replace(rule="exact")], 120)
    assert too_long_for_one_turn([response], 200) is None
    stepped, local = response._replace(takes_turns=True), response._replace(minutes=0)
    assert too_long_for_one_turn([stepped, local], 1) is None


@pytest.mark.not_in_ci
def test_a_case_that_blows_up_is_named_and_the_others_can_be_read(project):
    entry = {"chain": {"particles": 16}, "profile": {"shape": "step", "width": 8}, "snapshots": 20}
    entry["sweep"] = {"chain.beta": [0.5, -2, 1]}
    project.configure(realizations=32, time_step=0.05, experiments={"a": entry})
    output = project.run("run", "--cores", "2", "--keep-going", module="hookechain", fails=True)
    assert output.count("Error in shard: in the case chain.beta = -2.0: energy is not") == 1
    assert output.count("Log: ") == 1
    assert "a: 2 of 3 cases finished" in output
    with pytest.warns(hc.InputWarning, match="only 2 of 3 cases"):
        tables = hc.load("a", project.path / "results")
    assert set(tables["md"]["chain.beta"]) == {0.5, 1}
    assert hc.plot(tables).axes


def test_a_killed_worker_gets_one_plain_message_with_many_files_open(project):
    configure(project, 100)
    many = "import os, resource, runpy; resource.setrlimit(resource.RLIMIT_NOFILE, (4096, 4096)); "
    many += (
        "[os.open('.', 0) for _ in range(1030)]; runpy.run_module('hookechain', None, '__main__')"
    )
    (project.path / "src/many.py").write_text(many)
    project.env["PYTHONPATH"] = "src"
    process = project.start("run", MD, "--cores", "1", module="many")
    wait_for(lambda: saved(project))
    children = psutil.Process(process.pid).children()
    next(child for child in children if child.cmdline()[-1].endswith("runner.py")).kill()
    output = process.communicate(timeout=60)[0]
    assert output.count("perhaps for lack of memory") == 1
    assert "Traceback" not in output
    assert "printf" not in output


def test_a_full_disk_is_one_plain_message(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device", "results/experiments/a/.md.tmp")

    monkeypatch.setattr(runner, "_send_output_to", lambda _: None)
    monkeypatch.setattr(runner, "_call_script", full)
    assert (
        runner._run("", "1", "")
        == "cannot write in results/experiments/a: No space left on device."
    )
