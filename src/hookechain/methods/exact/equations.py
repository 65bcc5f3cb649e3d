"""A harmonic chain's equations of motion as ẏ = A·y, with |y|²/2 the energy.

The state y starts with sqrt(c)·r of the left wall's spring. Each particle then has sqrt(m)·v,
sqrt(c)·r of the spring to its right and, on a foundation, sqrt(d)·u. A is then antisymmetric, but
for the damping on its diagonal.
"""

import numpy as np
import scipy

from hookechain.methods.exact.responses import Kind, check_known
from hookechain.model import Floats, Ints, lattice
from hookechain.model.chain import Chain

_PLACE = {"velocity": 1, "sine": 1, "bond": 2, "foundation": 3}


class Equations:
    """Of the first `size` particles, if no wave will get further than that."""

    def __init__(self, chain: Chain, size: int | None = None) -> None:
        self.chain = chain
        self.size = size or chain.size
        self.stride = 3 if chain.pinned else 2
        self.length = 1 + self.stride * self.size
        self.velocities = slice(1, None, self.stride)
        self.matrix = self._matrix()

    def rows(self, kind: Kind, sites: Ints) -> Ints:
        """Where these sites are in the state. Those beyond its end have the row `length`."""
        check_known(kind, "velocity", "sine", "bond", "foundation")
        index = sites - self.chain.sites.start
        if self.chain.ring:
            index = index % self.size
        rows: Ints = np.clip(self.stride * index + _PLACE[kind], 0, self.length)
        return rows

    def kicks(self, sites: Ints) -> "scipy.sparse.csr_array":
        """A column for each site: the state in which that particle alone has sqrt(m)·v = 1."""
        return self.units(self.rows("velocity", sites))

    def units(self, rows: Ints) -> "scipy.sparse.csr_array":
        """A column for each row, with 1 there and 0 elsewhere."""
        entries = np.ones(len(rows)), (rows, np.arange(len(rows)))
        return scipy.sparse.csr_array(entries, shape=(self.length, len(rows)))

    def _matrix(self) -> "scipy.sparse.csr_array":
        chain, size = self.chain, self.size
        mass = lattice.masses_and_springs(chain)[0][:size]
        springs = lattice.bonds(chain)[: size + 1]
        sites = np.arange(size) + chain.sites.start
        velocity = self.rows("velocity", sites)
        # A moving particle stretches the spring to its left, and shortens the one to its right.
        stretched = [self.rows("bond", sites - 1), self.rows("bond", sites)]
        rates = [np.sqrt(springs[:-1] / mass), -np.sqrt(springs[1:] / mass)]
        if chain.pinned:
            stretched.append(self.rows("foundation", sites))
            rates.append(np.sqrt(lattice.foundations(chain)[:size] / mass))
        entries = np.concatenate(rates), (np.concatenate(stretched), np.tile(velocity, len(rates)))
        stretching = scipy.sparse.coo_array(entries, shape=(self.length, self.length))

        damping = np.zeros(self.length)
        damping[velocity] = chain.friction or 0.0
        damping[velocity[0]] += chain.walls[0].damping / mass[0]
        if size == chain.size:
            damping[velocity[-1]] += chain.walls[1].damping / mass[-1]
        return scipy.sparse.csr_array(stretching - stretching.T - scipy.sparse.diags_array(damping))


def values_at(rows: Ints, first: int, state: Floats) -> Floats:
    """These rows of a state that is stored from its row `first` on, and is zero elsewhere."""
    stored = (rows >= first) & (rows < first + len(state))
    if stored.all():
        return state[rows - first]
    values = np.zeros((len(rows), state.shape[1]))
    values[stored] = state[rows[stored] - first]
    return values
