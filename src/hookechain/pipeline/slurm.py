"""Mend the bugs of Snakemake's SLURM executor, version 2.8. Nothing else reaches into a plugin.

- It does not quote the path of Python, which may have spaces.
- It drops the jobs of a partial array while more jobs of the rule are still to come.
- It gives all the tasks of an array the first one's resources.
- With `slurm-pass-command-as-script`, it runs the first job's command in every task.
"""

import os
import shlex
import sys
import uuid
from collections import defaultdict
from functools import cache
from typing import Any

from snakemake_executor_plugin_slurm import Executor
from snakemake_executor_plugin_slurm_jobstep import Executor as JobstepExecutor

from hookechain.jobs.locations import STATE

_plugins_run_jobs, _plugins_format_job_exec = Executor.run_jobs, Executor.format_job_exec
# For each job in an array: a command that runs the file named by the task's index.
_array_commands: dict[Any, str] = {}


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
    single, arrays = [], defaultdict(list)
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


@cache
def mend() -> None:
    Executor.run_jobs = _run_jobs
    Executor.format_job_exec = _format_job_exec
    Executor.get_python_executable = _quoted_python
    JobstepExecutor.get_python_executable = _quoted_python
