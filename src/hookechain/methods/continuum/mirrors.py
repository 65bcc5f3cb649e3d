"""A finite chain as an infinite one with images of its heat.

The first image is Eq. 16's reflected wave. t is the distance that the fastest wave has run.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hookechain.methods.continuum.dispersion import FADED
from hookechain.methods.continuum.reflection import Reflection
from hookechain.methods.continuum.travelling import Weight
from hookechain.model import Floats, Ints
from hookechain.model.problem import Problem

# The heat at (x, t) on an infinite chain, each angle with a weight if one is given.
Wave = Callable[[Floats, Floats, Weight | None], Floats]


class Mirrors(NamedTuple):
    """The point x has its images at x + k·period, and if x = 0 reflects, at -x + k·period too."""

    period: float = math.inf
    reflects: bool = True
    # The left end and the right one. None stands for an end that returns all the heat.
    losses: tuple[Reflection | None, Reflection | None] = None, None

    @classmethod
    def of(cls, problem: Problem) -> "Mirrors":
        chain = problem.chain
        if chain.ring:
            return cls(chain.size, reflects=bool(problem.profile and problem.profile.mirrored))
        left, right = (
            Reflection.of_end(chain, side) if chain.walls[side].damping else None for side in (0, 1)
        )
        return cls(2 * chain.size, losses=(left, right))

    def turned(self) -> "Mirrors":
        """As seen from the right end."""
        return self._replace(losses=self.losses[::-1])

    def returned(self, theta: Floats, at_left: Ints | int, at_right: Ints | int) -> Floats:
        """The share of a wave's heat that is left after so many reflections at each end."""
        share = np.ones_like(theta)
        for end, count in zip(self.losses, (at_left, at_right), strict=True):
            if end:
                share = share * (np.abs(end.coefficient(theta)) ** 2) ** count
        return share

    def heat(self, wave: Wave, hot: range, x: Floats, t: Floats, flux: bool = False) -> Floats:
        """The sum over all images. The flux weights each wave by its velocity.

        The heat starts within a particle's distance of the particles `hot`.
        """
        total = np.zeros(len(x))
        for sign, lap in self._images(hot, x, t):
            place = sign * x + lap * self.period if lap else sign * x
            is_reached = (place + t > hot.start - 1) & (place - t < hot.stop + 1)
            rows = np.flatnonzero(is_reached | (lap == 0))[::sign]  # so that neighbours ascend
            if len(rows):
                weight = self._weight(abs(lap - (sign < 0)), abs(lap), flux)
                total[rows] += (-sign if flux else 1) * wave(place[rows], t[rows], weight)
        return total

    def _images(self, hot: range, x: Floats, t: Floats) -> Iterator[tuple[int, int]]:
        """The sign and the k of each that the heat may have reached."""
        for sign in (1, -1) if self.reflects else (1,):
            lowest = (hot.start - 1 - (sign * x + t).max()) / self.period
            highest = (hot.stop + 1 - (sign * x - t).min()) / self.period
            for lap in range(min(math.ceil(lowest), 0), max(math.floor(highest), 0) + 1):
                yield sign, lap

    def _weight(self, at_left: int, at_right: int, flux: bool) -> Weight | None:
        counted = zip(self.losses, (at_left, at_right), strict=True)
        lossy = [end for end, count in counted if end and count]
        if not lossy:
            return Weight(np.sin) if flux else None

        def returned(angle: Floats) -> Floats:
            share = np.zeros_like(angle)
            for theta, part in lossy[0].waves.with_speed(np.abs(angle)):
                share += part * self.returned(theta, at_left, at_right)
            return share * np.sin(angle) if flux else share

        panels = (np.pi - lossy[0].panels()[::-1]) / 2
        return Weight(returned, np.union1d(-panels, panels))


def crossings(problem: Problem) -> float:
    """How often sound runs the chain's length while the pulse lasts."""
    chain = problem.chain
    life = min(problem.duration, FADED / chain.friction if chain.friction else math.inf)
    return chain.sound_speed * life / chain.size if problem.profile else 0.0


def too_large(problem: Problem) -> str | None:
    """Each reflection of a pulse is an image, which every point must add up."""
    is_lossy = problem.chain.damping_rate > 0
    points = problem.computed_points + (5000 if is_lossy else 500)  # an image's own cost
    if (crossings(problem) - 2) * points <= (1e6 if is_lossy else 1e8):
        return None
    return (
        f"the pulse crosses the chain {crossings(problem):,.0f} times, and adding up so many "
        "reflections at so many points would take too long"
    )
