"""The state around a particle, in the terms that an observable's formula uses."""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from hookechain.model import Floats, Ints, Mask, lattice
from hookechain.model.chain import Chain


class Component(NamedTuple):
    """One number of the state, so many particles along the chain from the one that is observed.

    The kinds are sqrt(m)·v, sqrt(c)·r of the bond to the right, a foundation's sqrt(d)·u, and u.
    The drives' work is the same at every particle.
    """

    kind: Literal["velocity", "bond", "foundation", "displacement", "work"]
    shift: int = 0


VELOCITY, NEXT_VELOCITY = Component("velocity"), Component("velocity", 1)
BOND_BEFORE, BOND_AFTER = Component("bond", -1), Component("bond")
FOUNDATION, DISPLACEMENT = Component("foundation"), Component("displacement")
WORK = Component("work")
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
    def stretch(self) -> Floats:
        """Of the bond after the particle, or 0 if there is none."""
        root = self.local.root_spring
        return np.asarray(self.components[BOND_AFTER] * (root > 0) / np.where(root > 0, root, 1.0))

    @property
    def work(self) -> Floats:
        return self.components[WORK]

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


class Variable(NamedTuple):
    """What a formula can read of the state. MD's kernels compile `of`, so it must be plain."""

    of: Callable[[LocalState], Floats]
    reads: tuple[Component, ...]
    degree: int  # in the state of a harmonic chain


def _displacement(state: LocalState) -> Floats:
    return state.displacement


def _velocity(state: LocalState) -> Floats:
    return state.velocity


def _stretch(state: LocalState) -> Floats:
    return state.stretch


def _temperature(state: LocalState) -> Floats:
    return 2 * state.kinetic_energy


def _energy(state: LocalState) -> Floats:
    """e_n = ½·m·v_n² + ½·(V_(n-1) + V_n) + the on-site energy. A wall's spring counts in full."""
    return state.kinetic_energy + state.energy_before + state.energy_after + state.onsite_energy


def _flux(state: LocalState) -> Floats:
    """h_n = -½·F_n·(v_n + v_(n+1)), where F_n is the force in the bond from n to n+1."""
    return -state.force * state.bond_velocity


def _force(state: LocalState) -> Floats:
    return state.force


def _work(state: LocalState) -> Floats:
    return state.work


VARIABLES = {
    "u": Variable(_displacement, (DISPLACEMENT,), 1),
    "v": Variable(_velocity, (VELOCITY,), 1),
    "r": Variable(_stretch, (BOND_AFTER,), 1),
    "temperature": Variable(_temperature, (VELOCITY,), 2),
    "energy": Variable(_energy, (*NEIGHBOURHOOD, FOUNDATION), 2),
    "flux": Variable(_flux, (*NEIGHBOURHOOD, FOUNDATION), 2),
    "force": Variable(_force, (BOND_AFTER,), 1),
    "work": Variable(_work, (WORK,), 1),
}


def components_read(chain: Chain, variables: Iterable[str]) -> tuple[Component, ...]:
    """All that the temperature and these variables read of this chain's state."""
    read = [VELOCITY, *(each for name in variables for each in VARIABLES[name].reads)]
    if chain.onsite is not None:
        read = [DISPLACEMENT if each == FOUNDATION else each for each in read]
    return tuple(each for each in dict.fromkeys(read) if each != FOUNDATION or chain.pinned)
