"""The SLURM profile on real daemons. `make test-slurm` starts them; see private_slurm.sh."""

import os
import re
import subprocess

import pytest
from project import TINY, Project, jobs_in, wait_for

pytestmark = pytest.mark.slurm
PROFILE = (
    *("--profile", "workflow/profiles/slurm", "--slurm-status-command", "squeue"),
    *("--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"),
    *("--default-resources", "slurm_partition=other", "slurm_account=physics"),
)
TARGETS = [f"results/experiments/{name}.parquet" for name in ("a/metrics", "a/audit", "b/metrics")]
ANHARMONIC = TINY | {"chain": {"particles": 40, "beta": 1}, "shard_size": 600}
CONFIG = {"realizations": 600, "shard_size": 300, "experiments": {"a": TINY, "b": ANHARMONIC}}


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    assert os.environ.get("HOOKECHAIN_PRIVATE_SLURM"), "run these through `make test-slurm`"
    project = Project.create(tmp_path_factory.mktemp("local"))
    project.configure(**CONFIG)
    project.run(*TARGETS, "--cores", "2")
    return project


def queue(*filters):
    columns = "--format=%i|%k|%T|%P|%a|%C|%m|%l"
    lines = subprocess.check_output(["squeue", "--noheader", columns, *filters], text=True)
    return [line.split("|") for line in lines.splitlines()]


def tables(project):
    return {
        f.relative_to(project.path): f.read_bytes()
        for f in project.path.glob("results/**/*.parquet")
    }


def cancel(job):
    running = wait_for(lambda: [row for row in queue("--states=RUNNING") if job in row[1]])
    subprocess.run(["scancel", running[0][0]], check=True)


def test_slurm_equals_local_bit_for_bit_even_with_a_retry(local, project):
    project.configure(**CONFIG | {"seed": 2})
    process = project.start(*TARGETS, *PROFILE, "--config", "seed=1", "only=[a, b]")
    cancel("rule_shard_wildcards_b")
    output, _ = process.communicate(timeout=400)
    assert process.returncode == 0, output[-6000:]
    assert tables(project) == tables(local)

    jobs = queue("--states=all")
    assert {re.match("rule_([a-z]+)", job[1])[1] for job in jobs} == {"response", "shard", "audit"}
    assert {tuple(job[3:6]) for job in jobs} == {("other", "physics", "1")}
    first, retry = sorted((j for j in jobs if "shard_wildcards_b" in j[1]), key=lambda j: int(j[0]))
    assert (first[2], retry[2]) == ("CANCELLED", "COMPLETED")
    assert (first[6:], retry[6:]) == (["1001M", "6:00"], ["2002M", "12:00"])


def test_resume_after_scancel_keeps_the_finished_shards(local, tmp_path):
    project, target = local.copy(tmp_path), "results/experiments/a/md.parquet"
    for name in "md.parquet", "shards/00001.parquet":
        project.file("a", name).unlink()
    process = project.start(target, *PROFILE, "--retries", "0")
    cancel("rule_shard_wildcards_a")
    process.communicate(timeout=200)
    assert process.returncode != 0

    output = project.run("resume", target, *PROFILE, module="hookechain")
    assert jobs_in(output) == {("shard", "a"): 1, ("merge", "a"): 1}
    assert tables(project) == tables(local)
