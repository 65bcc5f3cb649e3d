"""The SLURM profile on real daemons. `make test-slurm` starts them; see private_slurm.sh."""

import os
import re
import signal
import subprocess
import time
from contextlib import contextmanager, suppress
from typing import NamedTuple

import psutil
import pytest
from cases import between_baths
from docs_pages import blocks, tutorial
from project import ROOT, TINY, Project, jobs_in, wait_for

pytestmark = pytest.mark.slurm
MD = "results/experiments/a/md.parquet"
TARGETS = [f"results/experiments/{name}.parquet" for name in ("a/metrics", "a/audit", "b/metrics")]
ANHARMONIC = TINY | {"chain": {"particles": 40, "beta": 1}, "shard_size": 600}
CONFIG = {"realizations": 600, "shard_size": 300, "experiments": {"a": TINY, "b": ANHARMONIC}}


@pytest.fixture(autouse=True)
def _on_the_private_cluster():
    assert os.environ.get("HOOKECHAIN_PRIVATE_SLURM"), "run these through `make test-slurm`"


def profile(partition="other", account="physics", pause=1):
    """Our profile with the executor's defaults, but that it looks at the queue more often."""
    return (
        *("--profile", "workflow/profiles/slurm"),
        *("--slurm-init-seconds-before-status-checks", str(pause)),
        *("--default-resources", f"slurm_partition={partition}", f"slurm_account={account}"),
    )


PROFILE = profile()


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("local"))
    project.configure(**CONFIG)
    project.run(*TARGETS, "--cores", "2")
    return project


class Job(NamedTuple):
    number: str
    comment: str
    state: str
    partition: str
    account: str
    cores: str
    memory: str
    limit: str
    end: str
    folder: str


def slurm(*command):
    return subprocess.check_output(command, text=True, env=os.environ | {"SLURM_TIME_FORMAT": "%s"})


def queue(project, states="all"):
    """This project's jobs, oldest first. Other tests share the cluster."""
    columns = "--format=%i|%k|%T|%P|%a|%C|%m|%l|%e|%Z"
    lines = slurm("squeue", "--noheader", "--array", "--sort=i", f"--states={states}", columns)
    jobs = [Job(*line.split("|")) for line in lines.splitlines()]
    return [job for job in jobs if job.folder == str(project.path)]


def states(project):
    return [job.state for job in queue(project)]


def cancel(project, comment):
    running = wait_for(lambda: [job for job in queue(project, "RUNNING") if comment in job.comment])
    slurm("scancel", running[0].number)


def start(project, *arguments):
    return project.start("run", MD, *arguments, module="hookechain")


def end_of(process, status=0):
    output = process.communicate(timeout=300)[0]
    assert process.returncode == status, output[-6000:]
    assert "Traceback" not in output
    return output


def small_shards(project, count):
    project.configure(
        realizations=4 * count, shard_size=4, engine="direct", experiments={"a": TINY}
    )


def results_at_home(project):
    twin = project.copy(project.path.parent)
    twin.run(MD, "--cores", "1")
    return twin.results()


def long_shard(project, **keys):
    """It steps for a few seconds, and saves many times on its way."""
    entry = {"chain": between_baths(500, beta=1).model_dump(exclude_none=True), "snapshots": 1e5}
    sizes = {"realizations": 8, "time_step": 0.1, "checkpoint_minutes": 1e-4}
    project.configure(**sizes | keys, experiments={"a": entry | {"keep_state": True}})


def hold_at_a_checkpoint(project):
    """Freeze the process that steps this project's shard, so that waiting costs no CPU."""
    wait_for(lambda: list(project.file("a", "checkpoints").rglob("batch-*.npz")))
    for process in psutil.process_iter(["cmdline", "cwd"]):
        is_runner = any(word.endswith("runner.py") for word in process.info["cmdline"] or ())
        if is_runner and process.info["cwd"] == str(project.path):
            process.suspend()
            return process
    pytest.fail("the shard was over too soon")


def shard_log(project):
    return (project.path / "results/logs/a/shard-00000.log").read_text()


def test_a_shard_saves_before_its_time_limit_and_uses_no_retry(project):
    long_shard(project, max_runtime=1)
    expected = results_at_home(project)
    process = start(project, *PROFILE, "--retries", "0")
    runner = hold_at_a_checkpoint(project)
    time.sleep(max(int(queue(project)[0].end) - 2 - time.time(), 0))
    runner.resume()
    output = end_of(process)
    assert "has saved its progress, and goes on in another turn" in output
    assert "Error" not in output
    assert states(project) == ["FAILED", "COMPLETED"]
    assert "go on from a checkpoint" in shard_log(project)
    assert project.results() == expected


