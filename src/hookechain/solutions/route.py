"""What all the ways to the discrete solution share."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from hookechain.grid import Floats, Ints
from hookechain.observables import Around

# sqrt(m)·v; its partner in Eq. 17, with the sine; or sqrt(c)·r of the bond to the right.
Kind = Literal["velocity", "sine", "stretch"]


class Route:
    """A harmonic chain's response to each random number. Means are sums over those (Eq. 13)."""

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        """The responses at these sites, a row per random number, in blocks of rows.

        A site may lie one beyond either end.
        """
        raise NotImplementedError

    def cosine(self, time: float, sites: Ints) -> Floats:
        """The temperature, Σ_j T_j⁰·G_nj²."""
        return self._squares("velocity", time, sites)

    def sine(self, time: float, sites: Ints) -> Floats:
        return self._squares("sine", time, sites)

    def around(self, time: float, sites: Ints) -> Iterator[Around]:
        """What flux and energy are made of, in the same blocks."""
        parts: list[tuple[Kind, int]] = [
            ("velocity", 0),
            ("velocity", 1),
            ("stretch", -1),
            ("stretch", 0),
        ]
        waves = (self.waves(kind, time, sites + shift) for kind, shift in parts)
        return (Around(*blocks) for blocks in zip(*waves, strict=True))

    def _squares(self, kind: Kind, time: float, sites: Ints) -> Floats:
        total = np.zeros(len(sites))
        for block in self.waves(kind, time, sites):
            total += np.einsum("jn,jn->n", block, block)
        return total
