"""Run a job as `runner.py TICKET THREADS LOG`, or with no arguments one for each line of input.

It is started by its path, and imports the library only once a job's log is open. So the library
need not be installed, and a failing import reaches the log too.
"""

import importlib.util
import json
import logging
import os
import re
import runpy
import signal
import sys
import time
import traceback
from pathlib import Path


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    os.environ["MPLBACKEND"] = "agg"  # a notebook's backend may not exist here
    for library in "OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM":
        os.environ[f"{library}_THREADS"] = "1"  # BLAS's sums depend on the thread count
    sys.stderr.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.captureWarnings(True)
    logging.getLogger("hookechain").setLevel(logging.INFO)


def _import_own_package() -> None:
    """This copy of it, without putting its neighbours on the path of another environment."""
    file = Path(__file__).resolve().parents[1] / "__init__.py"
    spec = importlib.util.spec_from_file_location("hookechain", file)
    if "hookechain" not in sys.modules and spec and spec.loader:
        spec.loader.exec_module(
            sys.modules.setdefault("hookechain", importlib.util.module_from_spec(spec))
        )


def _peak_memory() -> str:
    """Linux knows the true one, which a benchmark's samples can miss."""
    status = Path("/proc/self/status")
    found = re.search(rb"VmHWM:\s*(\d+)", status.read_bytes()) if status.exists() else None
    return f"; this process has used {int(found[1]) * 1024 / 1e6:.0f} MB at most" if found else ""


def run(ticket_file: str, threads: str, log_file: str) -> str:
    """Run one job with all its output going to its log. Return what stopped it, if anything."""
    with open(log_file, "wb") as stream:
        os.dup2(stream.fileno(), 1)
        os.dup2(stream.fileno(), 2)
    log, started = logging.getLogger("hookechain"), time.monotonic()
    try:
        _import_own_package()
        from hookechain.jobs.ticket import Ticket

        ticket = Ticket.read(Path(ticket_file))
        log.info("making %s on %s thread(s)", ", ".join(ticket.outputs), threads)
        ticket.check()
        from hookechain.jobs.job import Job

        runpy.run_path(ticket.script)["main"](Job(ticket, int(threads)))
    except Exception as error:
        cause = str(error)
        if not type(error).__module__.startswith("hookechain"):
            traceback.print_exc()
            cause = f"{type(error).__name__}: {error}"
        print(f"Error: {cause}", file=sys.stderr, flush=True)
        return cause
    log.info("done in %.1f s%s", time.monotonic() - started, _peak_memory())
    return ""


def main() -> None:
    _prepare()
    replies, terminal = (os.fdopen(os.dup(n), "w", errors="replace") for n in (1, 2))
    for job in [sys.argv[1:]] if sys.argv[1:] else map(json.loads, sys.stdin):
        if cause := run(*job):
            print(f"Error: {cause}", file=terminal, flush=True)
            os._exit(1)  # a failure may have left anything behind
        if not sys.argv[1:]:
            print(file=replies, flush=True)
    os._exit(0)  # every file is closed, and unloading the libraries is slow


if __name__ == "__main__":
    main()
