"""The state around a particle, in the terms that an observable's formula uses."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hookechain.lattice import grid
from hookechain.lattice.grid import Floats, Ints
from hookechain.model.chain import Chain
from hookechain.model.observables import (
    BOND_AFTER,
    BOND_BEFORE,
    FOUNDATION,
    NEXT_VELOCITY,
    VELOCITY,
    Part,
)


class LocalChain(NamedTuple):
    """The masses and springs around some sites, with a column for each site."""

    root_mass: Floats  # [here, next]
    root_spring: Floats  # of the bond after the particle; 0 at a wall
    share: Floats  # [before, after]: of a bond's energy
    quartic: Floats  # [before, after]: β·r⁴ over (sqrt(c)·r)⁴. A wall's spring is linear

    @classmethod
    def at(cls, chain: Chain, sites: Ints) -> "LocalChain":
        pair = sites - chain.sites.start + np.array([[0], [1]])
        mass, springs = grid.masses_and_springs(chain)[0], grid.bonds(chain)[pair]
        inner = (pair % chain.size != 0) | chain.ring
        return cls(
            np.sqrt(mass[pair % chain.size]),
            np.sqrt(springs[1]) * inner[1],
            np.where(inner, 0.5, 1.0),
            chain.beta * inner / np.where(inner, springs, 1.0) ** 2,
        )

    def of(self, columns: slice) -> "LocalChain":
        return LocalChain(*(values[..., columns] for values in self))


class LocalState(NamedTuple):
    """Each value has a row for each realization or random number, and a column for each site."""

    chain: LocalChain
    parts: Mapping[Part, Floats]

    @property
    def velocity(self) -> Floats:
        return np.asarray(self.parts[VELOCITY] / self.chain.root_mass[0])

    @property
    def bond_velocity(self) -> Floats:
        """Of the middle of the bond after the particle."""
        return np.asarray((self.velocity + self.parts[NEXT_VELOCITY] / self.chain.root_mass[1]) / 2)

    @property
    def force(self) -> Floats:
        """In the bond after the particle. An open chain's last particle has no such bond."""
        stretch = self.parts[BOND_AFTER]
        return np.asarray(
            self.chain.root_spring * stretch * (1 + self.chain.quartic[1] * stretch**2)
        )

    @property
    def kinetic_energy(self) -> Floats:
        return self.parts[VELOCITY] ** 2 / 2

    @property
    def energy_before(self) -> Floats:
        """The particle's share of the energy of the bond before it."""
        return self._bond_energy(0, self.parts[BOND_BEFORE])

    @property
    def energy_after(self) -> Floats:
        return self._bond_energy(1, self.parts[BOND_AFTER])

    @property
    def onsite_energy(self) -> Floats | float:
        return self.parts[FOUNDATION] ** 2 / 2 if FOUNDATION in self.parts else 0.0

    def _bond_energy(self, side: int, stretch: Floats) -> Floats:
        square = stretch**2
        return np.asarray(
            self.chain.share[side] * square * (0.5 + self.chain.quartic[side] / 4 * square)
        )
