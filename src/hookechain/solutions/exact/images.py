"""Eqs. 11, 12 and 17: the paper's own kind of chain, as sums of Bessel functions."""

from collections.abc import Iterator

import numpy as np

from hookechain.lattice import grid
from hookechain.lattice.grid import Floats, Ints
from hookechain.model.problem import Problem
from hookechain.model.reach import heated_arc, particles_needed
from hookechain.solutions.exact import propagators
from hookechain.solutions.exact.interface import Kind, Route, sums_of_windows


def splits_as_infinite(problem: Problem, time: float) -> bool:
    """Whether Eq. 17's terms come from its integral. Otherwise they come from the chain's modes."""
    return problem.chain.plain and particles_needed(problem, time) <= problem.chain.size


class ImageSum(Route):
    """Σ_j T_j⁰·G_nj² on a uniform chain, where G depends on distances alone.

    Each random number kicks a particle and at most one image. A free chain is a ring of twice
    the size with the image of j at -1-j, which makes Eq. 11 G_nj = J_2(n-j) + J_2(n+j+1).
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._speed = problem.chain.sound_speed
        heated = grid.heated_particles(problem)
        if problem.chain.ring:
            self._ring = problem.chain.size
            self._origins, self._amplitudes = heated.in_pairs()
        else:
            self._ring = 2 * problem.chain.size
            self._origins = np.stack([heated.site, -1 - heated.site])
            self._amplitudes = np.stack([heated.amplitude, heated.amplitude])

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        origins = self._origins
        if kind == "sine" and self._problem.chain.ring:
            origins, sites = self._around_the_heat(origins), self._around_the_heat(sites)
        reach = int(max(sites.max() - origins.min(), origins.max() - sites.min()))
        table = self._table(kind, time, reach)
        return sums_of_windows(table, len(table) // 2 - origins, self._amplitudes, sites)

    def _around_the_heat(self, sites: Ints) -> Ints:
        """Their places on the infinite chain, if the ring is cut open opposite to its heat."""
        hot = heated_arc(self._problem)
        return (sites - hot.start + (self._ring - len(hot)) // 2) % self._ring

    def _table(self, kind: Kind, time: float, reach: int) -> Floats:
        phase = self._speed * time
        if kind == "velocity":
            return propagators.ring_cosine(self._ring, phase, reach)
        if kind == "stretch":
            return propagators.ring_stretch(self._ring, phase, reach)
        if splits_as_infinite(self._problem, time):
            return propagators.infinite_sine(phase, reach)
        return propagators.ring_sine(self._ring, phase, reach)
