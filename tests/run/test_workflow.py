"""Snakemake's own features work on this workflow as on any other."""

import os
import re
import shlex
import signal
import subprocess
import sys

import pandas as pd
import psutil
import pytest
import rule_graph
from project import ROOT, TINY, Project, jobs_in, wait_for

pytestmark = [pytest.mark.pipeline, pytest.mark.xdist_group("workflow")]
CONFIG = {"only": "a", "realizations": 8, "shard_size": 4, "experiments": {"a": TINY}}
ENDLESS = CONFIG | {"engine": "direct", "realizations": 4e8, "shard_size": 1e8}
EXACT, MD = (f"results/experiments/a/{method}.parquet" for method in ("exact", "md"))
SHARD = "results/experiments/a/shards/00000.parquet"


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("workflow"))
    project.configure(**CONFIG)
    project.output = project.run(EXACT, MD, "--cores", "1")
    return project


def test_every_rule_says_all_that_it_does():
    text = "".join(file.read_text() for file in sorted(ROOT.glob("workflow/rules/*.smk")))
    rules = re.findall(r"^rule (\w+):\n((?:    .*\n)+)", text, re.M)
    assert len(rules) > 20
    for name, body in rules:
        for line in "log:", "conda:", "mem_mb=", "runtime=", "job=job_of(", "shell:":
            assert line in body, (name, line)
        assert ("check=checked()" in body) == ("output:" in body), name
    assert "lambda" not in text


def test_only_the_listed_files_reach_into_snakemake():
    """Elsewhere no private attribute is read but our own, and none of its objects' is set."""
    reaching = r"(?<!self)(?<!handler)\._(?!_|exit|asdict|replace)\w+|setattr"
    reaching += r"|\b(workflow|dag|rule|job)(\.\w+)+ -?= "
    files = [*ROOT.glob("src/hookechain/run/*.py"), *ROOT.glob("workflow/*/*.smk")]
    found = {file.name for file in files if re.search(reaching, file.read_text())}
    assert found == {"slurm.py", "freshness.py", "snakefile.py"}


def test_users_can_override_what_a_rule_asks_for(solved):
    changes = "--set-resources", "shard:runtime=77", "--set-threads", "shard=2", "-R", "shard"
    output = solved.run("--dry-run", "--cores", "2", *changes)
    shard = re.search(r"rule shard:\n(    .*\n)+", output)[0]
    assert re.search(r"log: results/logs/a/shard-0000\d.log", shard)
    assert re.search(r"runtime=77\b", shard)
    assert int(re.search(r"mem_mb=(\d+)", shard)[1]) > 1000


def test_a_benchmark_is_the_jobs_own(solved):
    """One worker compiled the kernel for the unit kicks, and then ran both shards."""
    files = solved.path.glob("results/benchmarks/a/*.tsv")
    rows = pd.concat({file.stem: pd.read_csv(file, sep="\t") for file in files}).droplevel(1)
    assert (rows["cpu_time"] <= rows["s"] + 0.05).all()
    assert rows["cpu_time"]["shard-00001"] < rows["cpu_time"]["response"]
    assert (rows["max_rss"] > 50).all()
    assert "done in" in (solved.path / "results/logs/a/exact.log").read_text()


def test_list_changes_names_the_files(solved):
    """Snakemake 9.27 also lists files whose params are unchanged, in any workflow."""
    output = solved.run(EXACT, MD, "--list-changes", "params", "--config", "seed=2")
    listed = {line for line in output.splitlines() if not line.startswith(("Using", "Building"))}
    assert listed >= {MD, SHARD, SHARD.replace("00000", "00001")}
    assert all((solved.path / file).is_file() for file in listed)


@pytest.mark.not_in_ci
def test_a_printed_command_can_be_pasted(solved, tmp_path):
    project, twin = solved.copy(tmp_path / "1"), solved.copy(tmp_path / "2")
    output = project.run(SHARD, "--dry-run", "--printshellcmds", "--config", "seed=2")
    command = re.search("printf .*", output)[0]
    subprocess.run(["bash", "-c", command], cwd=project.path, check=True)
    twin.run(SHARD, "--cores", "1", "--config", "seed=2")
    assert project.table("a", "shards/00000").attrs["settings"]["seed"] == 2
    assert project.results() == twin.results()


@pytest.mark.not_in_ci
def test_flags_override_the_default_profile(solved, tmp_path):
    project = solved.copy(tmp_path)
    common = project.path / "workflow/rules/common.smk"
    common.write_text(common.read_text().replace("printf", "true; printf"))
    hooks, shown = common.with_name("hooks.smk"), "workflow.scheduling_settings.scheduler"
    printing = f'print("scheduler:", {shown}); workers.start()'
    hooks.write_text(hooks.read_text().replace("workers.start()", printing))
    assert project.planned(EXACT) == {}
    assert project.planned(EXACT, "--rerun-triggers", "code") == {}
    flags = "--force", "--scheduler", "ilp"
    output = project.run(EXACT, "--cores", "1", *flags)
    assert jobs_in(output) == {("exact", "a"): 1}
    assert "scheduler: ilp" in output


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--default-storage-provider fs --default-storage-prefix far", "without --default-storage"),
        ("--shared-fs-usage none", "Leave out --shared-fs-usage"),
    ],
)
def test_files_out_of_reach_are_refused(solved, flags, advice):
    output = solved.run("--cores", "1", *flags.split(), fails=True)
    assert advice in output
    assert "Traceback" not in output


