"""Where the workflow, the reference run and a run's own notes are."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the workflow inside the package; a clone has it at the top.
ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
REFERENCE = PACKAGE / "data" / "reference.parquet"
# Under the working folder. All of it may be deleted between runs.
STATE = Path(".snakemake/hookechain")
