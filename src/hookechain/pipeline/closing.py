"""The lines that end a run: its verdicts or overviews, and what it does not vouch for."""

import re
from pathlib import Path

from hookechain.jobs import seal
from hookechain.pipeline.config import STUDY_PREFIX

_SHOWN = 8
_NOT_RESULTS = {"results/logs", "results/benchmarks", "results/README.md"}


def _unchecked(path: Path, made: set[Path], folders: set[Path]) -> list[Path]:
    if path in made or path.name.startswith(".") or path.as_posix() in _NOT_RESULTS:
        return []
    if path not in folders or not path.exists():
        return [path] if path.exists() else []
    return [found for child in sorted(path.iterdir()) for found in _unchecked(child, made, folders)]


def _leftovers(files: set[str]) -> list[str]:
    """A line about the rest of results/, which is never deleted."""
    made = set(map(Path, files))
    folders = {
        folder for parent in {f.parent for f in made} for folder in (parent, *parent.parents)
    }
    paths = (path.as_posix() for path in _unchecked(Path("results"), made, folders))
    names = list(
        dict.fromkeys(re.sub(f"/{STUDY_PREFIX}[^/]*$", f"/{STUDY_PREFIX}*", p) for p in paths)
    )
    more = f" and {len(names) - _SHOWN} more" if len(names) > _SHOWN else ""
    shown = ", ".join(names[:_SHOWN])
    return [f"Not part of this run, and perhaps from another config: {shown}{more}\n"] * bool(names)


def _warnings(made: set[str]) -> list[str]:
    """Those of the solutions, but not of the studies, which go out of range on purpose."""
    pattern = rf"results/experiments/(?!{STUDY_PREFIX})([^/]+)/(exact|continuum|corrected)\.parquet"
    files = filter(None, (re.fullmatch(pattern, file) for file in sorted(made)))
    return [f"Warning: {m[1]}: {text}." for m in files for text in seal.warnings_in(Path(m[0]))]


def _text(file: str) -> str:
    return seal.removed(Path(file).read_bytes(), ".txt")[0].decode()


def lines(made: set[str], overviews: bool, verified: bool) -> str:
    """`made` are the files of the jobs in the run's graph."""
    found = _leftovers(made) + _warnings(made)
    for folder in "results", "results/open_questions":
        if f"{folder}/report.html" in made:
            texts = (f"{folder}/{name}.txt" for name in ("verdicts", "reference"))
            found += [_text(file) for file in texts if file in made]
            found.append(f"Report: {Path(folder, 'report.html').resolve()}")
    if overviews:
        found += sorted(f"Overview: {file}" for file in made if file.endswith("overview.png"))
    return "\n".join(found + ["Verified."] * verified)
