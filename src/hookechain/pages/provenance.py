"""Where a report came from."""

import json
import platform
import subprocess
from collections import Counter
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, distribution, version
from pathlib import Path

import pandas as pd

from hookechain import __version__
from hookechain.analysis.sweeps import metadata_of_cases
from hookechain.store.recipe import LIBRARIES
from hookechain.store.spec import Settings

_CLONE = Path(__file__).resolve().parents[3]
_MOST_VALUES = 12


def _commit() -> str:
    if (_CLONE / ".git").exists() and (_CLONE / "src" / "hookechain").is_dir():
        command = ["git", "describe", "--always", "--abbrev=40", "--exclude=*", "--dirty=, edited"]
        with suppress(OSError, subprocess.CalledProcessError):
            return subprocess.check_output(
                command, cwd=_CLONE, text=True, stderr=subprocess.DEVNULL
            ).strip()
    with suppress(PackageNotFoundError, KeyError):  # pip notes the commit of a git URL
        origin = json.loads(distribution("hookechain").read_text("direct_url.json") or "{}")
        return str(origin["vcs_info"]["commit_id"])
    return "unknown: neither run from a git clone nor installed from a git URL"


def cpu() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def provenance() -> dict[str, str]:
    libraries = ("snakemake", *LIBRARIES, "matplotlib")
    return {
        "hookechain": __version__,
        "commit": _commit(),
        "Python": platform.python_version(),
        "libraries": ", ".join(f"{name} {version(name)}" for name in libraries),
        "CPU": f"{cpu()} ({platform.machine()})",
    }


def swept_values(sweep: Settings) -> str:
    """A sweep in one line. `cases` has the values of the swept keys in each case."""
    cases = sweep["cases"]
    parts = ["1 case" if len(cases) == 1 else f"{len(cases)} cases"]
    for key in cases[0]:
        values = list(dict.fromkeys(str(case[key]) for case in cases))
        if len(values) > _MOST_VALUES:
            values[_MOST_VALUES - 2 : -1] = ["…"]
        parts.append(f"{key} = {', '.join(values)}")
    return "; ".join(parts)


def kept_shards(md: pd.DataFrame | None) -> list[str]:
    """Whose shards an MD table holds beside today's, in words. It may be a sweep's."""
    if md is None:
        return []
    counts = Counter[str]()
    for about in metadata_of_cases(md).values() or [md.attrs]:
        for maker in about.get("kept_shards", ()):
            versions = ", ".join(
                f"{name} {maker['versions'][name]}" for name in ("hookechain", "numpy", "numba")
            )
            counts[f"code {maker['code'][:12]}, {versions}"] += len(maker["shards"])
    return [f"{count:,} of its shards were kept from {maker}" for maker, count in counts.items()]
