"""Where the workflow, the reference run and a run's own notes are."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the workflow inside the package; a clone has it at the top.
ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
REFERENCE = PACKAGE / "data" / "reference.parquet"
# Under the working folder. All of it may be deleted between runs.
STATE = Path(".snakemake/hookechain")


def experiment_folder(output: Path) -> Path:
    """Of one of an experiment's results. A shard is named by its number, and lies a level lower."""
    return output.parents[1] if output.stem.isdigit() else output.parent


def beside_shard(shard: Path, kind: str) -> Path:
    """A shard's "checkpoints" or "states", in which each fingerprint has a folder."""
    return experiment_folder(shard) / kind / shard.stem
