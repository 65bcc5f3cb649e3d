"""`hookechain clean`: the only thing that deletes filed work."""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from humanfriendly import format_size

from hookechain.jobs.extension import ABOUT
from hookechain.store import planned
from hookechain.store.locations import experiment_folder


def _unplanned_in(folder: Path, fingerprints: dict[str, str]) -> Iterator[Path]:
    """Of an experiment or of one case. Its results' fingerprints are given by their stems."""
    for file in folder.glob("kept/*.parquet"):
        stem, _, fingerprint = file.stem.rpartition("-")
        if fingerprints.get(stem) != fingerprint:
            yield file
    for path in folder.glob("checkpoints/*/*"):
        if fingerprints.get(path.parent.name) != path.name:
            yield path
    for path in folder.glob("states/*/*"):
        wanted = fingerprints.get(path.parent.name)
        # A shard that is still to be made may go on from any of its earlier states.
        is_awaited = wanted and not (
            (path.parent / wanted / ABOUT).exists()
            or (folder / "kept" / f"{path.parent.name}-{wanted}.parquet").exists()
        )
        if wanted != path.name and not is_awaited:
            yield path


def unplanned(results: Path) -> Iterator[Path]:
    """The filed work that its own experiment's last run did not plan."""
    for record in sorted(results.glob(f"experiments/*/{planned.FILE}")):
        top = record.parent
        by_folder: dict[Path, dict[str, str]] = {}
        for name, fingerprint in planned.read(top).fingerprints.items():
            file = top / name
            by_folder.setdefault(experiment_folder(file), {})[file.stem] = fingerprint
        for folder in top, *sorted(top.glob("cases/*")):
            yield from sorted(_unplanned_in(folder, by_folder.get(folder, {})))


def size_of(path: Path) -> int:
    files = path.rglob("*") if path.is_dir() else [path]
    return sum(file.stat().st_size for file in files if file.is_file())


def clean(results: Path, is_confirmed: bool) -> None:
    sizes = {path: size_of(path) for path in unplanned(results)}
    if not sizes:
        print(f"{results} holds no filed work that is out of use.")
        return
    for path, size in sizes.items():
        print(f"{format_size(size):>10}  {path}")
    total = format_size(sum(sizes.values()))
    if not is_confirmed:
        print(f"Delete this work, {total} in all? [y/N] ", end="", flush=True)
        if sys.stdin.readline().strip().lower() not in ("y", "yes"):
            print("\nNothing was deleted.")
            return
    for path in sizes:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
    print(f"Deleted {total}.")