def test_slurm_equals_local_bit_for_bit_even_with_a_retry(local, project):
    project.configure(**CONFIG | {"seed": 2})
    process = project.start(*TARGETS, *PROFILE, "--config", "seed=1", "only=[a, b]")
    cancel(project, "rule_shard_wildcards_b")
    end_of(process)
    assert project.results() == local.results()

    jobs = queue(project)
    rules = {re.match("rule_([a-z]+)", job.comment)[1] for job in jobs}
    assert rules == {"response", "shard", "audit"}
    assert {(job.partition, job.account, job.cores) for job in jobs} == {("other", "physics", "1")}
    first, retry = (job for job in jobs if "shard_wildcards_b" in job.comment)
    assert (first.state, retry.state) == ("CANCELLED", "COMPLETED")
    assert int(retry.memory[:-1]) == 2 * int(first.memory[:-1])
    assert (first.limit, retry.limit) == ("6:00", "12:00")


def test_a_cancelled_array_is_tried_again_and_then_ends_the_run_plainly(project):
    small_shards(project, 3)
    process = start(project, *profile("closed"), "--slurm-array-jobs", "shard", "--retries", "1")
    cancelled = []

    def cancel_what_waits():
        for job in queue(project, "PENDING")[:1]:
            slurm("scancel", job.number.partition("_")[0])
            cancelled.append(job.number)
        return process.poll() is not None

    wait_for(cancel_what_waits, 60)
    output = end_of(process, status=1)
    assert "_" in cancelled[0]
    assert len(re.findall(r"SLURM job \S+ was cancelled.\n", output)) == 3
    assert len(re.findall(r"SLURM job \S+ was cancelled. It has no retry left.", output)) == 3


def test_each_task_of_an_array_has_its_own_state(project):
    """The last task has the array's own number, and here it is the one that fails."""
    small_shards(project, 2)
    expected = results_at_home(project)
    process = start(project, *PROFILE, "--slurm-array-jobs", "shard")
    _, last = wait_for(lambda: len(running := queue(project, "RUNNING")) == 2 and running)
    slurm("scancel", last.number)
    assert "_2 was cancelled" in end_of(process)
    assert sorted(states(project)) == ["CANCELLED", "COMPLETED", "COMPLETED"]
    assert project.results() == expected


@pytest.mark.parametrize(
    "flags", [("--slurm-array-jobs", "shard"), pytest.param((), marks=pytest.mark.not_in_ci)]
)
@pytest.mark.xdist_group("limited")
def test_a_submission_waits_at_the_sites_limit_and_uses_no_retry(project, flags):
    small_shards(project, 3)
    output = end_of(start(project, *profile(account="limited"), *flags, "--retries", "0"))
    assert "AssocMaxSubmitJobLimit" in output
    assert states(project) == ["COMPLETED"] * 3


def test_any_other_refusal_ends_the_run_with_slurms_words(project):
    small_shards(project, 3)
    output = end_of(start(project, *profile(account="chemistry")), status=1)
    assert output.count("Invalid account or account/partition combination") == 1
    assert not queue(project)


@pytest.mark.xdist_group("limited")
@pytest.mark.not_in_ci
def test_a_job_that_cannot_start_is_reported_and_an_interrupt_leaves_none(project):
    small_shards(project, 3)
    process = start(project, *profile("closed", "limited", pause=2))
    assert any("PENDING (PartitionDown)" in line for line in process.stdout)
    process.send_signal(signal.SIGINT)
    end_of(process, status=1)
    assert states(project) == ["CANCELLED"] * 2


def run_without_accounting(project, script):
    """On a second cluster, which lives only as long as this script."""
    cluster = ["bash", ROOT / "tests/private_slurm.sh", "--without-accounting"]
    run = f'"$0" -P -m hookechain run {MD} --profile slurm'
    return subprocess.run(
        [*cluster, "bash", "-c", script.format(run=run), project.python],
        cwd=project.path,
        env=project.env | {"PYTHONPATH": "src"},
        capture_output=True,
        text=True,
        timeout=300,
    )


def test_the_profile_needs_no_flag_on_a_cluster_without_accounting(project):
    small_shards(project, 1)
    expected = results_at_home(project)
    (project.path / "random.py").write_text("raise SystemExit('a file of the user was run')")
    done = run_without_accounting(project, "{run}")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "sacct" not in done.stdout
    assert project.results() == expected


@pytest.mark.not_in_ci
def test_a_job_that_slurm_has_forgotten_counts_by_its_receipt(project):
    """Snakemake is frozen until the queue is empty, and by then one job was cancelled."""
    small_shards(project, 2)
    script = """
        {run} --retries 0 --latency-wait 1 --slurm-init-seconds-before-status-checks 1 &
        until [ "$(squeue --noheader --states RUNNING | wc -l)" = 2 ]; do sleep 0.1; done
        kill -STOP $!; scancel 1
        while [ -n "$(squeue --noheader --states all)" ]; do sleep 1; done
        kill -CONT $!; wait $!
    """
    done = run_without_accounting(project, script)
    assert done.returncode == 1
    assert re.findall(r"SLURM job (\d) is unknown to Slurm", done.stdout) == ["1"]
    assert "another turn" not in done.stdout  # the finished one is not submitted again
    assert len(list(project.file("a", "shards").glob("*.parquet"))) == 1


