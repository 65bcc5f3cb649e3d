"""How much memory this process may take."""

import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from hookechain.errors import InputError
from hookechain.methods.md.ensemble import Ensemble

_MEMBERSHIPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")
# By the controller's name, which version 2 of cgroups leaves empty.
_LIMIT_FILES = {"": "memory.max", "memory": "memory.limit_in_bytes"}


def _limits_of_groups() -> Iterator[int]:
    """A container or a cluster's job is in a cgroup, and the limit of each group above it holds."""
    memberships = _MEMBERSHIPS.read_text().splitlines() if _MEMBERSHIPS.exists() else []
    for _, controller, path in (line.split(":", 2) for line in memberships):
        group = Path(path.lstrip("/"))
        for each in (group, *group.parents) if controller in _LIMIT_FILES else ():
            with suppress(OSError, ValueError):  # the file is missing, or says "max"
                yield int((_GROUPS / controller / each / _LIMIT_FILES[controller]).read_text())


def free_bytes() -> int:
    """The least that the machine, the cgroups and `ulimit` leave to it."""
    used = psutil.Process().memory_info()
    rooms = [psutil.virtual_memory().available, *(most - used.rss for most in _limits_of_groups())]
    if (most := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        rooms.append(most - used.vms)
    return int(max(min(rooms), 0))


def check_buffer(ensemble: Ensemble, threads: int = 1) -> None:
    """Each thread remembers the samples of its own batch."""
    if (needed := threads * ensemble.bytes_of_buffer) and needed > (free := free_bytes()):
        raise InputError(
            f"the longest lag needs a buffer of {needed / 1e9:,.1f} GB, and {free / 1e9:,.1f} GB "
            "of memory are free. Take a shorter lag, fewer particles or a longer `every`",
            "origins",
        )
