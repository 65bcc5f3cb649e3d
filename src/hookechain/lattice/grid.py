"""A problem as arrays: its masses and springs, its heat, and the points to evaluate."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hookechain.model.chain import Chain
from hookechain.model.problem import History, Problem, Supply
from hookechain.model.profile import Table
from hookechain.model.reach import of_heat
from hookechain.model.times import MAP_SITES, MAP_TIMES

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


class Points(NamedTuple):
    """(time, site) pairs."""

    time: Floats
    site: Ints

    @classmethod
    def product(cls, times: Floats, sites: Ints) -> "Points":
        return cls(np.repeat(times, len(sites)), np.tile(sites, len(times)))

    def joined(self, other: "Points") -> "Points":
        return Points(np.append(self.time, other.time), np.append(self.site, other.site))

    def by_time(self) -> Iterator[tuple[float, slice]]:
        """Each run of equal times."""
        starts = np.flatnonzero(self.time != np.append(-1.0, self.time[:-1]))
        for start, stop in zip(starts, np.append(starts, len(self.time))[1:], strict=True):
            yield float(self.time[start]), slice(start, stop)


class HeatedParticles(NamedTuple):
    """The heated particles: Eq. 3 gives `site` the velocity amplitude·ρ[draw] / sqrt(m)."""

    site: Ints
    amplitude: Floats
    draw: Ints

    @property
    def draws(self) -> int:
        return int(self.draw.max(initial=-1)) + 1

    def in_pairs(self) -> tuple[Ints, Floats]:
        """The sites that each random number kicks, and their amplitudes, as [1 or 2, draws].

        There is a second row if a mirror gives any particle a twin.
        """
        first = np.unique(self.draw, return_index=True)[1]
        last = len(self.draw) - 1 - np.unique(self.draw[::-1], return_index=True)[1]
        if np.array_equal(first, last):
            return self.site[None, first], self.amplitude[None, first]
        amplitudes = self.amplitude[first], self.amplitude[last] * (first != last)
        return self.site[np.stack([first, last])], np.stack(amplitudes)

    def by_draw(self, responses: Floats) -> Floats:
        """From a row for each heated particle's unit kick, a row for each random number."""
        scaled = self.amplitude[:, None] * responses
        if np.array_equal(self.draw, np.arange(len(scaled))):
            return scaled
        total = np.zeros((self.draws, responses.shape[1]))
        np.add.at(total, self.draw, scaled)
        return total


def history_times(history: History) -> Floats:
    interval, multiples = history.interval, history.multiples
    counts = np.arange(multiples.start, multiples.stop)
    return counts * float(interval.numerator) / float(interval.denominator)


def wanted_points(problem: Problem) -> Points:
    """The snapshots and the history, each pair once, by time and then by site."""
    sites = problem.chain.sites
    snapshots = np.array(problem.snapshots, dtype=float)
    points = Points.product(snapshots, np.arange(sites.start, sites.stop))
    if problem.history is None:
        return points
    times = np.setdiff1d(history_times(problem.history), snapshots)
    points = points.joined(Points.product(times, np.array(problem.history.sites)))
    order = np.argsort(points.time, kind="stable")
    return Points(points.time[order], points.site[order])


def instants(problem: Problem) -> Floats:
    """The history's times, but for those whose row holds an averaged snapshot."""
    times = history_times(problem.history) if problem.history else np.empty(0)
    return np.setdiff1d(times, problem.snapshots) if problem.average else times


def _map_sites(sites: range) -> Ints:
    return np.arange(sites.start, sites.stop, math.ceil(len(sites) / MAP_SITES))


def map_points(problem: Problem, time_step: float | None = None) -> Points:
    """A coarse grid over all that the heat reaches; on whole steps, if a step is given."""
    times = np.linspace(0, problem.duration, MAP_TIMES)
    if time_step is not None:
        times = np.rint(times / time_step) * time_step
    reach = of_heat(problem, problem.duration)
    sites = problem.chain.sites
    if problem.chain.ring and 2 * max(-reach.start, reach.stop) > len(sites):
        reach = sites
    first = max(reach.start, sites.start)
    stop = min(reach.stop, sites.stop)
    return Points.product(np.unique(times), _map_sites(range(first, stop)))


