"""What an ensemble's run tells of its progress, and what it may be given to go on from."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from hookechain.methods.md.moments import Moments

# Some realizations at one time, as arrays by name. A stepper gives it, and takes it back.
State = dict[str, Any]


class Progress:
    """This one keeps nothing. A batch is named by its realizations, and may run on any thread."""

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
        """The batch has taken its last leg."""

    def summed(self, batch: range, sums: Moments) -> None:
        """This batch too is now in the sums."""
