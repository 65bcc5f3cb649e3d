"""The highest frequencies of a chain of masses and linear springs."""

import math
from typing import NamedTuple

import numpy as np

from hookechain.model import Floats

SIGHT = 7  # the particles on either side of each one that have a say in the bound


class LinearChain(NamedTuple):
    mass: Floats
    bonds: Floats  # the N+1 stiffnesses around the particles
    ground: Floats
    ring: bool

    def top_frequency(self) -> float:
        """An upper bound that is close.

        In the fastest mode neighbours move against each other. For any amplitudes of that kind, no
        frequency squared exceeds the largest ratio of a particle's acceleration to its amplitude
        (Collatz and Wielandt's bound). Taking the accelerations as new amplitudes tightens it.
        """
        padded = np.zeros(len(self.mass) + 2)  # with a wall, or the ring's other end, on each side
        amplitude = padded[1:-1]
        amplitude[:] = 1.0
        bound = math.inf
        for _ in range(SIGHT):
            if self.ring:
                padded[0], padded[-1] = amplitude[-1], amplitude[0]
            tension = self.bonds * (padded[:-1] + padded[1:])
            acceleration = (tension[:-1] + tension[1:] + self.ground * amplitude) / self.mass
            bound = min(bound, float((acceleration / amplitude).max()))
            if not bound:
                break
            amplitude[:] = np.maximum(acceleration / acceleration.max(), 1e-100)
        return math.sqrt(bound)

    def frequency_at(self, end: int) -> float:
        """How fast the first particle (0) or the last (-1) and its neighbour can oscillate."""
        inwards = slice(None, None, -1 if end else 1)
        mass, bonds, ground = self.mass[inwards], self.bonds[inwards], self.ground[inwards]
        return LinearChain(mass[:2], bonds[:3], ground[:2], ring=False).top_frequency()
