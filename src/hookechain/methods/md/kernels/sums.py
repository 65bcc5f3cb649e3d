"""Add up the samples of an average where the state is, by the observables' own formulas."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from hookechain.methods.md.kernels.elementary import LIBRARY
from hookechain.methods.md.kernels.lanes import as_wide_as, at, internal, rows_of
from hookechain.methods.md.kernels.stage import Arrays, Laws, Numbers, forces_of
from hookechain.model import Floats, Ints
from hookechain.model.observables import OBSERVABLES


class Around(NamedTuple):
    """What a `LocalState` gives, at one particle."""

    velocity: Any
    displacement: Any
    bond_velocity: Any
    force: Any
    kinetic_energy: Any
    energy_before: Any
    energy_after: Any
    onsite_energy: Any


def _temperature(state: Around) -> Any:
    return 2 * state.kinetic_energy


# All are compiled together, so that asking for other observables compiles nothing anew.
_COMPILED = [name for name, each in OBSERVABLES.items() if each.compiles]
_FORMULAS = [_temperature, *(OBSERVABLES[name].formula for name in _COMPILED)]


@cache
def _adder(first: int = 0) -> Callable[..., None]:
    """It adds each formula from this one on to its own sum, if the run has such a sum."""
    formula, has_more = internal(_FORMULAS[first]), first + 1 < len(_FORMULAS)
    add_others = _adder(first + 1) if has_more else formula

    @internal
    def add(sums: Any, row: int, offsets: Ints, state: Around) -> None:
        if offsets[first] >= 0:
            sums[row + offsets[first]] = sums[row + offsets[first]] + formula(state)
        if has_more:
            add_others(sums, row, offsets, state)

    return add  # type: ignore[no-any-return]


def offsets_of(quantities: tuple[str, ...], rows: int) -> Ints:
    """Where each formula's sums start, if a quantity has so many rows. It is -1 for the others."""
    names = "temperature", *_COMPILED
    return np.array([rows * quantities.index(each) if each in quantities else -1 for each in names])


def sampler_for(laws: Laws, width: int) -> Callable[..., None]:
    """The sums are [quantity, snapshot, particle, lane]."""
    rows, add = rows_of(width), _adder()
    tension = forces_of(laws.bond, laws.onsite).tension
    law_energy = internal(laws.bond.functions_with(LIBRARY).energy)
    is_pulled = laws.onsite is not None
    onsite_energy = internal((laws.onsite or laws.bond).functions_with(LIBRARY).energy)

    @internal
    def share_of_bond(chain: Numbers, n: int, r: Any) -> Any:
        """A particle has half of a bond's energy, but all of that of a bond to a wall."""
        end = min(n, 1)
        is_outer = not chain.ring and n == end * chain.size
        if is_outer and not chain.bonded[end]:
            return chain.wall_springs[end] / 2 * r * r
        return (1.0 if is_outer else 0.5) * law_energy(r, *at(chain.of_bonds, n))

    @internal
    def add_sample(
        state: Arrays, chain: Numbers, sums: Floats, offsets: Ints, snapshot: int
    ) -> None:
        v, r, u, size = rows(state.v), rows(state.r), rows(state.u), chain.size
        glide = rows(state.glide)[0]
        for n in range(size):
            is_last = n == size - 1
            here = v[n] - glide
            force = tension(chain, n + 1, r[n + 1], False)
            around = Around(
                velocity=here,
                displacement=u[n],
                bond_velocity=(here + (v[0 if is_last else n + 1] - glide)) / 2,
                force=0 * glide if is_last and not chain.ring else force,
                kinetic_energy=at(chain.mass, n) / 2 * here * here,
                energy_before=share_of_bond(chain, n, r[n]),
                energy_after=share_of_bond(chain, n + 1, r[n + 1]),
                onsite_energy=as_wide_as(onsite_energy(u[n], *at(chain.of_particles, n)), here)
                if is_pulled
                else 0 * glide,
            )
            add(rows(sums), snapshot * size + n, offsets, around)

    return add_sample  # type: ignore[no-any-return]
