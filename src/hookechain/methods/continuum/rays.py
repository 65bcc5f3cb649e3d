"""The continuum solution for sources and baths: heat that travels along rays, from end to end.

Each wave number θ has an intensity I in each direction, and T = (1/4π) ∫₀^π (I₊ + I₋) dθ. On its
way a ray gains 2·P and loses η·I per unit time. An end sends back |R|² of it, and a bath adds
2·T_b·(1 - |R|²). Units are m = c = 1, and particle n fills the cell [n, n+1).
"""

from typing import NamedTuple

import numpy as np

from hookechain.methods.continuum.dispersion import FADED, Dispersion
from hookechain.methods.continuum.reflection import Reflection
from hookechain.model import Floats, heating
from hookechain.model.grid import Points
from hookechain.model.problem import Problem

_RAYS = 1024
_STANDING_REACH = _RAYS // 4  # particles from an end, as far as so many rays resolve its wave
_FOREVER = 1e30
_AT_ONCE = 2**13  # pairs of a ray and a point, to stay in cache
_MOST_STORED = 2**22  # pairs of a ray and a heated particle


class _Leg:
    """One pass along the chain, for some rays. Arrays have a row for each of them."""

    def __init__(self, power: Floats, speed: Floats, friction: float) -> None:
        """`power` is that of each cell, in the order in which the rays meet them."""
        heated: list[int] = np.flatnonzero(power).tolist()
        self._first, self._stop = (heated[0], heated[-1] + 1) if len(heated) else (0, 0)
        self._speed = speed
        self._friction = friction
        self._power = np.append(power[self._first : self._stop], 0.0)
        # What has been gathered at each cell's start: a running sum that fades, by doubling.
        self._at_cells = np.pad(self._crossing(1.0) * self._power[:-1], ((0, 0), (1, 0)))
        self._rows = len(self._power) * np.arange(len(speed))[:, None]
        span = 1
        while span < len(self._power):
            self._at_cells[:, span:] += self.fading(span) * self._at_cells[:, :-span]
            span *= 2

    def fading(self, distance: Floats | float) -> Floats:
        return np.exp(-self._friction / self._speed * distance) if self._friction else np.ones(1)

    def _crossing(self, distance: Floats | float) -> Floats:
        """What a ray gathers on so much of a cell with unit power."""
        if not self._friction:
            return 2 * distance / self._speed
        return np.asarray(-2 * np.expm1(-self._friction / self._speed * distance) / self._friction)

    def gathered(self, y: Floats) -> Floats:
        """From the leg's start to this far along it."""
        if self._first == self._stop:
            return np.zeros(1)
        y = np.maximum(y - self._first, 0)
        cell = np.minimum(y, len(self._power) - 1).astype(np.int64)
        before = self._at_cells.take(self._rows + cell)
        # On the way friction takes η/2 of `_crossing` for each unit that the ray had before.
        rise = self._power[cell] - self._friction / 2 * before
        return np.asarray(before + rise * self._crossing(y - cell))


class _Wall(NamedTuple):
    log_returned: Floats  # ln |R|²
    emitted: Floats


class _Direction:
    """The rays that move one way: on `legs[0]`, after `walls[0]`, after `legs[1]`, and so on."""

    def __init__(
        self, legs: list[_Leg], walls: list[_Wall], size: int, speed: Floats, friction: float
    ) -> None:
        self._legs = legs
        self._walls = walls
        self._size = size
        self._speed = speed
        self._friction = friction

    def intensity(self, y: Floats, t: Floats) -> Floats:
        """This far along the leg, after the supplies have run for this long."""
        own, other = self._legs
        last, first = self._walls
        size = self._size
        run = self._speed * t
        crossed = np.maximum(np.ceil((run - y) / size), 0)  # walls
        odd = np.ceil(crossed / 2)
        even = np.floor(crossed / 2)
        log_leg = -self._friction / self._speed * size
        log_lap = np.minimum(last.log_returned + first.log_returned + 2 * log_leg, -1e-290)

        def laps(count: Floats) -> Floats:
            return np.asarray(np.expm1(count * log_lap) / np.expm1(log_lap))

        end = np.array([float(size)])
        one_back = np.exp(last.log_returned) * other.gathered(end) + last.emitted
        two_back = np.exp(first.log_returned) * own.gathered(end) + first.emitted
        entering = one_back * laps(odd) + np.exp(last.log_returned + log_leg) * two_back * laps(
            even
        )
        # That counts whole legs, so take off the part that lies before the ray's start.
        start = np.clip(y - run + crossed * size, 0, size)
        before = own.gathered(start)
        if crossed.any():
            before = np.where(odd > even, other.gathered(start), before)
        kept = np.exp(odd * last.log_returned + even * first.log_returned - self._friction * t)
        return np.asarray(own.gathered(y) + own.fading(y) * entering - kept * before)


