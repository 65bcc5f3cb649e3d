"""What a run says as it starts and as it ends. `hookechain run` turns it into bars and colours."""

import io
import logging
import os
import signal
import sys
import warnings
from contextlib import suppress
from typing import Any, NamedTuple

from snakemake.logging import logger

from hookechain.pipeline import closing, owner, unfinished
from hookechain.pipeline.cost import Cost
from hookechain.pipeline.plan import Plan


class Work(NamedTuple):
    """A job that will run."""

    rule: str
    seconds: float  # as estimated
    realizations: int
    log: str
    minutes: int = 0  # that it asks of a cluster
    wall_seconds: float = 0.0  # on its threads


def _minutes(job: Any) -> int:
    """That a job or a group will ask for. Its other resources may need inputs that do not exist."""
    with warnings.catch_warnings(action="ignore"):
        minutes = job.resources.get("runtime")
    job.reset_params_and_resources()
    return minutes if isinstance(minutes, int) else 0


def _work_of(job: Any, on_cluster: bool) -> Work:
    settings = job.params.get("settings") or {}
    realizations = settings.get("stop", 0) - settings.get("start", 0)
    cost = job.params.get("cost") or Cost()
    times = _minutes(job) if on_cluster and not job.is_local else 0, cost.wall_seconds(job.threads)
    return Work(job.rule.name, cost.seconds, realizations, str(job.log[0]), *times)


def _stop_as_if_terminated(*_: object) -> None:
    os.kill(os.getpid(), signal.SIGTERM)


class Announcer(logging.Handler):
    """It listens to Snakemake's log, because `onsuccess` is not called if nothing is to be done."""

    def __init__(self, workflow: Any, plan: Plan) -> None:
        super().__init__()
        self._workflow = workflow
        self._plan = plan
        self._told_to_stop = False
        self._narrated = "hookechain" in workflow.output_settings.log_handler_settings
        for stream in sys.stdout, sys.stderr:  # a Latin-1 terminal has no σ
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")

    def listen(self) -> None:
        logger.addHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        workflow = self._workflow
        text = str(record.msg)
        if not workflow.is_main_process:
            return
        if text.startswith("Will exit after finishing") and not self._told_to_stop:
            self._told_to_stop = True
            self._say(
                "The run was told to stop, and ends with the jobs that are running. Finished jobs "
                "are kept: run the same command to go on."
            )
        is_idle = text.startswith("Nothing to be done")
        if is_idle and not (workflow.dryrun or workflow.execution_settings.no_hooks):
            self._clear_false_alarms()
            self._announce([])
            self.finish()

    def _say(self, text: str) -> None:
        with suppress(OSError):  # after SIGHUP there is no terminal
            print(text, file=sys.stderr)

    def start(self, logfiles: list[str]) -> None:
        owner.claim()
        if signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:  # under nohup it is ignored
            with suppress(ValueError):  # a program may run Snakemake on another thread
                signal.signal(signal.SIGHUP, _stop_as_if_terminated)
        self._clear_false_alarms()
        self._warn_of_long_groups()
        for sweep in self._sweeps():
            unfinished.describe(sweep, self._plan.cases(sweep))
        self._announce(logfiles)

    def fail(self) -> None:
        """Say what there is of each sweep."""
        dag = self._workflow.dag
        waiting = {job.wildcards_dict.get("name") for job in dag.needrun_jobs()}
        for sweep in self._sweeps():
            cases = self._plan.cases(sweep)
            if 0 < (done := sum(case.name not in waiting for case in cases)) < len(cases):
                self._say(
                    f"{sweep}: {done} of {len(cases)} cases finished, and `load` gives those."
                )

    def _sweeps(self) -> set[str]:
        """Those whose tables are still to be stacked."""
        jobs = self._workflow.dag.needrun_jobs()
        return {job.wildcards.sweep for job in jobs if job.rule.name == "sweep_table"}

    def _clear_false_alarms(self) -> None:
        """A killed run leaves whole results marked as incomplete, and `--report` refuses those."""
        workflow = self._workflow
        for job in workflow.dag.jobs:
            if not workflow.dag.needrun(job):
                for file in workflow.async_run(workflow.persistence.incomplete(job)):
                    workflow.persistence.cleanup_metadata(file)

    def _warn_of_long_groups(self) -> None:
        dag = self._workflow.dag
        most = self._plan.config.max_runtime
        groups = {dag.get_job_group(job) for job in dag.needrun_jobs()} - {None}
        longest = max(map(_minutes, groups), default=0)
        if longest > most:
            self._say(
                f"Warning: a job group asks for {longest:,} minutes, the sum of its members', and "
                f"max_runtime is {most:,}. Slurm never starts a job that asks for more than its "
                "partition allows: put fewer shards in a group."
            )

    def _announce(self, logfiles: list[str]) -> None:
        """Send the jobs that will run to the progress bars."""
        if self._narrated:
            jobs = [job for job in self._workflow.dag.needrun_jobs() if job.log]
            planned = {job.jobid: _work_of(job, self._workflow.non_local_exec) for job in jobs}
            logfile = os.path.relpath(logfiles[0]) if logfiles else ""
            logger.info("", extra={"planned": planned, "logfile": logfile})

    def finish(self) -> None:
        """Print the verdicts or the overviews."""
        workflow = self._workflow
        if workflow.touch or workflow.remote_execution_settings.immediate_submit:
            return
        made = {str(file) for job in workflow.dag.jobs for file in job.output}
        verified = any(job.rule.name == "verify" for job in workflow.dag.jobs)
        text = closing.lines(made, not self._plan.paper, verified)
        if self._narrated:
            logger.info(text, extra={"closing": True})
        else:
            print(text)
