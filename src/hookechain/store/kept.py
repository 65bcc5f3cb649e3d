"""Costly work is filed under its fingerprint, in its experiment's folder `kept`.

Snakemake deletes a rule's output before it reruns the job. The filed name outlives that, and a job
looks for it before it computes anything. Only `hookechain clean` deletes it.
"""

from contextlib import suppress
from pathlib import Path

from hookechain.errors import RunError
from hookechain.store import files, parquet, seal
from hookechain.store.code import digest
from hookechain.store.earlier_releases import changed_meaning, has_settings, is_stepped_shard
from hookechain.store.locations import experiment_folder
from hookechain.store.spec import Settings


def place(output: Path, fingerprint: str) -> Path:
    return experiment_folder(output) / "kept" / f"{output.stem}-{fingerprint}.parquet"


def all_of(output: Path) -> list[Path]:
    """What is filed for this output under any fingerprint."""
    pattern = place(output, "*")
    return sorted(pattern.parent.glob(pattern.name))


def file_if_missing(output: Path) -> None:
    """File a result that an earlier release made, or that was copied here."""
    fingerprint = seal.fingerprint_in(output)
    if fingerprint is None:
        try:
            parquet.read_metadata(output)
        except RunError:  # it is damaged
            return
        fingerprint = digest(output.read_bytes())  # the first release had no fingerprints
    if not place(output, fingerprint).exists():
        files.link(output, place(output, fingerprint))


def is_of_settings(file: Path, settings: Settings) -> bool:
    """Whether it is a stepped shard with these settings, whatever code has made it."""
    if not is_stepped_shard(settings):
        return False
    try:
        return has_settings(parquet.read_metadata(file), settings)
    except RunError:
        return False


def steps_of_shards(output: Path, settings: Settings) -> set[float]:
    """Of the stepped shards that have these settings but for their step."""
    steps = set()
    for file in (output, *all_of(output)) if is_stepped_shard(settings) else ():
        with suppress(RunError):
            about = parquet.read_metadata(file)
            step = about["settings"]["time_step"]
            if has_settings(about, settings | {"time_step": step}):
                steps.add(step)
    return steps


def why_not_accepted(shard: Path) -> str | None:
    """Why even `keep_shards` cannot use a shard that has today's settings."""
    about = parquet.read_metadata(shard)
    if not about.get("sealed"):
        return "its shards are of the first release, which gave them no seal to check"
    return changed_meaning(about["settings"]["problem"], about["versions"]["hookechain"])


def is_accepted(shard: Path, settings: Settings) -> bool:
    """By `keep_shards`."""
    return is_of_settings(shard, settings) and not why_not_accepted(shard)


def find(output: Path, fingerprint: str, settings: Settings, any_code: bool) -> Path | None:
    """The filed work that can stand for this output, if there is any that is whole."""
    if seal.fingerprint_in(place(output, fingerprint), whole=True) == fingerprint:
        return place(output, fingerprint)
    for file in all_of(output) if any_code else ():
        if is_accepted(file, settings) and seal.fingerprint_in(file, whole=True):
            return file
    return None
