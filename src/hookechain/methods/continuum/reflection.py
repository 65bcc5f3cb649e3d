"""How an end reflects a wave, in units where the chain has m = c = 1.

The wall pulls on particle 0 with -Z·u₀ at the frequency ω of the wave number θ, for the time
dependence exp(-iωt). docs/theory.md derives R.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hookechain.methods.continuum.dispersion import Dispersion
from hookechain.model import Complexes, Floats
from hookechain.model.chain import Chain

NODES, WEIGHTS = np.polynomial.legendre.leggauss(16)
# Panels that shrink threefold let 16 nodes follow whatever happens near their limit.
_GRADED = np.pi * 3.0 ** -np.arange(1, 23)


class Reflection(NamedTuple):
    impedance: Callable[[Floats], Complexes | Floats]  # Z(ω)
    kinks: tuple[float, ...] = (0.0, np.pi)  # the θ near which R may change fast
    waves: Dispersion = Dispersion()

    @classmethod
    def of_end(cls, chain: Chain, side: int) -> "Reflection":
        """Of a uniform chain's left end (0) or its right one (1)."""
        wall = chain.walls[side]
        spring = wall.spring / chain.at_end("stiffness")
        damping = wall.damping / np.sqrt(chain.at_end("mass") * chain.at_end("stiffness"))
        return cls(lambda omega: spring - 1j * omega * damping, waves=Dispersion.of(chain))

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
        bond = 2j * np.sin(theta / 2)
        turn = np.exp(0.5j * theta)
        z = self.impedance(self.waves.frequency(theta))
        r: Complexes = (bond + z / turn) / (bond - z * turn)
        return r

    def absorbed(self, theta: Floats) -> Floats:
        """1 - |R|², with all its digits where that is small."""
        z = self.impedance(self.waves.frequency(theta))
        below = np.abs(2j * np.sin(theta / 2) - z * np.exp(0.5j * theta)) ** 2
        return np.asarray(-4 * np.sin(theta) * np.imag(z) / below)

    def energy_weight(self, theta: Floats) -> Floats:
        """Of the standing wave in the energy. The bonds' own is opposite to the particles'."""
        return 1 - self.waves.speed(theta) ** 2

    def wall_weight(self, theta: Floats) -> Floats:
        """What the end particle's energy gains by having a wall's spring for half a bond."""
        omega = self.waves.frequency(theta)
        z = self.impedance(omega)
        motion = np.abs(1 + self.coefficient(theta) * np.exp(1j * theta))
        return np.asarray((motion / omega) ** 2 * (z.real / 4 - np.abs(z) ** 2 / 8))

    def panels(self) -> Floats:
        """Edges in 0…π between which R is smooth."""
        near = np.add.outer(self.kinks, np.r_[-_GRADED, 0, _GRADED])
        return np.unique(np.clip(near, 0, np.pi))
