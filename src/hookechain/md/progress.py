"""What an ensemble's run tells of its progress, and what it may be given to go on from."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hookechain.md.sampling import Moments

# Some realizations at one time, as arrays by name. A stepper gives it, and takes it back.
State = dict[str, Any]


class Progress:
    """This one keeps nothing. A batch is named by its realizations, and may run on any thread."""

    since = 0  # the step from which an earlier run is extended

    def sums(self) -> "tuple[Moments | None, int]":
        """Those of the first batches, and how many these are."""
        return None, 0

    def begin(self, batch: range) -> State | None:
        """Where this batch goes on from. None is t = 0."""
        return None

    def pause(self, batch: range, state: Callable[[], State]) -> None:
        """The batch is between two legs."""

    def finish(self, batch: range, state: Callable[[], State] | None) -> None:
        """The batch is over. It has no state to give if it failed, or was stepped in one go."""

    def summed(self, batch: range, sums: "Moments") -> None:
        """This batch too is now in the sums."""
