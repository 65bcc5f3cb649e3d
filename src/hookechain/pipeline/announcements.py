"""What a run says as it starts and as it ends. `hookechain run` turns it into bars and colours."""

import io
import logging
import os
import sys
from typing import Any, NamedTuple

from snakemake.logging import logger

from hookechain.pipeline import closing
from hookechain.pipeline.cost import Cost


class Work(NamedTuple):
    """A job that will run."""

    rule: str
    seconds: float  # as estimated
    realizations: int
    log: str


def _work_of(job: Any) -> Work:
    settings = job.params.get("settings") or {}
    realizations = settings.get("stop", 0) - settings.get("start", 0)
    cost = job.params.get("cost") or Cost()
    return Work(job.rule.name, cost.seconds, realizations, str(job.log[0]))


class Announcer(logging.Handler):
    """It listens to Snakemake's log, because `onsuccess` is not called if nothing is to be done."""

    def __init__(self, workflow: Any, list_overviews: bool) -> None:
        super().__init__()
        self._workflow, self._list_overviews = workflow, list_overviews
        self._narrated = "hookechain" in workflow.output_settings.log_handler_settings
        for stream in sys.stdout, sys.stderr:  # a Latin-1 terminal has no σ
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")

    def listen(self) -> None:
        logger.addHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        workflow = self._workflow
        if not (workflow.is_main_process and str(record.msg).startswith("Nothing to be done")):
            return
        if not (workflow.dryrun or workflow.execution_settings.no_hooks):
            self.start([])
            self.finish()

    def start(self, logfiles: list[str]) -> None:
        """Send the jobs that will run to the progress bars."""
        if self._narrated:
            jobs = [job for job in self._workflow.dag.needrun_jobs() if job.log]
            planned = {job.jobid: _work_of(job) for job in jobs}
            logfile = os.path.relpath(logfiles[0]) if logfiles else ""
            logger.info("", extra={"planned": planned, "logfile": logfile})

    def finish(self) -> None:
        """Print the verdicts or the overviews."""
        workflow = self._workflow
        if workflow.touch or workflow.remote_execution_settings.immediate_submit:
            return
        made = {str(file) for job in workflow.dag.jobs for file in job.output}
        verified = any(job.rule.name == "verify" for job in workflow.dag.jobs)
        text = closing.lines(made, self._list_overviews, verified)
        if self._narrated:
            logger.info(text, extra={"closing": True})
        else:
            print(text)
