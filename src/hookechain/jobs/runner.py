"""Run one job as `runner.py THREADS LOG [USAGE]`. With no arguments, be a warm worker.

It is started by its path, and imports the library only once a job's log is open. So the library
need not be installed, and a failing import reaches the log too.
"""

import ast
import errno
import gc
import importlib.util
import json
import logging
import os
import queue
import runpy
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any

_CANNOT_WRITE = errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EACCES, errno.EFBIG
_SECONDS_TO_SAVE = 20


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.set_threshold(50_000)  # by default, looking for garbage takes a tenth of a short job's time
    os.environ["MPLBACKEND"] = "agg"  # a notebook's backend may not exist here
    for library in "OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM":
        os.environ[f"{library}_THREADS"] = "1"  # BLAS's sums depend on the thread count
    sys.stderr.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.captureWarnings(True)
    logging.getLogger("hookechain").setLevel(logging.INFO)


def _import_own_package() -> None:
    """Import this copy of it, without putting its neighbours on another environment's path."""
    if "hookechain" in sys.modules:
        return
    file = Path(__file__).resolve().parents[1] / "__init__.py"
    spec = importlib.util.spec_from_file_location("hookechain", file)
    assert spec
    assert spec.loader
    sys.modules["hookechain"] = package = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)


def _send_output_to(log_file: str) -> None:
    Path(log_file).parent.mkdir(parents=True, exist_ok=True)
    with open(log_file, "wb") as stream:
        os.dup2(stream.fileno(), 1)
        os.dup2(stream.fileno(), 2)


def _part_of(line: str) -> Any:
    """A line of a job's description has the part itself, or names the file that has it."""
    part = ast.literal_eval(line)
    return ast.literal_eval(Path(part).read_text("ascii")) if isinstance(part, str) else part


def _call_script(description: str, threads: int, usage_file: str | None) -> None:
    _import_own_package()
    from hookechain.errors import RunError
    from hookechain.jobs.usage import Meter
    from hookechain.store import recipe
    from hookechain.store.locations import ROOT

    log = logging.getLogger("hookechain")
    meter = Meter()
    script, settings, files = map(_part_of, description.split("\n")[:3])
    log.info("making %s on %d thread(s)", ", ".join(files["outputs"]), threads)
    recipe.check_unchanged(script)
    from hookechain.jobs import take_back
    from hookechain.jobs.job import Job

    job = Job(script, settings, files, threads)
    try:
        if not take_back.has_taken_back(job):
            runpy.run_path(str(ROOT / script["file"]))["main"](job)
            take_back.note_as_computed(job)
    except RunError as error:
        if "case" not in job.options:
            raise
        cause = str(error).removeprefix(f"{settings.get('name')}: ")
        raise RunError(f"in the case {job.options['case']}: {cause}") from None

    usage = meter.read()
    log.info("done in %.1f s; it used %.0f MB at most", usage.seconds, usage.peak_bytes / 1e6)
    if usage_file:
        usage.write(Path(usage_file))


def _run(description: str, threads: str, log_file: str, usage_file: str | None = None) -> str:
    """Run one job with all its output going to its log. Return what stopped it, if anything."""
    try:
        _send_output_to(log_file)
        _call_script(description, int(threads), usage_file)
    except Exception as error:
        if type(error).__module__.startswith("hookechain"):  # written for the user
            cause = str(error)
        elif isinstance(error, OSError) and error.errno in _CANNOT_WRITE:
            folder = os.path.dirname(error.filename or "") or "results"
            cause = f"cannot write in {folder}: {os.strerror(error.errno or 0)}."
        elif isinstance(error, MemoryError):
            cause = f"there is not enough memory. {error}"
        else:
            with suppress(OSError):
                traceback.print_exc()
            cause = f"{type(error).__name__}: {error}"
        with suppress(OSError):  # the log may be on that very disk
            print(f"Error: {cause}", file=sys.stderr, flush=True)
        return cause
    return ""


def _run_one_job() -> None:
    terminal = os.fdopen(os.dup(2), "w", errors="replace")
    cause = _run(os.fsdecode(sys.stdin.buffer.read()), *sys.argv[1:])
    if cause:
        print(f"Error: {cause}", file=terminal, flush=True)
    os._exit(1 if cause else 0)  # every file is closed, and unloading the libraries is slow


def _serve() -> None:
    """Run a job for each line of input, and reply to each with what stopped it, if anything."""
    replies = os.fdopen(os.dup(1), "w")
    requests = queue.SimpleQueue[str]()
    ended = threading.Event()

    def listen() -> None:
        for line in sys.stdin:
            requests.put(line)
        # Snakemake has ended or was killed, so even a running job must stop. A shard saves first.
        ended.set()
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(_SECONDS_TO_SAVE)
        os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        folder, *job = ast.literal_eval(requests.get())
        os.chdir(folder)
        cause = _run(*job)
        with suppress(BrokenPipeError):
            print(json.dumps(cause), file=replies, flush=True)
        if cause or ended.is_set():  # a failure may have left anything behind
            os._exit(1)


if __name__ == "__main__":
    _prepare()
    if sys.argv[1:]:
        _run_one_job()
    else:
        _serve()
