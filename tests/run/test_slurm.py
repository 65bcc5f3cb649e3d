"""The SLURM profile on real daemons. `make test-slurm` starts them; see private_slurm.sh."""

import os
import re
import subprocess
from contextlib import contextmanager

import pytest
from cases import between_baths
from docs_pages import blocks, tutorial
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


def cancel(job):
    running = wait_for(lambda: [row for row in queue("--states=RUNNING") if job in row[1]])
    subprocess.run(["scancel", running[0][0]], check=True)


def test_slurm_equals_local_bit_for_bit_even_with_a_retry(local, project):
    project.configure(**CONFIG | {"seed": 2})
    process = project.start(*TARGETS, *PROFILE, "--config", "seed=1", "only=[a, b]")
    cancel("rule_shard_wildcards_b")
    output, _ = process.communicate(timeout=400)
    assert process.returncode == 0, output[-6000:]
    assert project.results() == local.results()

    jobs = queue("--states=all")
    assert {re.match("rule_([a-z]+)", job[1])[1] for job in jobs} == {"response", "shard", "audit"}
    assert {tuple(job[3:6]) for job in jobs} == {("other", "physics", "1")}
    first, retry = sorted((j for j in jobs if "shard_wildcards_b" in j[1]), key=lambda j: int(j[0]))
    assert (first[2], retry[2]) == ("CANCELLED", "COMPLETED")
    assert (int(retry[6][:-1]), first[7], retry[7]) == (2 * int(first[6][:-1]), "6:00", "12:00")


def test_resume_after_scancel_keeps_the_finished_shards(local, tmp_path):
    project, target = local.copy(tmp_path), "results/experiments/a/md.parquet"
    for name in "md.parquet", "shards/00001.parquet":
        project.file("a", name).unlink()
    process = project.start(target, *PROFILE, "--retries", "0")
    cancel("rule_shard_wildcards_a")
    process.communicate(timeout=200)
    assert process.returncode != 0

    output = project.run("resume", target, *PROFILE, "--snakemake-output", module="hookechain")
    assert jobs_in(output) == {("shard", "a"): 1, ("merge", "a"): 1}
    assert project.results() == local.results()


@contextmanager
def waiting_in_the_queue(project, *arguments):
    """Start a run, and hold its first job back until the block ends."""
    subprocess.run(["scontrol", "update", "PartitionName=other", "State=DOWN"], check=True)
    process = project.start(*arguments, *PROFILE, "--retries", "0")
    try:
        wait_for(lambda: queue("--states=PENDING"))
        yield process
    finally:
        subprocess.run(["scontrol", "update", "PartitionName=other", "State=UP"], check=True)
    process.output = process.communicate(timeout=200)[0]


@pytest.mark.not_in_ci
def test_a_waiting_job_has_the_config_and_table_of_its_submission(project, tmp_path):
    table = TINY | {"profile": {"shape": "table", "file": "my.csv"}}
    project.configure(realizations=8, engine="direct", experiments={"a": table})
    (project.path / "my.csv").write_text("0 2\n5 2\n")
    (project.path / "more.yaml").write_text("seed: 5")
    arguments = "results/experiments/a/md.parquet", "--configfile", "more.yaml"
    twin = project.copy(tmp_path)
    twin.run(*arguments, "--cores", "1")
    with waiting_in_the_queue(project, *arguments) as process:
        project.configure(realizations=9, experiments={"a": TINY})
        (project.path / "my.csv").write_text("0 3\n5 2\n")
        (project.path / "more.yaml").write_text("seed: 6")
    assert process.returncode == 0, process.output[-6000:]
    assert project.results() == twin.results()


@pytest.mark.not_in_ci
def test_a_waiting_job_stops_if_its_code_changes(project):
    project.configure(**CONFIG)
    with waiting_in_the_queue(project, "results/experiments/a/response.parquet") as process:
        source = project.path / "src/hookechain/methods/md/integrator.py"
        source.write_text(source.read_text() + "KICKS = DRIFTS\n")
    assert process.returncode != 0
    assert "code of response changed" in (project.path / "results/logs/a/response.log").read_text()
    assert not project.results()


