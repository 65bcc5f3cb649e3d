"""Where a report came from, and how its settings differ from the paper's."""

import platform
import subprocess
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from hookechain import __version__
from hookechain.jobs.job import LIBRARIES
from hookechain.jobs.spec import Settings, encode_problem
from hookechain.model.value import flattened
from hookechain.paper import settings as paper

_CLONE = Path(__file__).resolve().parents[3]
_MOST_VALUES = 12


def _commit() -> str:
    if (_CLONE / ".git").exists() and (_CLONE / "src" / "hookechain").is_dir():
        command = ["git", "describe", "--always", "--abbrev=40", "--exclude=*", "--dirty=, edited"]
        with suppress(OSError, subprocess.CalledProcessError):
            return subprocess.check_output(
                command, cwd=_CLONE, text=True, stderr=subprocess.DEVNULL
            ).strip()
    return "unknown: not run from a git clone"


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


def departures(experiments: dict[str, Settings]) -> list[tuple[str, Any, Any]]:
    """(key, this run's value, the paper's) for each setting that differs."""
    found: list[tuple[str, Any, Any]] = []
    sampling = {"realizations": paper.REALIZATIONS, "time_step": paper.TIME_STEP}
    for name, problem in paper.EXPERIMENTS.items():
        if name not in experiments:
            found.append((name, "not run, or swept", "run"))
            continue
        run = experiments[name]
        ours = dict(flattened(run["problem"])) | {key: run.get(key, "no MD") for key in sampling}
        theirs = dict(flattened(encode_problem(problem))) | sampling
        found += [
            (f"{name}.{key}", ours.get(key, "not set"), theirs.get(key, "not set"))
            for key in theirs | ours
            if ours.get(key) != theirs.get(key)
        ]
        absent = [method for method in ("exact", "continuum") if method not in run["methods"]]
        found += [(f"{name}: {method}", "not run", "run") for method in absent]
    return found + [
        (name, "added", "absent") for name in experiments if name not in paper.EXPERIMENTS
    ]
