"""Mend the bugs of Snakemake's SLURM executor, version 2.8, and give a long shard its turns.

- It does not quote the path of Python, which may have spaces.
- It drops the jobs of a partial array while more jobs of the rule are still to come.
- It gives all the tasks of an array the first one's resources.
- With `slurm-pass-command-as-script`, it runs the first job's command in every task.
- It waits for ever for a job that preemption has cancelled.
"""

import os
import shlex
import sys
import time
import uuid
from collections import defaultdict
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import snakemake_executor_plugin_slurm as plugin
from snakemake_executor_plugin_slurm import Executor
from snakemake_executor_plugin_slurm_jobstep import Executor as JobstepExecutor

from hookechain.store import kept
from hookechain.store.locations import STATE, beside_shard

# What the checkpoints of each job's shards were when it was submitted.
_at_submission: dict[Any, set[tuple[Path, int]]] = {}

_plugins_run_jobs = Executor.run_jobs
_plugins_format_job_exec = Executor.format_job_exec
_plugins_report_job_error = Executor.report_job_error
_plugins_query = plugin.query_job_status
_PREEMPTED_SECONDS = 180  # a job that is requeued leaves that state well within this time
_preempted_since: dict[str, float] = {}
# For each job in an array: a command that runs the file named by the task's index.
_array_commands: dict[Any, str] = {}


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


def _begin_turn(job: Any) -> None:
    _at_submission[job] = _progress(job)


def _has_earned_another_turn(job: Any) -> bool:
    return bool(job.restart_times and _progress(job) - _at_submission.get(job, set()))


def _quoted_python(executor: Any) -> str:
    return shlex.quote(sys.executable)


def _format_job_exec(executor: Any, job: Any) -> str:
    return _array_commands.get(job) or str(_plugins_format_job_exec(executor, job))


def _submit_array(executor: Any, jobs: list[Any]) -> None:
    folder = (STATE / "arrays" / uuid.uuid4().hex).resolve()
    folder.mkdir(parents=True)
    executor.workflow.executor_settings.pass_command_as_script = True
    for index, job in enumerate(jobs, 1):
        (folder / str(index)).write_bytes(os.fsencode(_plugins_format_job_exec(executor, job)))
        _array_commands[job] = f"exec sh {shlex.quote(str(folder))}/$SLURM_ARRAY_TASK_ID"
    executor._submit_array_jobs(jobs)


def _run_jobs(executor: Any, jobs: list[Any]) -> None:
    """Submit all that is ready, with an array for each set of jobs that ask for the same."""
    single = []
    arrays = defaultdict(list)
    for job in jobs:
        _begin_turn(job)
    for job in jobs:
        if not job.is_group() and executor.array_jobs & {job.name, "all"}:
            arrays[job.name, job.threads, str(job.resources)].append(job)
        else:
            single.append(job)
    _plugins_run_jobs(executor, single)
    size = max(executor.max_array_size - 1, 1)  # indices start at 1
    for alike in arrays.values():
        for first in range(0, len(alike), size):
            _submit_array(executor, alike[first : first + size])


def _report_job_error(executor: Any, info: Any, msg: str | None = None, **details: Any) -> None:
    if _has_earned_another_turn(info.job):
        text = f"SLURM job {info.external_jobid} has ended early, and goes on in another turn."
        executor.logger.info(text, extra={"turn": True})
        info.job.attempt -= 1  # the scheduler adds 1, so this uses up no retry and doubles nothing
        executor.workflow.scheduler.error_callback(info.job)
    else:
        _plugins_report_job_error(executor, info, msg, **details)


async def _query_job_status(*arguments: Any) -> Any:
    statuses, seconds = await _plugins_query(*arguments)
    now = time.monotonic()
    for job, status in (statuses or {}).items():
        if status != "PREEMPTED":
            _preempted_since.pop(job, None)
        elif now - _preempted_since.setdefault(job, now) > _PREEMPTED_SECONDS:
            statuses[job] = "CANCELLED"
    return statuses, seconds


@cache
def mend() -> None:
    plugin.query_job_status = _query_job_status
    Executor.report_job_error = _report_job_error
    Executor.run_jobs = _run_jobs
    Executor.format_job_exec = _format_job_exec
    Executor.get_python_executable = _quoted_python
    JobstepExecutor.get_python_executable = _quoted_python