@pytest.mark.not_in_ci
def test_arrays_compute_each_shard_once(tmp_path):
    (tmp_path / "it costs $5").mkdir()
    project = Project.create(tmp_path / "it costs $5")
    project.configure(**CONFIG | {"shard_size": 200, "experiments": {"a": TINY, "b": TINY}})
    targets, twin = [f"results/experiments/{n}/md.parquet" for n in "ab"], project.copy(tmp_path)
    twin.run(*targets, "--cores", "2")
    # Fewer slots than shards, and shards that become ready at two times.
    output = project.run(*targets, *PROFILE, "--slurm-array-jobs", "shard", "--jobs", "4")
    assert project.results() == twin.results()
    assert re.search(r"Submitted array job with Snakemake IDs \d+,\d+", output)
    assert sum("_" in job[0] for job in queue("--states=all", "--array")) == 6


@pytest.mark.not_in_ci
def test_a_group_runs_several_shards_in_one_submission(project, tmp_path):
    project.configure(realizations=24, shard_size=4, engine="direct", experiments={"g": TINY})
    target, twin = "results/experiments/g/md.parquet", project.copy(tmp_path)
    twin.run(target, "--cores", "2")
    earlier = len(queue("--states=all"))
    project.run(target, *PROFILE, *grouping())
    assert project.results() == twin.results()
    assert len(queue("--states=all")) == earlier + 2  # for six shards


@pytest.mark.not_in_ci
def test_a_cancelled_group_keeps_its_finished_shards_and_a_long_one_is_warned_of(project, tmp_path):
    entry = {"chain": {"particles": 200, "beta": 1}, "profile": TINY["profile"], "snapshots": 8}
    project.configure(realizations=12, shard_size=4, max_runtime=10, experiments={"c": entry})
    target, twin = "results/experiments/c/md.parquet", project.copy(tmp_path)
    twin.run(target, "--cores", "2")
    process = project.start(target, *PROFILE, *grouping())
    (first,) = wait_for(lambda: list(project.file("c", "shards").glob("*.parquet")))
    subprocess.run(["scancel", queue("--states=RUNNING")[0][0]], check=True)
    output = process.communicate(timeout=300)[0]
    assert process.returncode == 0, output[-6000:]
    assert project.results() == twin.results()
    assert (
        "realizations" not in (project.path / f"results/logs/c/shard-{first.stem}.log").read_text()
    )
    assert "a job group asks for 18 minutes" in output
    assert not project.file("c", "checkpoints").exists()


@pytest.mark.turns
def test_a_shard_that_needs_three_times_its_limit_finishes_by_itself(project, tmp_path):
    def configure(time):
        entry = {
            "chain": between_baths(400, beta=1).model_dump(exclude_none=True),
            "snapshots": time,
        }
        project.configure(
            realizations=4, time_step=0.05, max_runtime=1, experiments={"long": entry}
        )

    def seconds(folder):
        log = (folder.path / "results/logs/long/shard-00000.log").read_text()
        return float(re.search(r"done in ([\d.]+) s", log)[1])

    target = "results/experiments/long/md.parquet"
    configure(500_000)
    project.run(target, "--cores", "1")
    configure(round(500_000 * 260 / seconds(project)))
    twin = project.copy(tmp_path)
    at_home = twin.start(target, "--cores", "1")
    process = project.start("run", target, *PROFILE, "--retries", "1", module="hookechain")
    output = process.communicate(timeout=1500)[0]
    at_home.communicate()
    assert process.returncode == 0, output[-6000:]
    assert seconds(twin) > 180
    assert project.results() == twin.results()
    jobs = [job for job in queue("--states=all") if "long" in job[1]]
    assert [job[2] for job in jobs].count("TIMEOUT") >= 2
    assert {job[7] for job in jobs} == {"1:00"}
    assert "The longest request of the cluster is 1 minute" in output
    assert "Error" not in output


def grouping():
    """The flags of docs/cluster.md, for groups of three."""
    text = next(block for block in blocks("docs/cluster.md", "sh") if "--groups" in block)
    return re.sub(r"shards=\d+", "shards=3", text).split()


@pytest.mark.not_in_ci
def test_the_tutorials_sweep(project, tmp_path):
    laptop, cluster = tutorial(project.path)
    twin = project.copy(tmp_path)
    twin.run(*laptop, "--config", cluster[cluster.index("--config") + 1], module="hookechain")
    # This cluster's names stand in for the page's.
    arguments = [word for word in cluster if not word.endswith("=NAME")]
    output = project.run(*arguments, *PROFILE[-2:], *PROFILE[2:-3], module="hookechain")
    assert project.results() == twin.results()
    assert sum("wildcards_jump" in job[1] and "shard" in job[1] for job in queue("-t", "all")) == 6
    assert "MD: done after" in output
