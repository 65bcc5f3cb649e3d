"""Tell Snakemake which results are stale, through an ordinary input function.

Every rule has a marker file among its inputs. If a job's output holds the right fingerprint, the
marker is `ancient` and so means nothing. If the output is stale, the marker is a plain input that
has just changed. Snakemake then reruns that job, and whatever follows from it.
"""

import os
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake.exceptions import InputFunctionException
from snakemake.io import IOFile, ancient, local
from snakemake.iocontainers import Wildcards

from hookechain.errors import InputError
from hookechain.run.rule_job import PlannedJob, rule_job_of
from hookechain.store import kept, recipe, seal
from hookechain.store.locations import STATE

# A dry run gives this name as the reason for a job.
MARKER = STATE / "settings-code-or-inputs-changed"


class Marker:
    def __init__(self) -> None:
        self._renewed = False
        if not MARKER.exists():
            self._renew()

    def _renew(self) -> None:
        """Snakemake passes over a newer input whose checksum it knows, so change the content."""
        MARKER.parent.mkdir(parents=True, exist_ok=True)
        MARKER.write_text(uuid.uuid4().hex)
        self._renewed = True

    @staticmethod
    def unchanged() -> Any:
        return ancient(local(str(MARKER)))  # `local` keeps a module's prefix off it

    def newer_than(self, outputs: list[Path]) -> Any:
        if not self._renewed:
            self._renew()
        renewed_at = MARKER.stat().st_mtime
        for file in outputs:
            if file.stat().st_mtime >= renewed_at:  # some file systems count in whole seconds
                os.utime(file, (renewed_at - 2, renewed_at - 2))
        return local(str(MARKER))


def _bring_to_the_present(file: Path) -> None:
    """Snakemake refuses the output of any job that has read a file from the future."""
    if file.stat().st_mtime > time.time():
        os.utime(file)


def is_real_run(workflow: Any) -> bool:
    """Whether jobs will run. A report or a listing has no executor."""
    return workflow.executor_plugin is not None and not (workflow.dryrun or workflow.touch)


class Freshness:
    """What is known of our results."""

    def __init__(self, workflow: Any) -> None:
        self.workflow = workflow
        self.marker = Marker()
        self.is_listing_inputs = False
        self.stale = set[Path]()
        self.jobs: dict[Path, PlannedJob] = {}  # that Snakemake has looked at, by first output
        self.on_new_job: Callable[[PlannedJob], None] | None = None
        self._planned: dict[Path, str | None] = {}

    def stale_outputs(self, rule: Any, wildcards: Any) -> list[Path]:
        job = self._job(rule, wildcards)
        _ = job.settings  # even with nothing to check, so that a mistake shows before any job
        self.jobs[job.outputs[0]] = job
        if self.on_new_job:
            self.on_new_job(job)
        present = [file for file in job.outputs if file.exists()]
        if not present:
            return []
        for file in present:
            _bring_to_the_present(file)
            self._forget_misleading_record(rule, job, file)
            if job.rule.filed and is_real_run(self.workflow):
                kept.file_if_missing(file)
        expected = job.fingerprint
        stale = [file for file in present if seal.fingerprint_in(file) != expected]
        stale = [file for file in stale if not _is_accepted(job, file)]
        self.stale.update(stale)
        return stale

    def planned_fingerprint(self, file: Path) -> str | None:
        """What this file will hold once it is current. None if the config does not make it."""
        if file not in self._planned:
            self._planned[file] = self._find_fingerprint(file)
        return self._planned[file]

    def job_of(self, file: Path) -> PlannedJob | None:
        """Ours that would make this file, if there is one under this config."""
        if file in self.jobs:
            return self.jobs[file]
        rule = self._producer(file)
        if rule is None or not rule_job_of(rule):
            return None
        try:
            job = self._job(rule, Wildcards(fromdict=rule.get_wildcards(str(file))))
            _ = job.settings, job.inputs
        except (SystemExit, InputError, LookupError, InputFunctionException):
            return None
        return job

    def is_stale(self, file: Path) -> bool:
        """Of a file that the run's targets do not need. A user's own file never is."""
        rule = self._producer(file)
        found = seal.fingerprint_in(file)
        if rule is None:
            return found is not None
        return bool(rule_job_of(rule)) and (not found or found != self.planned_fingerprint(file))

    def _producer(self, file: Path) -> Any:
        return next((rule for rule in self.workflow.rules if rule.is_producer(str(file))), None)

    def _find_fingerprint(self, file: Path) -> str | None:
        job = self.job_of(file)
        if job is None:
            return None
        if job.rule.filed and _is_accepted(job, file):
            return seal.fingerprint_in(file)
        return recipe.fingerprint(job.script, job.settings, job.inputs, self._of_input)

    def _of_input(self, file: Path) -> str | None:
        return self.planned_fingerprint(file) or seal.fingerprint_in(file)

    def _job(self, rule: Any, wildcards: Any) -> PlannedJob:
        values = dict(wildcards.items())

        def list_inputs() -> Any:
            self.is_listing_inputs = True
            try:
                return rule.expand_input(values)[0]
            finally:
                self.is_listing_inputs = False

        return PlannedJob(rule.params.job, wildcards, list_inputs, rule.expand_output(values)[0])

    def _forget_misleading_record(self, rule: Any, job: PlannedJob, file: Path) -> None:
        """Our outputs are written whole and hold their fingerprint, so that alone must decide.

        Snakemake's record may call one incomplete, or be of the file that a copy has replaced, or
        of an earlier release's command.
        """
        persistence = self.workflow.persistence
        name = IOFile(str(file), rule=rule)
        record = persistence.metadata(name)
        inputs = sorted([*job.inputs.values(), str(MARKER)])
        is_of_another = record and (record.code, record.input) != (rule.shellcmd, inputs)
        if is_of_another or persistence._filter_incomplete_keys([str(file)]):
            persistence.cleanup_metadata(name)


def _is_accepted(job: PlannedJob, file: Path) -> bool:
    keeps_shards = job.rule.submission.valid_plan.config.keep_shards
    return keeps_shards and kept.is_accepted(file, job.settings)


class Check:
    """The input function `check` of one rule."""

    def __init__(self, freshness: Freshness, prepare: Callable[[], None]) -> None:
        self._freshness = freshness
        self._prepare = prepare

    def __call__(self, wildcards: Any) -> Any:
        freshness = self._freshness
        if freshness.is_listing_inputs:  # it is one of the inputs that it has asked for
            return []
        self._prepare()
        stale = []
        # On a cluster's node there is nothing to check, since the submitting process has decided.
        for rule in freshness.workflow.rules if freshness.workflow.is_main_process else ():
            # `use rule` can rename a rule, move its outputs, or make a second rule from it.
            if rule.input.get("check") is self and rule.wildcard_names == set(wildcards.keys()):
                stale += freshness.stale_outputs(rule, wildcards)
        return freshness.marker.newer_than(stale) if stale else freshness.marker.unchanged()
