"""What a run says as it starts and as it ends. `hookechain run` turns it into bars and colours."""

import io
import logging
import os
import signal
import sys
import warnings
from collections.abc import Iterable
from contextlib import suppress
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from snakemake.logging import logger

from hookechain.config.cost import FORECAST_ERROR, Cost
from hookechain.config.plan import Plan
from hookechain.run import closing
from hookechain.run.bookkeeper import Bookkeeper
from hookechain.run.earlier_work import Outlook
from hookechain.run.rule_job import planned_job_of
from hookechain.store.earlier_releases import is_stepped_shard


class Work(NamedTuple):
    """A job that will run."""

    rule: str
    seconds: float  # as estimated
    realizations: int
    log: str
    minutes: int = 0  # that it asks of a cluster
    wall_seconds: float = 0.0  # on its threads
    takes_turns: bool = False  # whether it goes on from a checkpoint
    time_step: float = 0.0


def _minutes(job: Any) -> int:
    """That a job or a group will ask for. Its other resources may need inputs that do not exist."""
    with warnings.catch_warnings(action="ignore"):
        minutes = job.resources.get("runtime")
    job.reset_params_and_resources()
    return minutes if isinstance(minutes, int) else 0


def _work_of(job: Any, on_cluster: bool, outlooks: dict[Path, Outlook]) -> Work:
    planned = planned_job_of(job)
    settings, cost = (planned.settings, planned.cost) if planned else ({}, Cost())
    if job.output and (outlook := outlooks.get(Path(job.output[0]))):
        cost = cost._replace(seconds=outlook.share_left * cost.seconds)
    return Work(
        rule=job.rule.name,
        seconds=cost.seconds,
        realizations=settings.get("stop", 0) - settings.get("start", 0),
        log=str(job.log[0]) if job.log else "",
        minutes=_minutes(job) if on_cluster and not job.is_local else 0,
        wall_seconds=cost.wall_seconds(job.threads),
        takes_turns=is_stepped_shard(settings),
        time_step=settings.get("time_step", 0.0),
    )


def too_long_for_one_turn(works: Iterable[Work], max_runtime: int) -> str | None:
    """A warning, if a job that is submitted and cannot save its progress may run out of time."""
    at_risk = [work for work in works if work.minutes and not work.takes_turns]
    longest = max(at_risk, key=attrgetter("wall_seconds"), default=None)
    if longest is None or FORECAST_ERROR * longest.wall_seconds < 60 * max_runtime:
        return None
    is_md = longest.rule in ("response", "audit", "shard")
    cure = "set `engine: direct`" if is_md else "ask for fewer particles or times"
    return (
        f"Warning: a job of the rule {longest.rule} may outlast max_runtime, which is "
        f"{max_runtime:,} minutes: it is forecast to take {longest.wall_seconds / 60:,.1f}, and "
        f"cannot go on from a checkpoint. Raise max_runtime, or {cure}."
    )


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
            self._announce({}, [])
            self.finish()

    def _say(self, text: str) -> None:
        with suppress(OSError):  # after SIGHUP there is no terminal
            print(text, file=sys.stderr)

    def start(self, logfiles: list[str]) -> None:
        if signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:  # under nohup it is ignored
            with suppress(ValueError):  # a program may run Snakemake on another thread
                signal.signal(signal.SIGHUP, _stop_as_if_terminated)
        self._warn_of_long_groups()
        planned = self._planned() if self._narrated or self._workflow.non_local_exec else {}
        if text := too_long_for_one_turn(planned.values(), self._plan.config.max_runtime):
            self._say(text)
        self._announce(planned, logfiles)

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

    def _planned(self) -> dict[int, Work]:
        """The jobs that will run, by their numbers."""
        workflow = self._workflow
        outlooks = Bookkeeper.of(workflow).outlooks
        jobs = [job for job in workflow.dag.needrun_jobs() if not job.is_norun]
        return {job.jobid: _work_of(job, workflow.non_local_exec, outlooks) for job in jobs}

    def _announce(self, planned: dict[int, Work], logfiles: list[str]) -> None:
        """Send the jobs that will run to the progress bars."""
        if self._narrated:
            logfile = os.path.relpath(logfiles[0]) if logfiles else ""
            logger.info("", extra={"planned": planned, "logfile": logfile})

    def finish(self) -> None:
        """Print the verdicts or the overviews. End with the status 1 if MD is surely wrong."""
        workflow = self._workflow
        if workflow.touch or workflow.remote_execution_settings.immediate_submit:
            return
        made = {str(file) for job in workflow.dag.jobs for file in job.output}
        verified = any(job.rule.name == "verify" for job in workflow.dag.jobs)
        is_stale = Bookkeeper.of(workflow).freshness.is_stale
        text = closing.lines(made, self._plan, is_stale, verified)
        if disagreement := closing.disagreement(made):
            text = f"{text}\n{disagreement.text}".lstrip("\n")
        if self._narrated:
            logger.info(text, extra={"closing": True})
        else:
            print(text)
        if disagreement and disagreement.is_beyond_chance:
            sys.exit(1)
