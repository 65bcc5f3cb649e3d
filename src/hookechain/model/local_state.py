"""The state around a particle, in the terms that an observable's formula uses."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from hookechain.model import Floats, Ints, Mask, lattice
from hookechain.model.chain import Chain


class Component(NamedTuple):
    """One number of the state, so many particles along the chain from the one that is observed.

    The kinds are sqrt(m)·v, sqrt(c)·r of the bond to the right, a foundation's sqrt(d)·u, and u.
    """

    kind: Literal["velocity", "bond", "foundation", "displacement"]
    shift: int = 0


VELOCITY, NEXT_VELOCITY = Component("velocity"), Component("velocity", 1)
BOND_BEFORE, BOND_AFTER = Component("bond", -1), Component("bond")
FOUNDATION, DISPLACEMENT = Component("foundation"), Component("displacement")
NEIGHBOURHOOD = VELOCITY, NEXT_VELOCITY, BOND_BEFORE, BOND_AFTER


class LocalChain(NamedTuple):
    """The masses and forces around some sites, with a column for each site."""

    chain: Chain
    root_mass: Floats  # [here, next]
    root_spring: Floats  # of the bond after the particle; 0 at a wall
    share: Floats  # [before, after]: of a bond's energy
    # The rest is empty for a harmonic chain.
    root_springs: Floats  # [before, after]
    follows_law: Mask  # [before, after]. A wall's spring may be linear
    bond_constants: Floats  # [constant, before or after]
    onsite_constants: Floats

    @classmethod
    def at(cls, chain: Chain, sites: Ints) -> "LocalChain":
        # A particle and the next one. These are also the numbers of the bonds before and after it.
        pair = sites - chain.sites.start + np.array([[0], [1]])
        mass, springs, follows_law, of_bonds, of_particles = _along(chain)
        is_inner = (pair % chain.size != 0) | chain.ring
        anharmonic = pair[:0] if chain.harmonic else pair
        return cls(
            chain=chain,
            root_mass=np.sqrt(mass[pair % chain.size]),
            root_spring=np.sqrt(springs[pair[1]]) * is_inner[1],
            share=np.where(is_inner, 0.5, 1.0),
            root_springs=np.sqrt(np.where(follows_law[anharmonic], springs[anharmonic], 1.0)),
            follows_law=follows_law[anharmonic],
            bond_constants=of_bonds[:, anharmonic],
            onsite_constants=of_particles[:, pair[0]],
        )

    def of(self, columns: slice) -> "LocalChain":
        return LocalChain(self.chain, *(values[..., columns] for values in self[1:]))  # type: ignore[arg-type]


@lru_cache(maxsize=1)  # an average asks again for each of its portions
def _along(chain: Chain) -> tuple[Floats, Floats, Mask, Floats, Floats]:
    onsite = chain.onsite_law.constants if chain.onsite_law and not chain.harmonic else ()
    mass = lattice.masses_and_springs(chain)[0]
    springs = lattice.bonds(chain)
    of_bonds = np.empty((0, chain.size + 1)) if chain.harmonic else lattice.bond_constants(chain)
    return (
        mass,
        springs,
        lattice.follows_bond_law(chain),
        of_bonds,
        lattice.constants(chain, onsite),
    )


class LocalState(NamedTuple):
    """Each value has a row for each realization or random number, and a column for each site."""

    local: LocalChain
    components: Mapping[Component, Floats]

    @property
    def velocity(self) -> Floats:
        return np.asarray(self.components[VELOCITY] / self.local.root_mass[0])

    @property
    def displacement(self) -> Floats:
        return self.components[DISPLACEMENT]

    @property
    def bond_velocity(self) -> Floats:
        """Of the middle of the bond after the particle."""
        return np.asarray(
            (self.velocity + self.components[NEXT_VELOCITY] / self.local.root_mass[1]) / 2
        )

    @property
    def drift_velocity(self) -> Floats | float:
        """Of the centre of mass where momentum is conserved, and else 0.

        The columns must be the whole chain, at one time after another.
        """
        chain = self.local.chain
        if chain.onsite_law or chain.friction or not all(wall.free for wall in chain.walls):
            return 0.0
        root_mass = self.local.root_mass[0, : chain.size]
        by_time = self.components[VELOCITY].reshape(len(self.components[VELOCITY]), -1, chain.size)
        velocity = (by_time * root_mass).sum(axis=-1) / (root_mass**2).sum()
        return np.repeat(velocity, chain.size, axis=-1)

    @property
    def force(self) -> Floats:
        """In the bond after the particle. An open chain's last particle has no such bond."""
        local = self.local
        linear = self.local.root_spring * self.components[BOND_AFTER]
        if local.chain.bond_law.harmonic:
            return np.asarray(linear)
        force = self._of_bond_law(
            local.chain.bond_law.functions.force, 1, self.components[BOND_AFTER]
        )
        return np.where(local.root_spring > 0, force, 0.0)

    @property
    def kinetic_energy(self) -> Floats:
        return self.components[VELOCITY] ** 2 / 2

    @property
    def energy_before(self) -> Floats:
        """The particle's share of the energy of the bond before it."""
        return self._bond_energy(0, self.components[BOND_BEFORE])

    @property
    def energy_after(self) -> Floats:
        return self._bond_energy(1, self.components[BOND_AFTER])

    @property
    def onsite_energy(self) -> Floats | float:
        law = self.local.chain.onsite_law
        if law is None:
            return 0.0
        if law.harmonic:
            return self.components[FOUNDATION] ** 2 / 2
        return np.asarray(
            law.functions.energy(self.components[DISPLACEMENT], *self.local.onsite_constants)
        )

    def _bond_energy(self, side: int, scaled_stretch: Floats) -> Floats:
        local = self.local
        energy = scaled_stretch**2 / 2
        if not local.chain.bond_law.harmonic:
            by_law = self._of_bond_law(local.chain.bond_law.functions.energy, side, scaled_stretch)
            energy = np.where(local.follows_law[side], by_law, energy)
        return np.asarray(local.share[side] * energy)

    def _of_bond_law(
        self, function: Callable[..., Floats], side: int, scaled_stretch: Floats
    ) -> Floats:
        """`scaled_stretch` is sqrt(c)·r. A bond that does not follow the law is taken at rest."""
        local = self.local
        r = scaled_stretch / local.root_springs[side] * local.follows_law[side]
        return function(r, *local.bond_constants[:, side])
