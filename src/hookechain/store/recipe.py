"""The fingerprint of a result: a digest of the code, the settings and the inputs that make it.

A job writes it into its outputs' seals. Planning computes it again, and a result that holds another
one is stale.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypedDict

from hookechain.errors import RunError
from hookechain.store import seal
from hookechain.store.code import code_of, digest
from hookechain.store.locations import ROOT

# Users may delete these to save space, so no fingerprint can depend on their seals.
_DELETABLE = re.compile(r".*/(response|shards/\d+)\.parquet")

installed = cache(version)

LIBRARIES = ("numpy", "scipy", "numba", "pandas", "pyarrow")


class Script(TypedDict):
    """What a job runs, as it was when the run was planned."""

    file: str  # from the workflow's root
    code: dict[str, str]  # the digest of each script that counts, with all that it imports
    libraries: dict[str, str]  # the version of each library that counts


def describe(files: Iterable[str], version_of: Callable[[str], str] = installed) -> Script:
    """The first of these scripts is the one to run. The code of the others counts too."""
    code = {}
    libraries = set[str]()
    for file in files:
        code[file], used = code_of(ROOT / file)
        libraries.update(used)
    versions = {name: version_of(name) for name in sorted(libraries)}
    return Script(file=next(iter(code)), code=code, libraries=versions)


def libraries_of(settings: Any) -> list[str]:
    """Those that only some problems use, beside the ones that a script always does."""
    problem = settings.get("problem", {})
    distribution = problem.get("velocities", {}).get("distribution")
    return ["scipy"] if distribution == "normal" or problem.get("start") == "thermal" else []


def check_unchanged(script: Script) -> None:
    """Stop a job that would not run what was planned."""
    now = describe(script["code"])
    for file, planned in script["code"].items():
        if now["code"][file] != planned:
            name = Path(file).stem
            raise RunError(
                f"the code of {name} changed after this run was planned: start it again."
            )
    for name, planned in script["libraries"].items():
        if installed(name) != planned:
            raise RunError(
                f"this job has {name} {installed(name)}, but the run was planned with {planned}: "
                "start it again, with the same libraries on every node."
            )


def inputs_by_name(named: Iterable[tuple[str, Any]]) -> dict[str, str]:
    """From a rule's `input.items()`. The files of a list are called `name/0`, `name/1`, …"""
    files = {}
    for name, value in named:
        if isinstance(value, str):
            files[name] = str(value)
        else:
            files.update({f"{name}/{index}": str(file) for index, file in enumerate(value)})
    return files


def fingerprint(
    script: Script,
    settings: Any,
    inputs: Mapping[str, str],
    fingerprint_of: Callable[[Path], str | None] = seal.fingerprint_in,
) -> str:
    """No path or date enters it, so results can be moved and copied.

    An input with no seal, such as a file of the user's, is left to Snakemake's own checks.
    """
    seals = {}
    for name, file in inputs.items():
        if not _DELETABLE.fullmatch(file) and (found := fingerprint_of(Path(file))):
            seals[name] = found
    return digest([list(script["code"].values()), script["libraries"], settings, seals])
