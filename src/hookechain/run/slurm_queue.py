"""Ask Slurm about a run's jobs, and read its answers.

Only the controller knows whether a job is alive: the accounts lag behind it, and call a job that
will be requeued NODE_FAIL. So `squeue` has the first word, and `sacct` tells how the others ended.
"""

import os
import re
import subprocess
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from hookechain.errors import RunError

ENDINGS = {
    "COMPLETED": "has finished",
    "BOOT_FAIL": "could not start its node",
    "CANCELLED": "was cancelled",
    "DEADLINE": "has passed its deadline",
    "FAILED": "has failed",
    "NODE_FAIL": "has lost its node",
    "OUT_OF_MEMORY": "has run out of memory",
    "PREEMPTED": "was preempted",
    "TIMEOUT": "has reached its time limit",
}
_BUSY = ("RUNNING", "CONFIGURING", "COMPLETING")
_USUAL_REASONS = ("None", "Priority", "Resources", "BeginTime", "Dependency", "Prolog", "Cleaning")
_SECONDS_TO_ANSWER = 120


class Status(NamedTuple):
    state: str
    reason: str = "None"

    @property
    def has_ended(self) -> bool:
        return self.state in ENDINGS

    @property
    def is_usual(self) -> bool:
        """Whether it runs, or simply waits for its turn."""
        return self.state in _BUSY or (self.state == "PENDING" and self.reason in _USUAL_REASONS)


def ask(*command: str) -> str:
    # These variables of the user's would hide jobs, or change how they are listed.
    own = ("SQUEUE_", "SACCT_", "SCANCEL_")
    variables = {name: text for name, text in os.environ.items() if not name.startswith(own)}
    try:
        done = subprocess.run(
            command,
            env=variables | {"SLURM_TIME_FORMAT": "%s", "SLURM_BITSTR_LEN": "0"},
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_SECONDS_TO_ANSWER,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise RunError(f"{command[0]} has failed: {error}") from None
    if done.returncode:
        raise RunError(f"{command[0]} has failed: {done.stderr.strip()}")
    return done.stdout


def _tasks(name: str) -> Iterator[str]:
    """An array's tasks that never started are listed together, as 12_[1-3,5]."""
    array, _, ranges = name.partition("_[")
    if not ranges:
        yield name
    for first, last in re.findall(r"(\d+)(?:-(\d+))?", ranges.partition("%")[0]):
        yield from (f"{array}_{index}" for index in range(int(first), int(last or first) + 1))


def statuses_in(listing: str) -> dict[str, Status]:
    """From lines of `job|state|reason`. A state may go on, as in CANCELLED by 0."""
    rows = re.findall(r"^([^|\n]+)\|(\w+)[^|\n]*\|(.*)$", listing, flags=re.M)
    return {task: Status(state, reason) for name, state, reason in rows for task in _tasks(name)}


def in_queue(run: str, flags: Sequence[str]) -> dict[str, Status]:
    """The jobs that are alive, and those that have ended within the site's MinJobAge."""
    wanted = "--all", "--array", "--states=all", f"--name={run}", *flags
    return statuses_in(ask("squeue", "--noheader", "--format=%i|%T|%r", *wanted))


def in_accounts(run: str, jobs: Collection[str], flags: Sequence[str]) -> dict[str, Status]:
    """Those that the accounts know to have ended. A site need not keep accounts."""
    numbers = ",".join({job.partition("_")[0] for job in jobs})
    wanted = "--allocations", f"--name={run}", f"--jobs={numbers}", *flags
    try:
        listing = ask("sacct", "--noheader", "--parsable2", "--format=JobID,State,Reason", *wanted)
    except RunError:
        return {}
    return {job: status for job, status in statuses_in(listing).items() if status.has_ended}


def end_of_this_job() -> str:
    """On a node: when the time limit falls, in seconds since 1970. It is empty if none is known."""
    job = os.environ.get("SLURM_JOB_ID", "")
    if task := os.environ.get("SLURM_ARRAY_TASK_ID"):
        job = f"{os.environ['SLURM_ARRAY_JOB_ID']}_{task}"
    try:
        end = ask("squeue", "--noheader", "--format=%e", f"--jobs={job}").strip()
    except RunError:
        return ""
    return end if end.isdigit() else ""


def may_pass(refusal: str) -> bool:
    """Whether `sbatch` has met a limit on the number of jobs, or a controller that is busy."""
    if named := re.search(r"\b(Assoc|QOS)(Max|Min|Grp)\w+", refusal):
        return "Submit" in named[0]
    return bool(re.search("submit limit|temporarily|Unable to contact|Socket timed out", refusal))
