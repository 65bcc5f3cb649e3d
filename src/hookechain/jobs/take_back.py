"""Before a job of MD computes anything, it looks for its result among the filed work."""

import logging
from pathlib import Path

from hookechain.jobs.job import Job
from hookechain.store import files, kept

log = logging.getLogger(__name__)


def _receipt(job: Job) -> Path | None:
    """A forced job is computed once in its run, however often its group is tried again."""
    return Path(job.options["forced"], job.fingerprint) if "forced" in job.options else None


def has_taken_back(job: Job) -> bool:
    receipt = _receipt(job)
    if not job.options.get("filed") or (receipt and not receipt.exists()):
        return False
    (output,) = job.outputs
    any_code = job.options.get("keep_shards", False)
    found = kept.find(job.folder / output, job.fingerprint, job.settings, any_code)
    if found:
        log.info("it was computed before, and is taken back from %s", found)
        files.link(found, output)
        output.touch()
    return found is not None


def note_as_computed(job: Job) -> None:
    if receipt := _receipt(job):
        receipt.parent.mkdir(parents=True, exist_ok=True)
        receipt.touch()