def test_a_lock_leads_to_resume(solved, tmp_path):
    project = solved.copy(tmp_path)
    (project.path / EXACT).unlink()
    (project.path / ".snakemake/locks/0.output.lock").write_text(f"{EXACT}\n")
    output = project.run("run", EXACT, "--cores", "1", module="hookechain", fails=True)
    assert "`hookechain resume`" in output


def test_hiding_a_rule_cannot_pass_its_old_files_off(solved, tmp_path):
    changes = "--allowed-rules", "merge", "--config", "seed=2"
    output = solved.copy(tmp_path).run(MD, "--cores", "1", *changes, fails=True)
    assert "made with other settings" in output


def test_a_target_that_the_config_lacks_is_named(solved):
    output = solved.run(SHARD.replace("00000", "00007"), "--dry-run", fails=True)
    assert "Error: a has no shard 00007" in output
    assert "Traceback" not in output


@pytest.mark.not_in_ci
def test_the_scheduler_finishes_more_jobs_than_it_is_shown_at_once(project):
    project.configure(**CONFIG | {"realizations": 120, "shard_size": 1, "engine": "direct"})
    output = project.run(MD, "--cores", "2")
    assert jobs_in(output) == {("shard", "a"): 120, ("merge", "a"): 1}


def computing(project, process):
    """Wait until a shard is under way, and give all the processes that the run has started."""
    logs = project.path / "results/logs/a"
    wait_for(lambda: any("realizations" in log.read_text() for log in logs.glob("shard-*.log")))
    return psutil.Process(process.pid).children(recursive=True)


def all_end(processes):
    def running(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return wait_for(lambda: not any(map(running, processes)), 30)


@pytest.mark.not_in_ci
def test_a_run_in_the_background_of_a_script_can_be_interrupted(project):
    """The shell makes such a command ignore SIGINT. Two of the shards wait for a worker."""
    project.configure(**ENDLESS)
    command = shlex.join([str(project.python), "-m", "snakemake", MD, "--cores", "32"])
    script = subprocess.Popen(
        ["bash", "-c", f"{command} >out 2>&1 & wait"], cwd=project.path, start_new_session=True
    )
    processes = computing(project, script)
    os.killpg(script.pid, signal.SIGINT)
    script.wait()
    assert all_end(processes)
    assert "the job was interrupted" in (project.path / "out").read_text()


@pytest.mark.not_in_ci
def test_no_worker_outlives_a_killed_run(project):
    project.configure(**ENDLESS)
    process = project.start(MD, "--cores", "2")
    processes = computing(project, process)
    process.kill()
    assert all_end(processes)
    process.communicate()


CONDA = """#!/bin/bash
# Stands in for conda. Every environment is one Python, which has no hookechain.
base=$(dirname "$(dirname "$0")")
case "$*" in
    *--version*) echo "conda 25.1.0" ;;
    *info*) echo "{\\"conda_prefix\\": \\"$base\\", \\"platform\\": \\"linux-64\\"}" ;;
    *config*) echo '{"get": {"channel_priority": "strict"}}' ;;
    *create*) while [ "$1" != --prefix ]; do shift; done; mkdir -p "$2" ;;
esac
"""


def test_jobs_run_in_a_conda_environment(solved, project, tmp_path):
    folder = tmp_path / "conda" / "bin"
    folder.mkdir(parents=True)
    libraries = next(path for path in sys.path if path.endswith("site-packages"))
    files = {
        "conda": CONDA,
        "activate": f'export PATH="{folder}:$PATH"',
        "python": f'#!/bin/sh\ntouch "{folder}/used"\n'
        f'PYTHONPATH="{libraries}" exec "{sys.executable}" -S "$@"',
    }
    for name, text in files.items():
        (folder / name).write_text(text)
        (folder / name).chmod(0o755)
    project.env["PATH"] = f"{folder}:{project.env['PATH']}"
    project.configure(**CONFIG)
    output = project.run(EXACT, "--cores", "1", "--sdm", "conda")
    assert jobs_in(output) == {("exact", "a"): 1}
    assert (folder / "used").exists()
    assert project.table("a", "exact").equals(solved.table("a", "exact"))


def test_the_drawn_graph_is_the_workflows():
    drawn = re.findall(r"<title>(\w+)&#45;&gt;(\w+)</title>", (ROOT / "docs/rules.svg").read_text())
    assert sorted(drawn) == rule_graph.edges(), "run `make docs`"
    rules = "".join(file.read_text() for file in ROOT.glob("workflow/rules/*.smk"))
    assert set(re.findall(r"^rule (\w+):", rules, re.M)) <= {n for edge in drawn for n in edge}
