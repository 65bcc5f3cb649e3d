"""Where the workflow and the reference run are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the workflow inside the package; a clone has it at the top.
ROOT = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parents[1]
REFERENCE = _PACKAGE / "data" / "reference.parquet"
