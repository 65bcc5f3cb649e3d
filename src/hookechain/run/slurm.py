"""Mend Snakemake's SLURM executor, version 2.8, and give a long shard its turns.

docs/development.md lists each mend, with the test that fails without it.
"""

import asyncio
import os
import re
import shlex
import subprocess
import sys
import threading
import time
import uuid
from collections import defaultdict
from collections.abc import AsyncIterator, Iterator
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import snakemake_executor_plugin_slurm as plugin
import snakemake_executor_plugin_slurm_jobstep as jobstep
from snakemake.exceptions import WorkflowError

from hookechain.errors import RunError
from hookechain.jobs.job import END_VARIABLE
from hookechain.run import slurm_queue
from hookechain.run.slurm_queue import ENDINGS, Status
from hookechain.store import kept
from hookechain.store.locations import beside_shard

_PYTHON = shlex.join([sys.executable, "-P"])  # -P keeps a user's random.py from being imported
_SITE = {
    name: os.environ[name] for name in ["SLURM_CONF", "SLURM_CONF_SERVER"] if name in os.environ
}
_LONGEST_PAUSE = 60  # seconds between two looks at the queue


def _progress(job: Any) -> set[tuple[Path, int]]:
    """The checkpoints and the filed shards of a job, or of all the members of a group."""
    found = set()
    for shard in (Path(file) for file in job.output if Path(file).parent.name == "shards"):
        for file in beside_shard(shard, "checkpoints").rglob("*.npz"):
            with suppress(OSError):
                found.add((file, file.stat().st_mtime_ns))
        # Taking a shard back changes its date, and is no progress.
        found.update((file, file.stat().st_ino) for file in kept.all_of(shard))
    return found


