"""Warm workers: processes that run one local job after another.

Importing the libraries and compiling the kernel take longer than most jobs do. A job's command,
jobs/client.py, finds the workers through a socket in a folder that only this user can open.
"""

import ast
import atexit
import json
import os
import selectors
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from snakemake.logging import logger
from snakemake.utils import available_cpu_count

from hookechain.jobs import client

INTERRUPTED = "the job was interrupted"
_SECONDS_TO_SAVE = 20


def _readable(files: list[int], seconds: float | None = None) -> set[int]:
    """`select.select` fails once a process has over a thousand files open."""
    with selectors.DefaultSelector() as selector:
        for file in files:
            selector.register(file, selectors.EVENT_READ)
        return {key.fd for key, _ in selector.select(seconds)}


def _of_status(status: int) -> str:
    causes = {
        -signal.SIGINT: f"{INTERRUPTED}.",
        -signal.SIGTERM: "the job was told to stop.",
        -signal.SIGHUP: "the job was told to stop.",
        -signal.SIGKILL: "the job's process was killed (status -9), perhaps for lack of memory.",
    }
    return causes.get(status, f"the job's process ended with status {status}.")


class _Worker:
    """A runner that waits for jobs. It ends with its input, so also if Snakemake is killed."""

    def __init__(self) -> None:
        self._cause = ""
        command = [sys.executable, "-P", client.RUNNER]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    @property
    def interrupted(self) -> bool:
        return self._process.poll() == -signal.SIGINT or INTERRUPTED in self._cause

    def run(self, request: bytes, connection: socket.socket) -> bool:
        """Run a job, and say whether it succeeded. If the job's command ends first, so does it."""
        requests, replies = self._process.stdin, self._process.stdout
        assert requests
        assert replies
        with suppress(BrokenPipeError):
            requests.write(request)
            requests.flush()
        if replies.fileno() not in _readable([replies.fileno(), connection.fileno()]):
            self._stop()
            return False
        if reply := replies.readline():
            cause = json.loads(reply)
        else:
            cause = _of_status(self._process.wait())
            _append_to_log(request, cause)
        if cause:
            self._cause = cause
            logger.error(f"Error: {cause}")
            self._stop()  # a failure may have left anything behind in it
        return not cause

    def _stop(self) -> None:
        """A stepped shard first saves its progress."""
        self._process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_SECONDS_TO_SAVE)
        self._process.kill()
        self._process.wait()


def _append_to_log(request: bytes, cause: str) -> None:
    folder, _description, _threads, log, *_ = ast.literal_eval(request.decode())
    with suppress(OSError), open(os.path.join(folder, log), "a") as stream:
        stream.write(f"\nError: {cause}\n")


class _Pool:
    """At most one worker for each processor. More would only import the libraries more often."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        # A run that was started in the background ignores Ctrl-C. Its waiting jobs must not go on.
        self._interrupted = False
        self._lock = threading.Lock()
        self._places = threading.Semaphore(available_cpu_count())

    def listen(self, listener: socket.socket) -> None:
        while True:
            connection, _ = listener.accept()
            threading.Thread(target=self._answer, args=[connection], daemon=True).start()

    def _answer(self, connection: socket.socket) -> None:
        with connection, connection.makefile("rb") as stream, suppress(ConnectionError):
            request = stream.readline()
            with self._borrowed() as worker:
                # The client sends nothing more, so a readable socket means that it has gone.
                gone = _readable([connection.fileno()], 0)
                if not (gone or self._interrupted) and worker.run(request, connection):
                    connection.sendall(client.SUCCESS)
                self._interrupted |= worker.interrupted

    @contextmanager
    def _borrowed(self) -> Iterator[_Worker]:
        """The worker that was used last, or a new one."""
        with self._places:
            with self._lock:
                self._idle = [worker for worker in self._idle if worker.alive]
                worker = self._idle.pop() if self._idle else _Worker()
            try:
                yield worker
            finally:
                with self._lock:
                    self._idle.append(worker)


def start() -> None:
    """Offer workers to the jobs of this run, until Snakemake ends."""
    folder = tempfile.mkdtemp(prefix="hookechain-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    address = os.path.join(folder, "workers")
    listener = socket.socket(socket.AF_UNIX)
    try:
        listener.bind(address)
    except OSError as error:  # the path may be too long for a socket
        logger.warning(f"Each job will start Python anew, since {address} cannot be used: {error}")
        return
    listener.listen(socket.SOMAXCONN)
    threading.Thread(target=_Pool().listen, args=[listener], daemon=True).start()
    os.environ[client.WORKERS_VARIABLE] = address
