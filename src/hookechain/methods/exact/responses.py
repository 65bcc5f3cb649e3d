"""What all the ways to the discrete solution share."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hookechain.model import Floats, Ints
from hookechain.model.local_state import Component

# sqrt(m)·v; its partner in Eq. 17, with the sine; sqrt(c)·r of the bond to the right; or sqrt(d)·u.
Kind = Literal["velocity", "sine", "bond", "foundation", "displacement", "work"]
_CHUNK = 2**15  # values held at once, to stay in cache


class Route:
    """A harmonic chain's response to each random number. Means are sums over those (Eq. 13)."""

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        """The responses at these sites, a row per random number, in blocks of rows.

        A site may lie one beyond either end.
        """
        raise NotImplementedError

    def cosine(self, time: float, sites: Ints) -> Floats:
        """The temperature, Σ_j T_j⁰·G_nj²."""
        return self.squares("velocity", time, sites)

    def sine(self, time: float, sites: Ints) -> Floats:
        return self.squares("sine", time, sites)

    def states(
        self, parts: tuple[Component, ...], time: float, sites: Ints
    ) -> Iterator[dict[Component, Floats]]:
        """These parts of the state around each site, in the same blocks."""
        waves = (self.waves(part.kind, time, sites + part.shift) for part in parts)
        return (dict(zip(parts, blocks, strict=True)) for blocks in zip(*waves, strict=True))

    def squares(self, kind: Kind, time: float, sites: Ints) -> Floats:
        total = np.zeros(len(sites))
        for block in self.waves(kind, time, sites):
            total += np.einsum("jn,jn->n", block, block)
        return total


def check_known(kind: Kind, *known: Kind) -> None:
    """A route must not take a part of the state that it does not follow for another."""
    if kind not in known:
        raise NotImplementedError(f"this route of exact does not follow the {kind}")


def sums_of_windows(
    table: Floats, starts: Ints, amplitudes: Floats, offsets: Ints
) -> Iterator[Floats]:
    """Σ_i amplitudes[i, j]·table[starts[i, j] + offsets[n]] as [j, n], in blocks of rows."""
    starts, offsets = starts + offsets[0], offsets - offsets[0]
    # For consecutive sites, whole rows are copied many times faster than single entries.
    consecutive = np.array_equal(offsets, np.arange(len(offsets)))
    windows = sliding_window_view(table, len(offsets)) if consecutive else table
    size = max(_CHUNK // len(offsets), 1)
    for first in range(0, starts.shape[1], size):
        part = slice(first, first + size)
        waves = windows[starts[:, part] if consecutive else starts[:, part, None] + offsets]
        yield np.einsum("ij,ijn->jn", amplitudes[:, part], waves)
