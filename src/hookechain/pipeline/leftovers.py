"""Name the files in results/ that a run did not build or check. They are never deleted."""

import re
from pathlib import Path

from hookechain.pipeline.config import STUDY_PREFIX

_SHOWN = 8
_NOT_RESULTS = {"results/logs", "results/benchmarks", "results/README.md"}


def _unchecked(path: Path, made: set[Path], folders: set[Path]) -> list[Path]:
    if path in made or path.name.startswith(".") or path.as_posix() in _NOT_RESULTS:
        return []
    if path not in folders:
        return [path]
    return [found for child in sorted(path.iterdir()) for found in _unchecked(child, made, folders)]


def notice(files: set[str]) -> str:
    """A line about everything else, given the files of the jobs in the run's graph."""
    made = set(map(Path, files))
    folders = {folder for file in made for folder in file.parents}
    paths = (path.as_posix() for path in _unchecked(Path("results"), made, folders))
    names = list(
        dict.fromkeys(re.sub(f"/{STUDY_PREFIX}[^/]*$", f"/{STUDY_PREFIX}*", p) for p in paths)
    )
    if not names:
        return ""
    more = f" and {len(names) - _SHOWN} more" if len(names) > _SHOWN else ""
    shown = ", ".join(names[:_SHOWN])
    return f"Not part of this run, and perhaps from another config: {shown}{more}\n"