def nested_map_points(problem: Problem, time_step: float) -> Points:
    """The same over the whole chain, such that a longer run's early rows are among this one's."""
    steps = round(problem.duration / time_step)
    stride = 2 ** (steps // MAP_TIMES).bit_length()  # so a longer run's is a multiple of it
    times = np.arange(0, steps + 1, stride, dtype=float) * time_step
    return Points.product(times, _map_sites(problem.chain.sites))


def masses_and_springs(chain: Chain) -> tuple[Floats, Floats]:
    """Each particle's mass, and the stiffness of the spring to its right (0 at an open end)."""
    counts = [part.particles for part in chain.parts]
    parts = chain.parts
    mass = np.tile(np.repeat([part.mass for part in parts], counts), chain.repeat or 1)
    springs = np.tile(np.repeat([part.stiffness for part in parts], counts), chain.repeat or 1)
    if not chain.ring:
        springs[-1] = 0.0
    return mass, springs


def bonds(chain: Chain) -> Floats:
    """The N+1 stiffnesses around the particles: walls' at the ends, or twice the ring's last."""
    springs = masses_and_springs(chain)[1]
    left, right = chain.walls
    ends = (springs[-1], springs[-1]) if chain.ring else (left.spring, right.spring)
    return np.concatenate([ends[:1], springs[:-1], ends[1:]])


def constants(chain: Chain, keys: Iterable[str]) -> Floats:
    """A row for each of these keys, with its value at each particle."""
    table = np.array([[chain.constant(part, key) for part in chain.parts] for key in keys])
    counts = [part.particles for part in chain.parts]
    one_cell = np.repeat(table.reshape(-1, len(chain.parts)), counts, axis=1)
    return np.tile(one_cell, chain.repeat or 1)


def bond_constants(chain: Chain) -> Floats:
    """Those of the bond's law, for the N+1 bonds around the particles."""
    table = constants(chain, chain.bond_law.constants)
    return np.hstack([table[:, -1:] if chain.ring else table[:, :1], table])


def follows_bond_law(chain: Chain) -> Mask:
    """Which of those bonds do. The others are a wall's linear spring, or are missing."""
    left, right = (True, True) if chain.ring else chain.bonded_walls
    return np.concatenate([[left], np.ones(chain.size - 1, bool), [right]])


def foundations(chain: Chain) -> Floats:
    """The stiffness d of each particle's spring to the ground."""
    return np.asarray(constants(chain, ["foundation"])[0])


def _mirror_index(problem: Problem, sites: Ints) -> Ints:
    """Where each site's image lies in the chain's arrays: n ↔ -1-n, or n ↔ -n."""
    images = -sites if problem.velocities.mirror == "site" else -1 - sites
    return (images - problem.chain.sites.start) % problem.chain.size


def table_columns(table: Table) -> Floats:
    """Its positions and its heights."""
    return np.frombuffer(table.rows.packed).reshape(-1, 2).T


def initial_temperature(problem: Problem) -> Floats:
    """T_n⁰ of every particle, in the order of `chain.sites`."""
    profile = problem.profile
    if profile is None:
        return np.zeros(problem.chain.size)
    sites = np.arange(problem.heated.start, problem.heated.stop)
    shape = profile.at(sites)
    temperature = np.zeros(problem.chain.size)
    temperature[(sites - problem.chain.sites.start) % problem.chain.size] = shape
    if profile.mirrored:
        temperature[_mirror_index(problem, sites)] = shape
    return profile.temperature * temperature


def power(supplies: list[Supply], size: int) -> Floats:
    """The energy per unit time that these sources and baths give each particle."""
    return sum((each.power * initial_temperature(each.pulse) for each in supplies), np.zeros(size))


def source_power(problem: Problem) -> Floats:
    """The same for the source alone."""
    return power(problem.supplies[:1] if problem.source else [], problem.chain.size)


def heated_particles(problem: Problem) -> HeatedParticles:
    """The heated particles. Under Eq. 41 a particle and its image share a random number."""
    temperature = initial_temperature(problem)
    index = np.flatnonzero(temperature)
    sites = index + problem.chain.sites.start
    owner = index
    if problem.velocities.mirror != "none":
        owner = np.maximum(index, _mirror_index(problem, sites))
    return HeatedParticles(
        sites, np.sqrt(temperature[index]), np.unique(owner, return_inverse=True)[1]
    )


def bond_temperatures(problem: Problem) -> Floats:
    """Of the N+1 bonds in a thermal start: the mean of their particles', or 0 with no spring."""
    padded = np.pad(initial_temperature(problem), 1, "wrap" if problem.chain.ring else "edge")
    return np.asarray((padded[1:] + padded[:-1]) / 2 * (bonds(problem.chain) > 0))


def stretches(chain: Chain, displacement: Floats) -> Floats:
    """Of the N+1 bonds. A wall stays where it is."""
    return np.diff(np.pad(displacement, 1, "wrap" if chain.ring else "constant"))