@pytest.mark.not_in_ci
@pytest.mark.xdist_group("frail")
def test_a_job_whose_node_fails_is_left_to_slurms_requeue(project):
    long_shard(project)
    expected = results_at_home(project)
    process = start(project, *profile("frail"), "--retries", "0")
    runner = hold_at_a_checkpoint(project)
    slurm("scontrol", "update", "NodeName=frail", "State=DOWN", "Reason=staged")
    wait_for(lambda: "NODE_FAIL" in slurm("sacct", "--duplicates", "-j", queue(project)[0].number))
    time.sleep(5)  # in which the run looks at the queue
    slurm("scontrol", "update", "NodeName=frail", "State=RESUME")
    with suppress(psutil.NoSuchProcess):  # if it has outlived its node, two now step one shard
        runner.resume()
    end_of(process)
    assert states(project) == ["COMPLETED"]
    assert project.results() == expected


@pytest.mark.not_in_ci
@pytest.mark.xdist_group("frail")
def test_a_preempted_shard_goes_on_in_another_turn(project):
    long_shard(project)
    process = start(project, *profile("frail"), "--retries", "0")
    wait_for(lambda: list(project.file("a", "checkpoints").rglob("batch-*.npz")))
    slurm("sbatch", "--partition=urgent", "--output=/dev/null", "--wrap=true")
    assert "goes on in another turn" in end_of(process)
    assert states(project) == ["PREEMPTED", "COMPLETED"]
    assert "go on from a checkpoint" in shard_log(project)


@pytest.mark.not_in_ci
def test_a_run_that_is_itself_a_job_finds_the_cluster(project):
    small_shards(project, 1)
    project.env["SLURM_JOB_ID"] = "1"
    end_of(start(project, *PROFILE))
    assert states(project) == ["COMPLETED"]


@pytest.mark.not_in_ci
def test_the_whole_paper_has_the_bytes_of_a_local_run(paper_run, project):
    project.run("run", "--profile", "slurm", module="hookechain")
    assert project.results() == paper_run.results()


@pytest.mark.not_in_ci
def test_resume_after_scancel_keeps_the_finished_shards(local, tmp_path):
    project, target = local.copy(tmp_path), "results/experiments/a/md.parquet"
    for name in "md.parquet", "shards/00001.parquet":
        project.file("a", name).unlink()
    process = project.start(target, *PROFILE, "--retries", "0")
    cancel(project, "rule_shard_wildcards_a")
    process.communicate(timeout=200)
    assert process.returncode != 0

    output = project.run("resume", target, *PROFILE, "--snakemake-output", module="hookechain")
    assert jobs_in(output) == {("shard", "a"): 1, ("merge", "a"): 1}
    assert project.results() == local.results()


@contextmanager
def waiting_in_the_queue(project, *arguments):
    """Start a run, and hold its first job back until the block ends."""
    process = project.start(*arguments, *profile("closed"), "--retries", "0")
    (job,) = wait_for(lambda: queue(project, "PENDING"))
    yield process
    slurm("scontrol", "update", f"JobId={job.number}", "Partition=other")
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
    project.run(*targets, *PROFILE, "--slurm-array-jobs", "shard", "--jobs", "4")
    assert project.results() == twin.results()
    shards = [job for job in queue(project) if "shard" in job.comment]
    assert len(shards) == 6
    assert any("_" in job.number for job in shards)


@pytest.mark.not_in_ci
def test_a_group_runs_several_shards_in_one_submission(project, tmp_path):
    project.configure(realizations=24, shard_size=4, engine="direct", experiments={"g": TINY})
    target, twin = "results/experiments/g/md.parquet", project.copy(tmp_path)
    twin.run(target, "--cores", "2")
    project.run(target, *PROFILE, *grouping())
    assert project.results() == twin.results()
    assert len(queue(project)) == 2  # for six shards


@pytest.mark.not_in_ci
def test_a_cancelled_group_keeps_its_finished_shards_and_a_long_one_is_warned_of(project, tmp_path):
    entry = {"chain": {"particles": 200, "beta": 1}, "profile": TINY["profile"], "snapshots": 8}
    project.configure(realizations=12, shard_size=4, max_runtime=10, experiments={"c": entry})
    target, twin = "results/experiments/c/md.parquet", project.copy(tmp_path)
    twin.run(target, "--cores", "2")
    process = project.start(target, *PROFILE, *grouping())
    (first,) = wait_for(lambda: list(project.file("c", "shards").glob("*.parquet")))
    cancel(project, "")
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
    process = project.start("run", target, *PROFILE, "--retries", "0", module="hookechain")
    output = process.communicate(timeout=1500)[0]
    at_home.communicate()
    assert process.returncode == 0, output[-6000:]
    assert seconds(twin) > 180
    assert project.results() == twin.results()
    assert states(project).count("FAILED") >= 3
    assert "TIMEOUT" not in states(project)
    assert {job.limit for job in queue(project)} == {"1:00"}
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
    output = project.run(*arguments, *PROFILE[-2:], *PROFILE[2:4], module="hookechain")
    assert project.results() == twin.results()
    assert sum("shard_wildcards_jump" in job.comment for job in queue(project)) == 6
    assert "MD: done after" in output
