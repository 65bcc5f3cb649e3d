"""A cluster's job that ended early gets another turn, as long as its shards make progress."""

import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

from hookechain.jobs import seal
from hookechain.jobs.locations import beside_shard, spare_of
from hookechain.pipeline.stepped_shards import is_stepped_shard

# What the checkpoints of each job's shards were when it was submitted.
_at_submission: dict[Any, set[tuple[Path, int]]] = {}


def _shards_of(job: Any) -> list[Path]:
    """A group has several."""
    return [Path(file) for file in job.output if Path(file).parent.name == "shards"]


def _progress(job: Any) -> set[tuple[Path, int]]:
    found = set()
    for shard in _shards_of(job):
        for file in beside_shard(shard, "checkpoints").glob("*.npz"):
            with suppress(OSError):
                found.add((file, file.stat().st_mtime_ns))
        if spare_of(shard).exists():
            found.add((shard, 0))
    return found


def begin(job: Any) -> None:
    _at_submission[job] = _progress(job)


def has_earned_another(job: Any) -> bool:
    """Also set a group's finished shards aside, since Snakemake deletes them before a retry."""
    for shard in _shards_of(job):
        is_stepped = seal.fingerprint_in(shard) and is_stepped_shard(seal.settings_in(shard))
        if is_stepped and job.is_group() and job.restart_times:
            spare_of(shard).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(shard, spare_of(shard))
    return bool(job.restart_times and _progress(job) - _at_submission.get(job, set()))
