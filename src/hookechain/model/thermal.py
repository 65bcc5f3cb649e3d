"""Which chains have a Gibbs state, and how a thermal start gets to it."""

from contextlib import suppress
from typing import Literal

import numpy as np
import scipy

from hookechain.errors import InputError, only_words
from hookechain.model import gibbs, lattice
from hookechain.model.chain import Chain
from hookechain.model.forces import ForceLaw
from hookechain.model.stiffening import Constants

_FAR = np.outer([-1, 1], np.geomspace(1e3, 1e12, 10)).ravel()


def way_to_gibbs_state(chain: Chain) -> Literal["bond by bond", "projection", "settling"]:
    """An on-site force, or a spring at each end, ties the stretches to one another."""
    if not (chain.onsite_law or all(wall.spring for wall in chain.walls)):
        return "bond by bond"
    return "projection" if chain.harmonic else "settling"


def stretching(chain: Chain) -> "scipy.sparse.csr_array":
    """From a harmonic chain's displacements to sqrt(c)·r of the N+1 bonds, and then sqrt(d)·u.

    If each of those springs were stretched by itself, its value would be normal with the variance
    T. The Gibbs state is the projection of that onto the range of this matrix.
    """
    size, sparse = chain.size, scipy.sparse
    of_bonds = sparse.eye_array(size + 1, size) - sparse.eye_array(size + 1, size, k=-1)
    springs = lattice.bonds(chain)
    if chain.ring:  # its first bond is its last, and must count once
        of_bonds = of_bonds + sparse.eye_array(size + 1, size, k=-size)
        springs = np.append(0, springs[1:])
    roots = sparse.diags_array(np.sqrt(np.append(springs, lattice.foundations(chain))))
    return sparse.csr_array(roots @ sparse.vstack([of_bonds, sparse.eye_array(size)]))


def confining_kinds(chain: Chain, law: ForceLaw | None, temperature: float) -> list[Constants]:
    """The law's constants with which it holds its r or u by itself, if only within a period."""
    found = []
    for kind in chain.kinds_of(law) if law else ():
        with suppress(InputError):
            gibbs.table_of(law, kind, temperature)
            found.append(kind)
    return found


def _falls_without_end(chain: Chain, law: ForceLaw) -> bool:
    """Faster than under a constant force, which a spring elsewhere could bear."""
    with np.errstate(all="ignore"):
        energies = np.array([law.functions.energy(_FAR, *kind) for kind in chain.kinds_of(law)])
    return bool((energies < -1e-3 * np.abs(_FAR) ** 1.5)[:, np.abs(_FAR) >= 1e10].any())


@only_words
def check_thermal_start(chain: Chain, temperature: float, is_uniform: bool) -> None:
    way, bond, onsite = way_to_gibbs_state(chain), chain.bond_law, chain.onsite_law
    if way == "bond by bond":
        for kind in () if bond.harmonic else chain.kinds_of(bond):
            gibbs.table_of(bond, kind, temperature)
        return
    if not is_uniform:
        cause = "an on-site force or a foundation" if onsite else "a spring at each end"
        raise InputError(
            f"with {cause} the stretches are not independent, so the Gibbs state has one "
            "temperature. Give the profile the shape uniform, or start from a pulse",
            "start",
        )
    if way == "projection":
        return
    for name, law in ("a bond", bond), ("the on-site force", onsite):
        if law and _falls_without_end(chain, law):
            raise InputError(
                f"the energy of {name} falls without end, so there is no Gibbs state", "start"
            )
    # Every particle must be held: between two walls, by its own well, or through bonds that hold.
    walls = sum(bool(wall.spring) for wall in chain.walls)
    wells = confining_kinds(chain, onsite, temperature)
    bonds_hold = len(confining_kinds(chain, bond, temperature)) == len(chain.kinds_of(bond))
    all_in_wells = onsite and len(wells) == len(chain.kinds_of(onsite))
    if not (walls == 2 or all_in_wells or (bonds_hold and (walls or wells))):
        raise InputError(
            "this chain has no Gibbs state, since its on-site force lets particles escape. Add a "
            "foundation, or hold both ends",
            "start",
        )