class _Rays:
    """Some wave numbers, in both directions."""

    def __init__(self, problem: Problem, theta: Floats, power: Floats, baths: bool) -> None:
        chain = problem.chain
        self._size = chain.size
        self._ring = chain.ring
        self._theta = theta
        self._speed = Dispersion.of(chain).speed(theta)
        self._ends = [Reflection.of_end(chain, side) for side in (0, 1)]
        friction = (chain.friction or 0.0) / chain.sound_speed
        legs = [_Leg(cells, self._speed, friction) for cells in (power, power[::-1])]
        self._baths = [baths * (wall.temperature or 0.0) for wall in chain.walls]
        walls = []
        for end, temperature in zip(self._ends, self._baths, strict=True):
            absorbed = np.minimum(end.absorbed(theta), 1 - 1e-16)
            walls.append(_Wall(np.log1p(-absorbed), 2 * temperature * absorbed))
        common = chain.size, self._speed, friction
        self._right = _Direction([legs[0], legs[not chain.ring]], walls, *common)
        self._left = _Direction([legs[1], legs[chain.ring]], walls[::-1], *common)

    def at(self, n: Floats, t: Floats, names: tuple[str, ...], standing: bool) -> Floats:
        """The integrand of each quantity, as [name, ray, point]."""
        size = self._size
        x = n + 0.5
        slow = self._right.intensity(x, t) + self._left.intensity(size - x, t)
        found = {name: slow.copy() for name in names}
        if "flux" in names:  # in the bond, where a standing wave carries none
            net = self._right.intensity(n + 1, t) - self._left.intensity(size - n - 1, t)
            found["flux"] = self._speed * net * (self._ring | (n < size - 1))
        for side, distance in enumerate((n, size - 1 - n) if standing else ()):
            near = distance < _STANDING_REACH
            for name, values in self._standing(side, distance[near], t[near]).items():
                if name in found:
                    found[name][:, near] += values
        return np.array(list(found.values()))

    def _standing(self, side: int, n: Floats, t: Floats) -> dict[str, Floats]:
        """So many particles from an end.

        Rays as hot as a bath would leave the chain in equilibrium, at one temperature. So at a bath
        the temperature's standing wave comes from the difference.
        """
        end = self._ends[side]
        theta = self._theta
        towards = (self._left, self._right)[side]
        times, index = np.unique(t, return_inverse=True)
        arriving = towards.intensity(np.full(len(times), float(self._size)), times)[:, index]
        excess = arriving - 2 * self._baths[side] * (end.waves.top_speed * t > n + 0.5)
        wave = (end.coefficient(theta) * np.exp(1j * (2 * n + 1) * theta)).real
        filled = 1 - np.sinc(
            2 * end.waves.frequency(theta) * t / np.pi
        )  # a soft spring fills slowly
        at_wall = (n == 0) * filled * end.wall_weight(theta)
        return {
            "temperature": 2 * excess * wave,
            "energy": 2 * arriving * (end.energy_weight(theta) * wave + at_wall),
        }


def _supplied(
    problem: Problem, points: Points, power: Floats, baths: bool, standing: bool
) -> Floats:
    """A row for each quantity, by supplies that have run for the points' times."""
    chain, names = problem.chain, problem.quantities
    # Under friction the late times are all alike, and are found once.
    times = np.minimum(points.time, FADED / chain.friction if chain.friction else _FOREVER)
    pairs, index = np.unique(times + 1j * (points.site - chain.sites.start), return_inverse=True)
    t = chain.sound_speed * pairs.real
    n = pairs.imag
    # The nodes crowd towards 0 and π, where slow waves linger near a source.
    u = np.pi / _RAYS * (np.arange(_RAYS) + 0.5)
    theta = np.pi / 2 * (1 - np.cos(u))
    weights = np.pi / (8 * _RAYS) * np.sin(u)
    count = int(np.clip(_MOST_STORED // chain.size, 1, 128))
    total = np.zeros((len(names), len(n)))
    for first in range(0, _RAYS, count):
        some = slice(first, first + count)
        rays = _Rays(problem, theta[some, None], power / chain.sound_speed, baths)
        for start in range(0, len(n), _AT_ONCE // count):
            part = slice(start, start + _AT_ONCE // count)
            total[:, part] += weights[some] @ rays.at(n[part], t[part], names, standing)
    return total[:, index]


def _fast_term(problem: Problem, points: Points, power: Floats) -> Floats:
    """A source's own particles have about P/4 more. That needs long waves, which friction stops."""
    chain = problem.chain
    speed = problem.chain.sound_speed
    friction = (chain.friction or 0.0) / speed
    share = max(1 - friction * power.sum() / power.max(), 0.0)
    summed = Dispersion.of(chain).summed_oscillation(speed * points.time, friction)
    return np.asarray(share * power[points.site - chain.sites.start] / speed * summed)


def solve(problem: Problem, points: Points, standing: bool) -> dict[str, Floats]:
    """The share of the source and the baths, with or without the standing wave at each end."""
    chain, source = problem.chain, problem.source
    power = heating.source_power(problem)
    total = _supplied(problem, points, power, True, standing)
    fast = np.zeros(len(points.time))
    if source:
        fast = _fast_term(problem, points, power)
        if source.until:  # from then on, a source of the opposite sign cancels it
            since = Points(np.maximum(points.time - source.until, 0), points.site)
            total -= _supplied(problem, since, power, False, standing)
            fast -= _fast_term(problem, since, power)
    if heats_without_limit(problem):
        total[np.ix_(np.array(problem.quantities) != "flux", points.time == np.inf)] = np.nan
    found = dict(zip(problem.quantities, total, strict=True))
    if "flux" in found:
        found["flux"] *= chain.sound_speed
    return found | {"temperature": total[0] + fast, "slow": total[0], "fast": fast}


def heats_without_limit(problem: Problem) -> bool:
    """Then there is no steady temperature to compare.

    A wave gathers heat as 1/v on its way through a source, and the sum over v diverges.
    """
    return bool(problem.source and not (problem.source.until or problem.chain.friction))
