"""Who is running in this folder. Snakemake's lock outlives a killed run, and this one does not."""

import fcntl
import os
import socket
from contextlib import suppress
from pathlib import Path

from hookechain.store.locations import STATE

_FOLDER = STATE / "owners"


def claim() -> None:
    """Until this process ends. Runs with different targets may share a folder."""
    with suppress(OSError):  # not every file system has locks
        _FOLDER.mkdir(parents=True, exist_ok=True)
        living()
        name = f"process {os.getpid()} on {socket.gethostname()}"
        fcntl.flock(os.open(_FOLDER / name, os.O_CREAT | os.O_RDWR), fcntl.LOCK_EX | fcntl.LOCK_NB)


def living(folder: Path = Path()) -> list[str]:
    """The runs that are alive, in words. The files of the others are deleted."""
    found = []
    for file in (folder / _FOLDER).glob("process *"):
        with suppress(OSError), file.open("rb+") as stream:
            try:
                fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
                file.unlink()
            except BlockingIOError:
                found.append(file.name)
    return found
