"""The solution of Newton's equations that motion and drives add to every realization."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import scipy
from numpy.polynomial import chebyshev, polynomial

from hookechain.errors import RunError
from hookechain.methods.exact.evolution import BySpan
from hookechain.methods.exact.limits import MOST_FOR_DENSE_MOTION
from hookechain.methods.exact.responses import Kind, Route
from hookechain.model import Floats, Ints, lattice, thermal
from hookechain.model.drive import wall_positions
from hookechain.model.motion import Motion
from hookechain.model.problem import Problem

# Time is cut into panels, in each of which the drives are polynomials. The state is then a Taylor
# series, which is summed to rounding.
LONGEST_PHASE = 4.0  # of a panel
_DEGREE, _NODES, _TERMS = 16, 25, 36
_TOLERANCE = 1e-13  # of a drive's size, for its polynomial in a whole panel
_SHARES = (chebyshev.chebpts2(_NODES) + 1) / 2  # of a panel, at which the drives are evaluated
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(2 * _SHARES - 1, _NODES - 1))
_INTEGRAL = np.array([1 / (1 - k * k) if k % 2 == 0 else 0 for k in range(_NODES)]) @ _TO_CHEBYSHEV
_POWERS = polynomial.polyvander(_SHARES, _TERMS - 1)


def _to_powers() -> Floats:
    """From the coefficients of Chebyshev's polynomials on 0…1 to those of the powers."""
    matrix = np.zeros((_TERMS, _DEGREE + 1))
    for k in range(_DEGREE + 1):
        matrix[: k + 1, k] = (
            chebyshev.Chebyshev.basis(k, [0, 1]).convert(kind=polynomial.Polynomial).coef
        )
    return matrix


class MeanMotion(Route):
    """Its one response is no random number's. It is asked for ascending times."""

    def __init__(self, problem: Problem) -> None:
        self._chain = chain = problem.chain
        self._drives = problem.drives
        self._mass = lattice.masses_and_springs(chain)[0]
        self._damping = (chain.friction or 0.0) * self._mass
        self._dashpots = np.array([wall.damping for wall in chain.walls])
        self._damping[[0, -1]] += self._dashpots
        self._wall_springs = np.array([wall.spring for wall in chain.walls])
        self._matrix = self._equations()
        self._at_start = (problem.motion or Motion()).arrays(chain)
        self._time = self._work = 0.0
        # The state is rate·u and then v, which keeps the matrix balanced.
        self._state = np.append(chain.rate * self._at_start[0], self._at_start[1])
        self._exponential = BySpan(self._dense_exponential)
        self._longest_panel = LONGEST_PHASE / (chain.rate + problem.frequency_of_drives)
        self._to_powers = _to_powers()
        self._sizes = np.zeros((3, 2))
        for drive in self._drives:
            rows = self._rows_of(drive.kind)
            self._sizes[rows, drive.end] = drive.scales(problem.duration).largest[: len(rows)]

    def _equations(self) -> "scipy.sparse.csr_array":
        chain, sparse = self._chain, scipy.sparse
        size, rate = chain.size, chain.rate
        springs = thermal.stretching(chain)
        stiffness = springs.T @ springs
        pulled = -sparse.diags_array(1 / (rate * self._mass)) @ stiffness
        slowed = sparse.diags_array(-self._damping / self._mass)
        return sparse.block_array([[None, rate * sparse.eye_array(size)], [pulled, slowed]]).tocsr()

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        chain = self._chain
        u, v = self._at(time)
        index = sites - chain.sites.start
        if kind == "bond":
            stretches = lattice.stretches(chain, u, wall_positions(self._drives, time))
            yield (np.sqrt(lattice.bonds(chain)) * stretches)[None, index + 1]
            return
        values = {"velocity": np.sqrt(self._mass) * v, "displacement": u}
        values["foundation"] = np.sqrt(lattice.foundations(chain)) * u
        values["work"] = np.full(chain.size, self._work)
        yield values[kind][None, index % chain.size]

    def _at(self, time: float) -> tuple[Floats, Floats]:
        chain = self._chain
        if time == np.inf:
            return self._at_rest(), np.zeros(chain.size)
        if (span := time - self._time) > 0:
            if chain.size <= MOST_FOR_DENSE_MOTION and not self._drives:
                self._state = self._exponential(span, time) @ self._state
            else:
                edges = np.linspace(self._time, time, math.ceil(span / self._longest_panel) + 1)
                for start, stop in pairwise(edges):
                    self._cross(start, stop)
            self._time = time
        return self._state[: chain.size] / chain.rate, self._state[chain.size :]

    def _dense_exponential(self, span: float) -> Floats:
        return np.asarray(scipy.linalg.expm(span * self._matrix.toarray()))

    @staticmethod
    def _rows_of(kind: str) -> list[int]:
        return [0] if kind == "force" else [1, 2]

    def _driving(self, times: Floats) -> Floats:
        """[the force, the wall's displacement or its velocity; end; time]"""
        found = np.zeros((3, 2, len(times)))
        for drive in self._drives:
            rows = self._rows_of(drive.kind)
            found[rows, drive.end] = drive.at(times, len(rows) - 1)
            if not np.isfinite(found).all():
                raise RunError(f"{drive.key} is not finite near t = {times[0]:g}.")
        return found

    def _cross(self, start: float, stop: float) -> None:
        """One panel, or its two halves if a drive is not smooth in it."""
        span, size = stop - start, self._chain.size
        driving = self._driving(start + span * _SHARES)
        series = driving @ _TO_CHEBYSHEV.T
        allowed = self._sizes * max(_TOLERANCE, 1e-16 * stop / span) * self._longest_panel
        if (span * np.abs(series[..., _DEGREE + 1 :]).max(axis=2) > allowed).any():
            self._cross(start, start + span / 2)
            self._cross(start + span / 2, stop)
            return
        weights = np.array([[1, 1], self._wall_springs, self._dashpots]) / self._mass[[0, -1]]
        pushes = self._to_powers @ np.einsum("ke,ked->de", weights, series[..., : _DEGREE + 1])
        terms = np.empty((_TERMS, 2 * size))
        terms[0] = self._state
        for order in range(1, _TERMS):
            change = self._matrix @ terms[order - 1]
            change[size] += pushes[order - 1, 0]
            change[-1] += pushes[order - 1, 1]
            terms[order] = span / order * change
        self._state = terms[::-1].sum(axis=0)
        u = (_POWERS @ terms[:, [0, size - 1]]).T / self._chain.rate
        v = (_POWERS @ terms[:, [size, -1]]).T
        force, wall, speed = driving
        by_walls = self._wall_springs[:, None] * (wall - u) + self._dashpots[:, None] * (speed - v)
        self._work += span * float((force * v + speed * by_walls).sum(axis=0) @ _INTEGRAL)

    def _at_rest(self) -> Floats:
        """If nothing holds the chain, Σ (m·v + damping·u) is conserved and says where it stops."""
        chain = self._chain
        u, v = self._at_start
        if chain.pinned or any(wall.spring for wall in chain.walls):
            return np.zeros(chain.size)
        return np.full(chain.size, (self._mass @ v + self._damping @ u) / self._damping.sum())
