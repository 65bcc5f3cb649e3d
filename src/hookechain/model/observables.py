"""What can be measured beside the temperature. Each observable is one record in `OBSERVABLES`.

MD and the exact solution both evaluate its formula, on a `LocalState`.
"""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
import scipy

from hookechain.model import Floats
from hookechain.model.chain import Chain
from hookechain.model.local_state import (
    DISPLACEMENT,
    FOUNDATION,
    NEIGHBOURHOOD,
    VELOCITY,
    Component,
    LocalState,
)


class Observable(NamedTuple):
    """A number for each realization, time and particle, whose mean is wanted."""

    formula: Callable[[LocalState], Floats]
    reads: tuple[Component, ...] = (*NEIGHBOURHOOD, FOUNDATION)
    # On a harmonic chain, the formula's degree in the state. `exact` knows degrees 1 and 2.
    degree: int | None = None
    # What it makes of the formula's values along the whole chain, now and at t = 0.
    over_chain: Callable[[Chain, Floats, Floats], Floats] | None = None
    # For a correlation: the formula's mean, from T and a particle's mean potential energy.
    gibbs_mean: Callable[[float, Any], Any] | None = None
    level: bool = False  # whether all the rows of one time have the same value
    # Whether MD's kernels can sum it for an average, which is much quicker. Its formula may then
    # only add and multiply the state's own properties, and `over_chain` must be linear.
    compiles: bool = False


def _flux(state: LocalState) -> Floats:
    """h_n = -½·F_n·(v_n + v_(n+1)), where F_n is the force in the bond from n to n+1."""
    return -state.force * state.bond_velocity


def _flux_at_rest(state: LocalState) -> Floats:
    """The flux in the frame of the chain's centre of mass, whose drift carries no heat."""
    return -state.force * (state.bond_velocity - state.drift_velocity)


def _energy(state: LocalState) -> Floats:
    """e_n = ½·m·v_n² + ½·(V_(n-1) + V_n) + the on-site energy. A wall's spring counts in full."""
    return state.kinetic_energy + state.energy_before + state.energy_after + state.onsite_energy


def _velocity(state: LocalState) -> Floats:
    return state.velocity


def _displacement(state: LocalState) -> Floats:
    return state.displacement


def _mean_over_bonds(chain: Chain, now: Floats, at_start: Floats) -> Any:
    bonds = chain.size if chain.ring else chain.size - 1
    return now.sum(axis=-1, keepdims=True) / bonds


def _correlation(chain: Chain, now: Floats, at_start: Floats) -> Any:
    """(1/N)·Σ_j a_(j+n)(t)·a_j(0) for every n at once, by Fourier's transform."""
    shifts = scipy.fft.irfft(
        scipy.fft.rfft(now) * (scipy.fft.rfft(at_start).conj() / chain.size), chain.size
    )
    return np.roll(shifts, -chain.sites.start, axis=-1)


def _of_totals(chain: Chain, now: Floats, at_start: Floats) -> Any:
    """Green and Kubo's J(t)·J(0)/N."""
    return now.sum(axis=-1, keepdims=True) * at_start.sum(axis=-1, keepdims=True) / chain.size


def _zero(temperature: float, potential: Any) -> Any:
    return 0.0


def _mean_energy(temperature: float, potential: Any) -> Any:
    return temperature / 2 + potential


# A table's columns are in this order. pages/style.py has their labels.
OBSERVABLES = {
    "flux": Observable(_flux, degree=2, compiles=True),
    "energy": Observable(_energy, degree=2, compiles=True),
    "velocity": Observable(_velocity, (VELOCITY,), degree=1, compiles=True),
    "displacement": Observable(_displacement, (DISPLACEMENT,), degree=1, compiles=True),
    "mean_flux": Observable(
        _flux, NEIGHBOURHOOD, degree=2, over_chain=_mean_over_bonds, level=True, compiles=True
    ),
    "velocity_correlation": Observable(
        _velocity, (VELOCITY,), over_chain=_correlation, gibbs_mean=_zero
    ),
    "energy_correlation": Observable(_energy, over_chain=_correlation, gibbs_mean=_mean_energy),
    "flux_correlation": Observable(_flux, over_chain=_correlation, gibbs_mean=_zero),
    "total_flux_correlation": Observable(
        _flux_at_rest, over_chain=_of_totals, gibbs_mean=_zero, level=True
    ),
}
if TYPE_CHECKING:
    ObservableName = str
else:
    ObservableName = Literal[tuple(OBSERVABLES)]


def components_read(chain: Chain, names: Iterable[str] | None) -> tuple[Component, ...]:
    """All that the temperature and these observables read of this chain's state."""
    read = [VELOCITY, *(each for name in names or () for each in OBSERVABLES[name].reads)]
    if chain.onsite is not None:
        read = [DISPLACEMENT if each == FOUNDATION else each for each in read]
    return tuple(each for each in dict.fromkeys(read) if each != FOUNDATION or chain.pinned)