class Executor(plugin.Executor):  # type: ignore[misc]
    """On the submit node. The plugin still words each request, and we submit and follow it."""

    next_seconds_between_status_checks: float

    def __init__(self, workflow: Any, logger: Any) -> None:
        self._settings = workflow.executor_settings
        self._over = threading.Event()
        self._said: set[str] = set()
        self._progress_at_submission: dict[Any, set[tuple[Path, int]]] = {}
        self._missed_since: dict[str, float] = {}
        super().__init__(workflow, logger)

    def __post_init__(self) -> None:
        os.environ.update(_SITE)  # inside a job of Slurm's, the plugin has just deleted them
        self._settings.pass_command_as_script = True
        self._settings.status_command = None  # or it would advise a choice that has no effect
        super().__post_init__()

    def get_python_executable(self) -> str:
        return _PYTHON

    def get_account_arg(self, job: Any) -> Iterator[str]:
        """Slurm knows the user's default account, and judges any other."""
        accounts = re.findall(r"[^,\s]+", str(job.resources.get("slurm_account") or ""))
        yield (
            f" -A {shlex.quote(accounts[0])}" if accounts and not self._settings.no_account else ""
        )

    def _warn_once(self, text: str, topic: str = "") -> None:
        if (topic or text) not in self._said:
            self._said.add(topic or text)
            self.logger.warning(text)

    # Submitting

    def run_jobs(self, jobs: list[Any]) -> None:
        """Submit all that is ready, with an array for each set of jobs that ask for the same."""
        alike = defaultdict(list)
        for job in jobs:
            self.run_job_pre(job)
            self._progress_at_submission[job] = _progress(job)
            self._receipt(job).unlink(missing_ok=True)
            in_array = not job.is_group() and self.array_jobs & {job.name, "all"}
            alike[(job.name, job.threads, str(job.resources)) if in_array else job].append(job)
        size = max(self.max_array_size - 1, 1)  # indices start at 1
        for together in alike.values():
            for first in range(0, len(together), size):
                self._job_submission_executor.submit(self._submit, together[first : first + size])

    def _submit(self, jobs: list[Any]) -> None:
        """Wait for as long as the site's limit is in the way. Any other refusal ends the run."""
        try:
            while not self._over.is_set() and (refusal := self._sbatch(jobs)):
                if not slurm_queue.may_pass(refusal):
                    raise RunError(f"Slurm has refused a job of {jobs[0].name}:\n{refusal}")
                if half := len(jobs) // 2:  # a large array might never fit
                    self._submit(jobs[:half])
                    jobs = jobs[half:]
                else:
                    self._warn_once(f"Slurm takes no more jobs for now, so they wait:\n{refusal}")
                    self._over.wait(self._settings.init_seconds_before_status_checks)
        except Exception as error:  # the pool of threads would swallow it
            self._over.set()
            self.workflow.scheduler.executor_error_callback(WorkflowError(str(error)))

    def _sbatch(self, jobs: list[Any]) -> str:
        """Submit a job, or several as an array. Return Slurm's words if it refuses."""
        job, is_array = jobs[0], len(jobs) > 1
        name = f"{'group' if job.is_group() else 'rule'}_{job.name}"
        wildcards = "" if is_array else plugin.get_job_wildcards(job)
        folder = self.slurm_logdir / name / wildcards
        folder.mkdir(parents=True, exist_ok=True)
        plugin.validate_slurm_extra(job)
        request = {
            "run_uuid": self.run_uuid,
            "slurm_logfile": folder / ("%A_%a.log" if is_array else "%j.log"),
            "comment_str": f"rule_{job.name}" + (f"_wildcards_{wildcards}" if wildcards else ""),
            "account": next(self.get_account_arg(job)),
            "partition": self.get_partition_arg(job),
            "workdir": self.workflow.workdir_init,
        }
        call = plugin.get_submit_command(job, request, self._settings, self._failed_nodes)
        call += plugin.set_gres_string(job) + (f" --array=1-{len(jobs)}" if is_array else "")
        script = os.fsencode(f"#!/bin/sh\n{self._command(jobs)}\n")
        done = subprocess.run(f"{call} /dev/stdin", shell=True, input=script, capture_output=True)
        answer = os.fsdecode(done.stdout).strip()
        if done.returncode:
            return os.fsdecode(done.stderr).strip() or answer or "sbatch gave no reason."
        number = plugin.validate_or_get_slurm_job_id(answer.partition(";")[0], answer)
        if any(job.resources.get(key) for key in ("cluster", "clusters", "slurm_cluster")):
            self._submitted_job_clusters.add("all")
        for index, member in enumerate(jobs, 1):
            task = f"{number}_{index}" if is_array else number
            log = folder / f"{task}.log"
            self.logger.info(f"Job {member.jobid} is SLURM job {task}, with the log {log}.")
            self.report_job_submission(
                plugin.SubmittedJobInfo(member, task, {"slurm_logfile": log})
            )
        return ""

    def _command(self, jobs: list[Any]) -> str:
        """A task of an array runs the file that its index names."""
        if len(jobs) == 1:
            return str(self.format_job_exec(jobs[0]))
        folder = Path(self.tmpdir) / uuid.uuid4().hex
        folder.mkdir()
        for index, job in enumerate(jobs, 1):
            (folder / str(index)).write_bytes(os.fsencode(self.format_job_exec(job)))
        return f"exec sh {shlex.quote(str(folder))}/$SLURM_ARRAY_TASK_ID"

    def _receipt(self, job: Any) -> Path:
        """It shows that a job has succeeded, even once Slurm has forgotten that job."""
        return Path(self.tmpdir) / f"{job.jobid}.done"

    def get_job_exec_suffix(self, job: Any) -> str:
        return shlex.join(["touch", str(self._receipt(job))])

    # Following

    @property
    def _cluster_flags(self) -> list[str]:
        return ["--clusters=all"] if self._submitted_job_clusters else []

    def _statuses(self, numbers: set[str]) -> dict[str, Status]:
        statuses = slurm_queue.in_queue(self.run_uuid, self._cluster_flags)
        if unlisted := numbers - statuses.keys():
            return slurm_queue.in_accounts(self.run_uuid, unlisted, self._cluster_flags) | statuses
        return statuses

    async def check_active_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
        """Report those that have ended, and give back the others."""
        waiting = active_jobs
        if active_jobs:
            try:
                statuses = self._statuses({info.external_jobid for info in active_jobs})
                waiting = [info for info in active_jobs if not self._settle(info, statuses)]
            except RunError as error:
                self._warn_once(f"Warning: {error}\nThe run waits until Slurm answers.")
        shortest = self._settings.init_seconds_before_status_checks
        is_quiet = active_jobs and len(waiting) == len(active_jobs)
        pause = (
            min(1.1 * self.next_seconds_between_status_checks, _LONGEST_PAUSE) if is_quiet else 0
        )
        self.next_seconds_between_status_checks = max(pause, shortest)
        for info in waiting:
            yield info

    def _settle(self, info: Any, statuses: dict[str, Status]) -> bool:
        """Tell Snakemake of this job if it has ended, and return whether it has."""
        number = info.external_jobid
        status = statuses.get(number)
        if status and not status.has_ended:
            self._missed_since.pop(number, None)
            if not status.is_usual:
                text = f"SLURM job {number} is {status.state} ({status.reason}). The run waits."
                self._warn_once(text, topic=str(status))
            return False
        if status.state == "COMPLETED" if status else self._receipt(info.job).exists():
            self.report_job_success(info)
            if not self._settings.keep_successful_logs:
                info.aux["slurm_logfile"].unlink(missing_ok=True)
        elif status:
            self._report_early_end(info, ENDINGS[status.state], status.state != "CANCELLED")
        elif self._is_overdue(number):
            self._report_early_end(info, "is unknown to Slurm, and has not finished", True)
        else:
            return False
        return True

    def _is_overdue(self, number: str) -> bool:
        """A shared file system may be slow to show a receipt."""
        missed = time.monotonic() - self._missed_since.setdefault(number, time.monotonic())
        return bool(missed > self.workflow.execution_settings.latency_wait)

    def _report_early_end(self, info: Any, ending: str, may_go_on: bool) -> None:
        job, name = info.job, f"SLURM job {info.external_jobid}"
        if may_go_on and _progress(job) - self._progress_at_submission[job]:
            text = f"{name} has saved its progress, and goes on in another turn."
            self.logger.info(text, extra={"turn": True})
            job.attempt -= 1  # the scheduler adds 1, so this uses up no retry and doubles nothing
            self.workflow.scheduler.error_callback(job)
        else:
            last = "" if job.attempt <= job.restart_times else " It has no retry left."
            log = str(info.aux["slurm_logfile"])
            self.report_job_error(info, f"{name} {ending}.{last}\n", aux_logs=[log])

    # Ending

    async def sleep(self) -> None:
        await asyncio.to_thread(self._over.wait, self.next_seconds_between_status_checks)

    def cancel_jobs(self, active_jobs: list[Any]) -> None:
        """By the run's name, since Snakemake's list lacks those that are just being looked at."""
        self._over.set()
        self._job_submission_executor.shutdown()
        try:
            slurm_queue.ask("scancel", f"--name={self.run_uuid}", *self._cluster_flags)
        except RunError as error:
            self.logger.warning(f"Warning: the run's jobs may still be in the queue: {error}")

    def shutdown(self) -> None:
        """No job outlives the run that has its plan, unless --immediate-submit means it to."""
        if self.workflow.remote_execution_settings.immediate_submit:
            self._job_submission_executor.shutdown()
        elif self.workflow.scheduler.running:
            self.cancel_jobs([])
        with self.lock:
            self.wait = False
        self._over.set()
        super().shutdown()


class StepExecutor(jobstep.Executor):  # type: ignore[misc]
    """On a node, where it starts the job with `srun`."""

    def __post_init__(self) -> None:
        super().__post_init__()
        os.environ[END_VARIABLE] = slurm_queue.end_of_this_job()
        jobstep.subprocess = SimpleNamespace(Popen=_start_step, PIPE=subprocess.PIPE)

    def get_python_executable(self) -> str:
        return _PYTHON


def _start_step(call: str, env: dict[str, str], **options: Any) -> Any:
    """The plugin has deleted the variables by which `srun` finds its cluster."""
    return subprocess.Popen(call, env=env | _SITE, **options)


def mend(chosen: Any) -> None:
    """Put our executor in the place of that of the plugin which Snakemake has chosen."""
    chosen.executor = Executor if chosen.name == "slurm" else StepExecutor
