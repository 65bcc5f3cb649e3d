"""The covariance C of a chain's state under noise: Ċ = A·C + C·Aᵀ + Q.

Q is 2·P_n on the diagonal of each particle's sqrt(m)·v. This takes N³ for each time, however late.
"""

import math
from collections.abc import Iterator

import numpy as np
import scipy

from hookechain.methods.exact.equations import Equations, values_at
from hookechain.methods.exact.evolution import BySpan
from hookechain.methods.exact.responses import Kind, Route
from hookechain.model import Floats, Ints

_TERMS = 20  # of Taylor's series over a step of 1/(2·|A|)


def noise_matrix(motion: Equations, power: Floats) -> Floats:
    diagonal = np.zeros(motion.length)
    diagonal[motion.velocities] = 2 * power[: motion.size]
    return np.diag(diagonal)


class Covariance(Route):
    """A covariance as the responses to as many random numbers as its rank, at any time."""

    def __init__(self, motion: Equations, matrix: Floats, sizes: Floats | None = None) -> None:
        """Each row keeps its digits beside its own size, or else beside the largest row's."""
        sizes = np.ones(len(matrix)) if sizes is None else sizes
        factor, order, rank, _ = scipy.linalg.lapack.dpstrf(
            matrix / sizes / sizes[:, None], lower=True
        )
        self._equations = motion
        self._responses = np.tril(factor)[np.argsort(order), :rank] * sizes[:, None]

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        yield values_at(self._equations.rows(kind, sites), 0, self._responses).T


class GrowingCovariance:
    """The covariance of a chain that is at rest until the noise starts, at ascending times."""

    def __init__(self, motion: Equations, power: Floats) -> None:
        self._equations = motion
        self._noise = noise_matrix(motion, power)
        self._time = 0.0
        self._matrix = np.zeros_like(self._noise)
        self._steps = BySpan(self._step)

    def at(self, time: float) -> Covariance:
        if time > self._time:
            flow, gain = self._steps(time - self._time, time)
            self._time = time
            self._matrix = flow @ self._matrix @ flow.T + gain
        return Covariance(self._equations, self._matrix)

    def _step(self, span: float) -> tuple[Floats, Floats]:
        """exp(A·span), and what the noise adds in that time: by a short step that is doubled."""
        matrix = self._equations.matrix
        rate = self._equations.chain.rate
        doublings = max(math.ceil(math.log2(2 * rate * span)), 0)
        short = span / 2**doublings
        flow = scipy.linalg.expm(short * matrix.toarray())
        gain = short * self._noise
        term = gain
        for order in range(2, _TERMS):
            moved = matrix @ term
            term = short / order * (moved + moved.T)
            gain = gain + term
        for _ in range(doublings):
            flow, gain = _flushed(flow), _flushed(gain)
            flow, gain = flow @ flow, flow @ gain @ flow.T + gain
        return _flushed(flow), _flushed(gain)


def _flushed(matrix: Floats) -> Floats:
    """Entries far outside the light cone would turn subnormal, and slow the products down."""
    return np.where(np.abs(matrix) > 1e-60 * np.abs(matrix).max(), matrix, 0.0)
