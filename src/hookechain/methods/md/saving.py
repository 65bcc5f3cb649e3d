"""The hook by which a job saves an ensemble's progress, and hands it back to go on from."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from hookechain.methods.md.moments import Moments

# Some realizations at one time, as arrays by name. A stepper gives it, and takes it back.
State = dict[str, Any]


class Saver:
    """This one keeps nothing. A batch is named by its realizations, and may run on any thread."""

    def by_origin(self, realizations: range) -> list[range]:
        """Those that go on from an earlier run, if there are any, and then the others."""
        return [realizations]

    def since(self, batch: range) -> int:
        """The step from which this batch of an earlier run is extended."""
        return 0

    def sums(self) -> tuple[Moments | None, int]:
        """Those of the first batches, and how many these are."""
        return None, 0

    @contextmanager
    def running(self, batch: range) -> Iterator[State | None]:
        """Lasts while this batch is stepped, and gives its state to go on from. None is t = 0."""
        yield None

    def pause(self, batch: range, state: Callable[[], State]) -> None:
        """The batch is between two legs."""

    def arrived(self, batch: range, state: Callable[[], State]) -> None:
        """The batch is where a later run can go on from."""

    def summed(self, batch: range, sums: Moments) -> None:
        """This batch too is now in the sums."""
