"""Keep local jobs' processes alive: importing and compiling take longer than most jobs do."""

import json
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Lock, Timer, main_thread

from hookechain.errors import RunError

RUNNER = str(Path(__file__).with_name("runner.py"))


class Worker:
    """A runner that waits for jobs. It ends with its input, so also if Snakemake is killed."""

    def __init__(self) -> None:
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self.process = subprocess.Popen([sys.executable, "-P", RUNNER], **pipes)  # type: ignore[call-overload]
        self.libraries = set[str]()

    def run(self, ticket: str, threads: int, log: str) -> None:
        self.process.stdin.write(json.dumps([ticket, str(threads), log]).encode() + b"\n")
        self.process.stdin.flush()
        if not self.process.stdout.readline():
            cause = self.process.communicate()[1].decode(errors="replace").strip()
            if (status := self.process.returncode) == -2:
                raise KeyboardInterrupt
            raise RunError(cause or f"Error: the job's process ended with status {status}.")


class Workers:
    def __init__(self) -> None:
        self._idle: list[Worker] = []
        self._lock = Lock()
        self._reminder: Timer | None = None

    @contextmanager
    def lend(self, libraries: set[str]) -> Iterator[Worker]:
        """An idle worker, if possible one that has loaded these libraries, or else a new one."""

        def fit(worker: Worker) -> tuple[bool, int]:  # a compiled kernel is worth most
            alike = ("numba" in worker.libraries) == ("numba" in libraries)
            return alike, len(worker.libraries & libraries)

        with self._lock:
            self._idle = [worker for worker in self._idle if worker.process.poll() is None]
            self._idle.sort(key=fit)
            worker = self._idle.pop() if self._idle else Worker()
        worker.libraries |= libraries
        try:
            yield worker
        except KeyboardInterrupt:
            self._remind()
            raise
        with self._lock:
            self._idle.append(worker)

    def _remind(self) -> None:
        """If the main thread missed the interrupt, Snakemake would wait for this job for ever."""
        with self._lock:
            if self._reminder is None:
                self._reminder = Timer(2, signal.pthread_kill, (main_thread().ident, signal.SIGINT))
                self._reminder.daemon = True
                self._reminder.start()

    def close(self) -> None:
        if self._reminder:
            self._reminder.cancel()
        while self._idle:
            self._idle.pop().process.communicate()
