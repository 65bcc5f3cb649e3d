"""The waves of a uniform chain, in units where m = c = 1."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from hookechain.model import Floats
from hookechain.model.chain import Chain
from hookechain.model.reach import top_speed

FADED = 50.0  # the ηt by which friction has left 2e-22 of the heat


class Dispersion(NamedTuple):
    """ω² = d + 4·sin²(θ/2), on a foundation d."""

    foundation: float = 0.0

    @classmethod
    def of(cls, chain: Chain) -> "Dispersion":
        return cls((chain.foundation or 0.0) / chain.at_end("stiffness"))

    def frequency(self, theta: Floats) -> Floats:
        return np.asarray(np.hypot(math.sqrt(self.foundation), 2 * np.sin(theta / 2)))

    def speed(self, theta: Floats) -> Floats:
        """The group velocity. Over all θ it is distributed exactly as top_speed·cos θ is."""
        return np.sin(theta) / self.frequency(theta) if self.foundation else np.cos(theta / 2)

    @property
    def top_speed(self) -> float:
        return top_speed(self.foundation)

    def with_speed(self, angle: Floats) -> list[tuple[Floats, Floats | float]]:
        """Each θ whose speed is top_speed·sin(angle), and its share of the heat at that speed.

        On a foundation both short and long waves are slow, so there are two.
        """
        if not self.foundation:
            return [(np.pi - 2 * angle, 1.0)]
        other = np.arcsin(self.top_speed**2 * np.sin(angle))
        slope = self.top_speed**2 * np.cos(angle) / np.cos(other)
        return [(np.pi - angle - other, (1 + slope) / 2), (angle - other, (1 - slope) / 2)]

    def oscillation(self, t: Floats) -> Floats:
        """The mean of cos(2ωt) over all waves: J₀(4t) with no foundation."""
        if not self.foundation:
            return np.asarray(scipy.special.j0(4 * t))
        times, index = np.unique(t, return_inverse=True)
        return np.array([np.cos(2 * time * self._frequencies(time)).mean() for time in times])[
            index
        ]

    def summed_oscillation(self, t: Floats, friction: float) -> Floats:
        """The integral of `oscillation` times exp(-friction·t), from 0 to t."""
        times, index = np.unique(t, return_inverse=True)
        low = friction**2 + 4 * self.foundation
        high = friction**2 + 4 * self.foundation + 16
        sums = np.full(len(times), friction / math.sqrt(low * high) if low else 0.25)
        for k, time in enumerate(times):
            if time < math.inf and friction * time < FADED:
                rate = friction - 2j * self._frequencies(time)
                sums[k] = np.mean(-np.expm1(-rate * time) / rate).real
        return sums[index]

    def _frequencies(self, time: float) -> Floats:
        """At enough evenly spaced θ to average a function of ω·time to rounding."""
        count = math.ceil(1.2 * self.top_speed * time) + 40
        return self.frequency(np.pi / count * (np.arange(count) + 0.5))
