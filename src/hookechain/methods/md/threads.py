"""Spread an engine's work over threads, without changing the order of its results."""

import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


@contextmanager
def in_order(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int, engine: object = None
) -> Iterator[Iterator[Result]]:
    """`map`. It queues only a few items ahead, so memory does not grow with them.

    After an error or an interrupt the engine is cancelled, so that no thread runs on for long.
    """
    if threads == 1:
        yield map(work, items)
        return
    pool = ThreadPoolExecutor(threads)
    waiting = iter(items)

    def results() -> Iterator[Result]:
        queued = deque(pool.submit(work, item) for item in islice(waiting, 2 * threads))
        while queued:
            yield queued.popleft().result()
            queued.extend(pool.submit(work, item) for item in islice(waiting, 1))

    try:
        yield results()
    except BaseException:
        getattr(engine, "cancel", lambda: None)()
        raise
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """An interrupt waits until this is over. Inside LLVM's compiler it could crash the process."""
    before = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(before):
        yield
        return
    caught = []

    def remember(number: int, _frame: object) -> None:
        caught.append(number)

    signal.signal(signal.SIGINT, remember)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
        if caught:
            signal.raise_signal(signal.SIGINT)
