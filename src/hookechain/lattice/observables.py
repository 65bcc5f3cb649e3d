"""Heat flux and energy, from the state around a particle. MD and the exact solution share this.

With F_n the force in the bond from n to n+1 and V_n its energy,
    h_n = -½·F_n·(v_n + v_(n+1))   and   e_n = ½·m·v_n² + ½·(V_(n-1) + V_n).
A wall's spring belongs wholly to its particle, and an open chain's last particle has h = 0. On a
foundation, ½·d·u_n² is to be added to e_n.
"""

from typing import NamedTuple

import numpy as np

from hookechain.lattice import grid
from hookechain.lattice.grid import Floats, Ints
from hookechain.model.chain import Chain


class Around(NamedTuple):
    """sqrt(m)·v of a particle and the next, and sqrt(c)·r of the bonds before and after it."""

    here: Floats
    next: Floats
    before: Floats
    after: Floats


class Gauge(NamedTuple):
    """The observables at some sites, for states with a column per site."""

    root_mass: Floats  # [here, next]
    root_spring: Floats  # of the bond after the particle; 0 at a wall
    share: Floats  # [before, after]: of a bond's energy
    quartic: Floats  # [before, after]: β·r⁴ over (sqrt(c)·r)⁴. A wall's spring is linear

    @classmethod
    def at(cls, chain: Chain, sites: Ints) -> "Gauge":
        pair = sites - chain.sites.start + np.array([[0], [1]])
        mass, springs = grid.masses_and_springs(chain)[0], grid.bonds(chain)[pair]
        inner = (pair % chain.size != 0) | chain.ring
        return cls(
            np.sqrt(mass[pair % chain.size]),
            np.sqrt(springs[1]) * inner[1],
            np.where(inner, 0.5, 1.0),
            chain.beta * inner / np.where(inner, springs, 1.0) ** 2,
        )

    def of(self, columns: slice) -> "Gauge":
        return Gauge(*(values[..., columns] for values in self))

    def force(self, state: Around) -> Floats:
        force: Floats = self.root_spring * state.after * (1 + self.quartic[1] * state.after**2)
        return force

    def speed(self, state: Around) -> Floats:
        """Of the middle of the bond after the particle."""
        speed: Floats = (state.here / self.root_mass[0] + state.next / self.root_mass[1]) / 2
        return speed

    def read(self, name: str, state: Around) -> Floats:
        if name == "flux":
            return -self.force(state) * self.speed(state)
        energy = state.here**2 / 2
        for side, square in enumerate((state.before**2, state.after**2)):
            energy += self.share[side] * square * (0.5 + self.quartic[side] / 4 * square)
        return energy
