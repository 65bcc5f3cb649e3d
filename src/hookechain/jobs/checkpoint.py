"""A stepped shard's progress on the disk: its finished batches' sums, and each running batch."""

import logging
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hookechain.errors import RunError, only_words
from hookechain.jobs.kept_state import KeptState
from hookechain.methods.md.moments import Moments
from hookechain.methods.md.saving import Saver, State
from hookechain.store import files

log = logging.getLogger(__name__)
_SECONDS_TO_SAVE = 120  # before a time limit, but at most a fifth of a short turn
_CAUSES = {0: "near its time limit", signal.SIGINT: "interrupted"}


class Checkpoint(Saver):
    """It saves every so many seconds, and before a signal or its time limit stops the job."""

    def __init__(
        self, folder: Path, seconds: float, kept: KeptState | None = None, limit: float = math.inf
    ) -> None:
        # An extension's sums lack the early rows, so they are of no use to a run from t = 0.
        self._folder = folder / (kept.origin if kept else "from-0")
        self._seconds = seconds
        self._kept = kept
        self._started = time.monotonic()
        self._last_moment = self._started + max(limit - _SECONDS_TO_SAVE, 0.8 * limit)
        self._signal = 0
        self._changed = threading.Condition()
        self._running: dict[range, int] = {}  # the period in which each was begun or last saved
        self._sums: tuple[Moments | None, int] = None, 0
        self._saved_batches = self._saved_period = 0
        self._summed: list[range] = []  # whose own files can go once the sums are saved

    @contextmanager
    def on_signals(self) -> Iterator[None]:
        """While this lasts, a signal stops the job only once every batch is saved."""
        stopping = [signal.SIGTERM, signal.SIGINT, signal.SIGHUP]
        heeded = [number for number in stopping if signal.getsignal(number) != signal.SIG_IGN]
        before = {number: signal.signal(number, self.stop) for number in heeded}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    def stop(self, number: int, _frame: object = None) -> None:
        self._signal = number

    def by_origin(self, realizations: range) -> list[range]:
        stop = max(self._kept.going_on.stop if self._kept else 0, realizations.start)
        return list(filter(None, [range(realizations.start, stop), range(stop, realizations.stop)]))

    def since(self, batch: range) -> int:
        return self._kept.since(batch) if self._kept else 0

    def sums(self) -> tuple[Moments | None, int]:
        if saved := self._load("sums"):
            self._saved_batches = int(saved.pop("batches"))
            sums = Moments.of_sums(int(saved["realizations"]), saved, float(saved["energy_drift"]))
            self._sums = sums, self._saved_batches
            log.info("going on from a checkpoint with %d realizations", sums.realizations)
        return self._sums

    @contextmanager
    def running(self, batch: range) -> Iterator[State | None]:
        self._stop_if_asked(batch)
        with self._changed:
            self._running[batch] = self._period()
        try:
            yield self._start_of(batch)
        finally:
            self._leave(batch)

    def pause(self, batch: range, state: Callable[[], State]) -> None:
        stopping = self._must_stop
        period = self._period()
        if stopping or period > self._running[batch]:
            self._running[batch] = period
            saved = state()
            self._save(f"batch-{batch.start}", saved)
            self._save_sums()
            log.info("saved %s at step %d", _named(batch), saved["step"][0])
        if stopping:
            self._stop_if_asked(batch)

    def arrived(self, batch: range, state: Callable[[], State]) -> None:
        if self._kept:
            self._kept.keep(batch, state())

    def summed(self, batch: range, sums: Moments) -> None:
        if self._kept:
            self._kept.summed(batch, sums)
        with self._changed:
            self._sums = sums, self._sums[1] + 1
            self._summed.append(batch)
        if self._must_stop or self._period() > self._saved_period:
            self._save_sums()

    def _start_of(self, batch: range) -> State | None:
        if saved := self._load(f"batch-{batch.start}"):
            log.info("%s go on from a checkpoint at step %d", _named(batch), saved["step"][0])
            return saved
        return self._kept.start_of(batch) if self._kept else None

    def _leave(self, batch: range) -> None:
        with self._changed:
            self._running.pop(batch, None)
            self._changed.notify_all()

    @property
    def _must_stop(self) -> bool:
        return bool(self._signal) or time.monotonic() > self._last_moment

    def _period(self) -> int:
        """How many times a checkpoint has fallen due."""
        return int((time.monotonic() - self._started) / self._seconds)

    def _stop_if_asked(self, batch: range) -> None:
        if not self._must_stop:
            return
        self._leave(batch)
        with self._changed:  # the first error would cancel the other threads before they have saved
            self._changed.wait_for(lambda: not self._running)
        self._save_sums()
        how = _CAUSES.get(self._signal, "told to stop")
        raise RunError(f"the job was {how}. It has saved its progress, and will go on from there.")

    def _save_sums(self) -> None:
        with self._changed:
            sums, batches = self._sums
            self._saved_period = self._period()
            if sums is None or batches == self._saved_batches:
                return
            self._save("sums", sums._asdict() | {"batches": batches})
            self._saved_batches = batches
            while self._summed:
                self._file(f"batch-{self._summed.pop().start}").unlink(missing_ok=True)

    def _file(self, name: str) -> Path:
        return self._folder / f"{name}.npz"

    def _save(self, name: str, values: State) -> None:
        with suppress(FileNotFoundError):  # a twin of this job has finished, and cleared the folder
            files.save_arrays(self._file(name), values)

    def _load(self, name: str) -> State | None:
        saved = files.load_arrays(self._file(name))
        if saved is None and self._file(name).exists():
            log.info("the checkpoint %s is damaged, so its steps are taken again", self._file(name))
        return saved


@only_words
def _named(batch: range) -> str:
    return f"realizations {batch[0]} to {batch[-1]}"
