"""How an end reflects a wave, in units where the chain has m = c = 1.

The wall pulls on particle 0 with -Z·u₀ at the frequency ω = 2·sin(θ/2), for the time dependence
exp(-iωt). docs/ends.md derives R.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hookechain.grid import Floats
from hookechain.model.chain import Chain

Complexes = NDArray[np.complex128]
NODES, WEIGHTS = np.polynomial.legendre.leggauss(16)
# Panels that shrink threefold let 16 nodes follow whatever happens near their limit.
_GRADED = np.pi * 3.0 ** -np.arange(1, 23)


class Reflection(NamedTuple):
    impedance: Callable[[Floats], Complexes | Floats]  # Z(ω)
    kinks: tuple[float, ...] = (0.0, np.pi)  # the θ near which R may change fast

    @classmethod
    def of_left_end(cls, chain: Chain) -> "Reflection":
        wall, part = chain.walls[0], chain.parts[0]
        spring = wall.spring / part.stiffness
        damping = wall.damping / np.sqrt(part.mass * part.stiffness)
        return cls(lambda omega: spring - 1j * omega * damping)

    @classmethod
    def of_soft_chain(cls, k: float) -> "Reflection":
        """A second chain of stiffness k, joined by a spring of its own."""

        def impedance(omega: Floats) -> Complexes:
            half = 1 - omega**2 / (2 * k)  # (z + 1/z)/2, where the wave goes as z per particle
            root = np.sqrt(np.abs(half**2 - 1))
            z: Complexes = np.where(half > -1, half + 1j * root, 1 / (half - root - (half > -1)))
            return k * (1 - z)

        return cls(impedance, (0.0, 2 * np.arcsin(min(k, 1) ** 0.5), np.pi))

    def coefficient(self, theta: Floats) -> Complexes:
        """R(θ): the wave exp(-i(n+½)θ) comes back as R·exp(i(n+½)θ)."""
        omega, turn = 2 * np.sin(theta / 2), np.exp(0.5j * theta)
        z = self.impedance(omega)
        r: Complexes = (1j * omega + z / turn) / (1j * omega - z * turn)
        return r

    def panels(self) -> Floats:
        """Edges in 0…π between which R is smooth."""
        near = np.add.outer(self.kinks, np.r_[-_GRADED, 0, _GRADED])
        return np.unique(np.clip(near, 0, np.pi))
