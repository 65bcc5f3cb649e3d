"""What can be measured beside the temperature. Each observable is one record in `OBSERVABLES`.

MD and the exact solution both evaluate its formula, on `lattice.local.LocalState`.
"""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Literal, NamedTuple

from hookechain.model.chain import Chain

if TYPE_CHECKING:
    from hookechain.lattice.grid import Floats
    from hookechain.lattice.local import LocalState


class Part(NamedTuple):
    """A part of the state, so many particles along the chain from the one that is observed.

    The kinds are sqrt(m)·v, sqrt(c)·r of the bond to the right, a foundation's sqrt(d)·u, and u.
    """

    kind: Literal["velocity", "stretch", "foundation", "displacement"]
    shift: int = 0


VELOCITY, NEXT_VELOCITY = Part("velocity"), Part("velocity", 1)
BOND_BEFORE, BOND_AFTER = Part("stretch", -1), Part("stretch")
FOUNDATION, DISPLACEMENT = Part("foundation"), Part("displacement")
NEIGHBOURHOOD = VELOCITY, NEXT_VELOCITY, BOND_BEFORE, BOND_AFTER


class Observable(NamedTuple):
    """A number for each realization, time and particle, whose mean is wanted."""

    label: str  # for an axis
    unit: str  # in LaTeX, as the paper would give it
    formula: "Callable[[LocalState], Floats]"
    reads: tuple[Part, ...] = (*NEIGHBOURHOOD, FOUNDATION)
    # On a harmonic chain, the formula's degree in the state. `exact` knows the means of degree 2.
    degree: int | None = None


def _flux(state: "LocalState") -> "Floats":
    """h_n = -½·F_n·(v_n + v_(n+1)), where F_n is the force in the bond from n to n+1."""
    return -state.force * state.bond_velocity


def _energy(state: "LocalState") -> "Floats":
    """e_n = ½·m·v_n² + ½·(V_(n-1) + V_n) + the on-site energy. A wall's spring counts in full."""
    return state.kinetic_energy + state.energy_before + state.energy_after + state.onsite_energy


# A table's columns are in this order.
OBSERVABLES = {
    "flux": Observable("flux, $h$", r"m v_s^2 \omega_e", _flux, degree=2),
    "energy": Observable("energy, $e$", "m v_s^2", _energy, degree=2),
}
if TYPE_CHECKING:
    ObservableName = str
else:
    ObservableName = Literal[tuple(OBSERVABLES)]


def parts_read(chain: Chain, names: Iterable[str] | None) -> tuple[Part, ...]:
    """All that the temperature and these observables read of this chain's state."""
    parts = [VELOCITY, *(part for name in names or () for part in OBSERVABLES[name].reads)]
    if chain.onsite is not None:
        parts = [DISPLACEMENT if part == FOUNDATION else part for part in parts]
    return tuple(part for part in dict.fromkeys(parts) if part != FOUNDATION or chain.pinned)
