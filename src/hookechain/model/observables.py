"""What can be measured beside the temperature. Each observable is one record in `OBSERVABLES`.

MD and the exact solution both evaluate its formula, on `lattice.local.LocalState`.
"""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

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
    # On a harmonic chain, the formula's degree in the state. `exact` knows degrees 1 and 2.
    degree: int | None = None
    # What it makes of the formula's values along the whole chain, now and at t = 0.
    over_chain: "Callable[[Chain, Floats, Floats], Floats] | None" = None
    # For a correlation: the formula's mean, from T and a particle's mean potential energy.
    gibbs_mean: Callable[[float, Any], Any] | None = None
    level: bool = False  # whether all the rows of one time have the same value


def _flux(state: "LocalState") -> "Floats":
    """h_n = -½·F_n·(v_n + v_(n+1)), where F_n is the force in the bond from n to n+1."""
    return -state.force * state.bond_velocity


def _flux_at_rest(state: "LocalState") -> "Floats":
    """The flux in the frame of the chain's centre of mass, whose drift carries no heat."""
    return -state.force * (state.bond_velocity - state.drift_velocity)


def _energy(state: "LocalState") -> "Floats":
    """e_n = ½·m·v_n² + ½·(V_(n-1) + V_n) + the on-site energy. A wall's spring counts in full."""
    return state.kinetic_energy + state.energy_before + state.energy_after + state.onsite_energy


def _velocity(state: "LocalState") -> "Floats":
    return state.velocity


def _displacement(state: "LocalState") -> "Floats":
    return state.parts[DISPLACEMENT]


def _mean_over_bonds(chain: Chain, now: "Floats", at_start: "Floats") -> Any:
    bonds = chain.size if chain.ring else chain.size - 1
    return now.sum(axis=-1, keepdims=True) / bonds


def _correlation(chain: Chain, now: "Floats", at_start: "Floats") -> Any:
    """(1/N)·Σ_j a_(j+n)(t)·a_j(0) for every n at once, by Fourier's transform."""
    import numpy as np
    from scipy.fft import irfft, rfft

    shifts = irfft(rfft(now) * (rfft(at_start).conj() / chain.size), chain.size)
    return np.roll(shifts, -chain.sites.start, axis=-1)


def _of_totals(chain: Chain, now: "Floats", at_start: "Floats") -> Any:
    """Green and Kubo's J(t)·J(0)/N."""
    return now.sum(axis=-1, keepdims=True) * at_start.sum(axis=-1, keepdims=True) / chain.size


def _zero(temperature: float, potential: Any) -> Any:
    return 0.0


def _mean_energy(temperature: float, potential: Any) -> Any:
    return temperature / 2 + potential


_FLUX_UNIT = r"m v_s^2 \omega_e"
# A table's columns are in this order.
OBSERVABLES = {
    "flux": Observable("flux, $h$", _FLUX_UNIT, _flux, degree=2),
    "energy": Observable("energy, $e$", "m v_s^2", _energy, degree=2),
    "velocity": Observable(
        r"velocity, $\langle v\rangle$", "v_s", _velocity, (VELOCITY,), degree=1
    ),
    "displacement": Observable(
        r"displacement, $\langle u\rangle$", "a", _displacement, (DISPLACEMENT,), degree=1
    ),
    "mean_flux": Observable(
        r"mean flux, $\bar h$",
        _FLUX_UNIT,
        _flux,
        NEIGHBOURHOOD,
        degree=2,
        over_chain=_mean_over_bonds,
        level=True,
    ),
    "velocity_correlation": Observable(
        "velocity correlation, $C_v$",
        "v_s^2",
        _velocity,
        (VELOCITY,),
        over_chain=_correlation,
        gibbs_mean=_zero,
    ),
    "energy_correlation": Observable(
        "energy correlation, $C_e$",
        "(m v_s^2)^2",
        _energy,
        over_chain=_correlation,
        gibbs_mean=_mean_energy,
    ),
    "flux_correlation": Observable(
        "flux correlation, $C_h$",
        f"({_FLUX_UNIT})^2",
        _flux,
        over_chain=_correlation,
        gibbs_mean=_zero,
    ),
    "total_flux_correlation": Observable(
        "total flux correlation, $C_J$",
        f"({_FLUX_UNIT})^2",
        _flux_at_rest,
        over_chain=_of_totals,
        gibbs_mean=_zero,
        level=True,
    ),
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
