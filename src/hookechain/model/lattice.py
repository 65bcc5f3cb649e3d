"""A chain as arrays: its masses, its springs and the constants of its force laws."""

from collections.abc import Iterable

import numpy as np

from hookechain.model import Floats, Mask
from hookechain.model.chain import Chain


def masses_and_springs(chain: Chain) -> tuple[Floats, Floats]:
    """Each particle's mass, and the stiffness of the spring to its right (0 at an open end)."""
    mass, springs = constants(chain, ["mass", "stiffness"])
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
    table = np.array([chain.values(key) for key in keys]).reshape(-1, len(chain.counts))
    one_cell = np.repeat(table, chain.counts, axis=1)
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


def stretches(chain: Chain, displacement: Floats, walls: Floats) -> Floats:
    """Of the N+1 bonds, if the two walls are displaced so far."""
    beyond = displacement[..., [-1, 0]] if chain.ring else walls + 0 * displacement[..., :2]
    return np.diff(displacement, prepend=beyond[..., :1], append=beyond[..., 1:])
