"""Where the workflow, the reference run and a run's own notes are."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the workflow inside the package; a clone has it at the top.
ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
REFERENCE = PACKAGE / "data" / "reference.parquet"
# Under the working folder. All of it may be deleted between runs.
STATE = Path(".snakemake/hookechain")


def beside_shard(shard: Path, kind: str) -> Path:
    """A shard's folder of "checkpoints" or "states". Snakemake would delete a declared output."""
    return shard.parent.parent / kind / shard.stem


def spare_of(shard: Path) -> Path:
    """Where a finished shard waits while the rest of its job group is tried again."""
    return beside_shard(shard, "checkpoints") / "finished"


def cases_file(sweep: Path) -> Path:
    """In a sweep's folder: its cases, so that the finished ones can be read without the rest."""
    return sweep / ".cases.json"
