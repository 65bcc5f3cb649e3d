"""What a thermal start adds to the pulse of random velocities.

The chain is linear, so its random stretches add their own responses to Eq. 13's sum.
"""

import math
from collections.abc import Iterator

import numpy as np
import scipy

from hookechain.methods.exact.equations import Equations
from hookechain.methods.exact.flow import MovingStates
from hookechain.methods.exact.limits import extent_of, prefers_dense_matrix
from hookechain.methods.exact.responses import Kind, Route, check_known
from hookechain.model import Floats, Ints, heating, lattice, thermal
from hookechain.model.local_state import components_read
from hookechain.model.problem import Problem


class RandomStretches(Route):
    """A column of exp(A·t) for each warm bond, or for each observed row if those are fewer."""

    def __init__(self, problem: Problem, sites: Ints) -> None:
        chain = problem.chain
        # On a ring the first of the N+1 bonds is the last one again.
        temperature = heating.bond_temperatures(problem)[int(chain.ring) :]
        warm = np.flatnonzero(temperature)
        self._equations = equations = Equations(chain, extent_of(problem))
        self._amplitudes = np.sqrt(temperature[warm])[:, None]
        stretched = equations.rows("bond", chain.sites.start + warm - (not chain.ring))
        parts = components_read(chain, problem.variables)
        observed = np.unique([equations.rows(part.kind, sites + part.shift) for part in parts])
        observed = observed[observed < equations.length]
        self._observed = observed if 0 < len(observed) < len(stretched) else None
        start, rows = (stretched, None) if self._observed is None else (observed, stretched)
        self._states = MovingStates(
            equations, equations.units(start), rows, prefers_dense_matrix(problem)
        )

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        if self._observed is None:
            yield self._amplitudes * self._states.field(kind, time, sites).T
            return
        # As in `ObservedFlow`, a row is its column with the other sign between spring and particle.
        responses = np.pad(self._states.at(time), ((0, 0), (0, 1)))
        columns = np.searchsorted(self._observed, self._equations.rows(kind, sites))
        yield self._amplitudes * responses[:, columns] * (-1 if kind == "velocity" else 1)


class TiedStretches(Route):
    """The same where the stretches are not independent: N states that share the Gibbs state."""

    def __init__(self, problem: Problem) -> None:
        chain = problem.chain
        equations, sites = Equations(chain), np.array(chain.sites)
        shapes = np.linalg.qr(thermal.stretching(chain).toarray())[0] * math.sqrt(
            problem.peak_of_start
        )
        start = np.zeros((equations.length, chain.size))
        start[equations.rows("bond", np.append(sites[0] - 1, sites))[chain.ring :]] = shapes[
            chain.ring : chain.size + 1
        ]
        if chain.pinned:
            start[equations.rows("foundation", sites)] = shapes[chain.size + 1 :]
        is_dense = prefers_dense_matrix(problem)
        self._states = MovingStates(equations, scipy.sparse.csr_array(start), None, is_dense)

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        yield self._states.field(kind, time, sites).T


def stretches_of(problem: Problem, sites: Ints) -> Route:
    if thermal.way_to_gibbs_state(problem.chain) == "projection":
        return TiedStretches(problem)
    return RandomStretches(problem, sites)


class LastingStretch(Route):
    """What friction leaves of a ring's random stretches: their sum, which cannot change.

    In the end all bonds have one tension, that sum over the ring's compliance.
    """

    def __init__(self, problem: Problem) -> None:
        self._chain = problem.chain
        springs = lattice.bonds(problem.chain)[1:]
        variance = np.sum(heating.bond_temperatures(problem)[1:] / springs)
        self._stretches = np.sqrt(variance / springs) / np.sum(1 / springs)

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        check_known(kind, "velocity", "bond", "foundation")
        bonds = (sites - self._chain.sites.start) % self._chain.size
        yield self._stretches[None, bonds] * (kind == "bond")
