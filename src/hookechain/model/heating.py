"""The heat at each particle: its initial temperature, and the power of sources and baths."""

from typing import NamedTuple

import numpy as np

from hookechain.model import Floats, Ints
from hookechain.model.lattice import (
    bonds,
)
from hookechain.model.problem import Problem, Supply
from hookechain.model.profile import Table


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


def _mirror_index(problem: Problem, sites: Ints) -> Ints:
    """Where each site's image lies in the chain's arrays: n ↔ -1-n, or n ↔ -n."""
    images = -sites if problem.velocities.mirror == "site" else -1 - sites
    return (images - problem.chain.sites.start) % problem.chain.size


def table_columns(table: Table) -> Floats:
    """Its positions and its heights."""
    return np.frombuffer(table.scaled.packed).reshape(-1, 2).T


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
