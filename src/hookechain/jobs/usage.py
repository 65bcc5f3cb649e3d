"""A job's own time and memory.

Snakemake's `benchmark:` would measure the client, which only waits while a worker computes.
"""

import re
import resource
import sys
import time
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

_MEBIBYTE = 2**20


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_bytes: int  # in a warm worker, this includes the libraries that earlier jobs loaded

    def write(self, file: Path) -> None:
        """In the columns and units of Snakemake's benchmarks. NA stands for not measured."""
        row = {
            "s": f"{self.seconds:.4f}",
            "h:m:s": str(timedelta(seconds=int(self.seconds))),
            "max_rss": f"{self.peak_bytes / _MEBIBYTE:.2f}",
            **dict.fromkeys(("max_vms", "max_uss", "max_pss", "io_in", "io_out"), "NA"),
            "mean_load": f"{100 * self.cpu_seconds / self.seconds:.2f}",
            "cpu_time": f"{self.cpu_seconds:.2f}",
        }
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text("\t".join(row) + "\n" + "\t".join(row.values()) + "\n")


def _peak_bytes() -> int:
    with suppress(OSError):
        if found := re.search(rb"VmHWM:\s*(\d+)", Path("/proc/self/status").read_bytes()):
            return 1024 * int(found[1])
    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


class Meter:
    """Measures this process from now on."""

    def __init__(self) -> None:
        with suppress(OSError):  # Linux can forget the peak of an earlier job
            Path("/proc/self/clear_refs").write_text("5")
        self._wall = time.monotonic()
        self._cpu = time.process_time()

    def read(self) -> Usage:
        return Usage(time.monotonic() - self._wall, time.process_time() - self._cpu, _peak_bytes())
