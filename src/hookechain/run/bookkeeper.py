"""What must happen between planning and the first job, in a module too, where no `onstart` runs."""

import logging
import os
import sys
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from hookechain.config.plan import Plan
from hookechain.run import owner
from hookechain.run.earlier_work import Outlook, outlook
from hookechain.run.freshness import Freshness, is_real_run
from hookechain.run.rule_job import PlannedJob
from hookechain.store import planned
from hookechain.store.locations import experiment_folder


def _name_of(job: PlannedJob) -> str:
    """Of its experiment, case or sweep. It is empty for any other job."""
    return str(job.wildcards.get("name") or job.wildcards.get("sweep") or "")


def _results_of(name: str, folder: Path, plan: Plan) -> list[Path]:
    """Those of an experiment or a sweep that a whole run asks for, and any others that exist."""
    kinds = {kind for case in plan.cases(name) for kind in case.tables}
    if plan.has_summary(name):
        kinds.add("summary")
    if name not in plan.sweeps:
        kinds |= {"initial", plan[name].map or "initial"}
    present = [*folder.glob("*.parquet"), *folder.glob("cases/*/*.parquet")]
    return [*(folder / f"{kind}.parquet" for kind in kinds), *present]


class Bookkeeper(logging.Handler):
    """It listens to Snakemake's log, which tells when the graph is built and its files locked."""

    def __init__(self, workflow: Any) -> None:
        super().__init__()
        self._workflow = workflow
        self.freshness = Freshness(workflow)
        self._has_begun = False
        self._recorded = set[Path]()
        self.outlooks: dict[Path, Outlook] = {}  # of the jobs that will run, by first output

    @staticmethod
    def of(workflow: Any) -> "Bookkeeper":
        """All the imports of our Snakefile into one workflow share it."""
        for handler in logger.handlers:
            if isinstance(handler, Bookkeeper) and handler._workflow is workflow:
                return handler
        logger.addHandler(bookkeeper := Bookkeeper(workflow))
        return bookkeeper

    def emit(self, record: logging.LogRecord) -> None:
        if not self._workflow.is_main_process:
            return
        text = str(record.msg)
        is_planned = str(getattr(record, "event", "")) == "run_info"
        if text.startswith("Creating report"):
            self._refuse_stale_report()
        elif (is_planned or text.startswith("Nothing to be done")) and not self._has_begun:
            self._has_begun = True
            self._tell_of_earlier_work()
            if is_real_run(self._workflow):
                owner.claim()
                for job in list(self.freshness.jobs.values()):
                    self._record(job)
                self.freshness.on_new_job = self._record  # a checkpoint can lead to more

    def _refuse_stale_report(self) -> None:
        if stale := sorted(self.freshness.stale):
            sys.exit(
                f"Error: {stale[0]} is not of today's settings or code, and the report would show "
                "it under them. Run the pipeline first."
            )

    def _tell_of_earlier_work(self) -> None:
        if self._workflow.touch:
            return
        lines = set()
        for each in self._workflow.dag.needrun_jobs():
            job = self.freshness.jobs.get(Path(each.output[0])) if each.output else None
            if job and (found := outlook(job)).text:
                if found.stops_the_run:
                    sys.exit(f"Error: {_name_of(job)}: {found.text}")
                self.outlooks[job.outputs[0]] = found
                lines.add(f"{_name_of(job).partition('/')[0]}: {found.text}")
        for line in sorted(lines):
            print(line, file=sys.stderr)

    def _record(self, job: PlannedJob) -> None:
        """The plan of this job's whole experiment or sweep, whichever part of it is asked for."""
        name, is_case, _ = _name_of(job).partition("/")
        if not name:
            return
        folder = experiment_folder(job.outputs[0])
        folder = folder.parents[1] if is_case else folder
        is_moved = folder.name != name  # by `use rule … with: output:`
        if is_moved or folder in self._recorded:
            return
        self._recorded.add(folder)
        plan = job.rule.submission.valid_plan
        inside = f"{folder}{os.sep}"
        asked_for = [file for file in self.freshness.jobs if str(file).startswith(inside)]
        fingerprints = self._with_all_inputs([*_results_of(name, folder, plan), *asked_for])
        own = {
            file.relative_to(folder).as_posix(): fingerprint
            for file, fingerprint in fingerprints.items()
            if fingerprint and file.suffix == ".parquet" and str(file).startswith(inside)
        }
        cases = plan.sweeps.get(name, [])
        described = [case.as_a_case for case in cases], [case.tables for case in cases]
        planned.write(folder, planned.Planned(own, *described))

    def _with_all_inputs(self, files: list[Path]) -> dict[Path, str | None]:
        """The planned fingerprints of these files, and of all that they are made from."""
        found: dict[Path, str | None] = {}
        while files:
            file = files.pop()
            if file not in found and (job := self.freshness.job_of(file)):
                found[file] = self.freshness.planned_fingerprint(file)
                files += map(Path, job.inputs.values())
        return found
