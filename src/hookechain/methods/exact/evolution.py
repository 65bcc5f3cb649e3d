"""exp(A·t) times some starting states, at any times. Ascending times are the quickest."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import scipy

from hookechain.methods.exact.equations import Equations, values_at
from hookechain.model import Floats, Ints
from hookechain.model.chain import Chain

_LONGEST_PHASE = 400.0  # longer steps need hardly fewer terms for the same time
_KEPT_PHASE = 40.0  # of a step whose terms are kept in memory
_MOST_CANCELLATION = 3.0  # the terms of a step may be e³ times its result

# Values below this share of a column's start are put to zero, before they turn subnormal and slow.
_NOTHING = 1e-100
# Rows ahead of the waves are left out while they are below this share of a column's largest value.
_QUIET = 1e-22
_MOST_KEPT = 2**23  # numbers, in the terms of one step
_FEW_COLUMNS = 16

Kept = TypeVar("Kept")


class ChebyshevSeries(NamedTuple):
    rate: float
    shift: float  # δ/2
    growth: float
    span: float  # of the longest step
    short_span: float  # of a step whose terms are kept

    @classmethod
    def of(cls, chain: Chain) -> "ChebyshevSeries":
        top, damping = chain.top_frequency, chain.fastest_damping
        # Some room beyond the top frequency flattens the ellipse below, which allows longer steps.
        rate, shift = top + damping + min(damping, top / 4), damping / 2
        # The ellipse with its foci at ±1 that goes through the rectangle's corner.
        corner = complex(top, shift) / rate
        major = max((abs(corner - 1) + abs(corner + 1)) / 2, 1.0)
        minor = math.sqrt(major**2 - 1)
        span = _LONGEST_PHASE / rate
        if (cancellation := (minor * rate - shift) * span) > _MOST_CANCELLATION:
            span *= _MOST_CANCELLATION / cancellation
        return cls(rate, shift, major + minor, _round(span), _round(min(span, _KEPT_PHASE / rate)))

    def terms(self, span: float) -> int:
        """Enough for 1e-17, by Kapteyn's bound on J_k(x) for k > x."""
        x = self.rate * span
        count = math.floor(x * (self.growth + 1 / self.growth) / 2) + 1
        while x > 1e-17:
            root = math.sqrt(1 - (x / count) ** 2)
            size = count * (math.log(self.growth * x / count / (1 + root)) + root)
            if size - self.shift * span < math.log(1e-17):
                break
            count += 1 + count // 32
        return count + 1


def _round(span: float) -> float:
    """Down to eight binary digits, so that steps add up with no rounding error."""
    fraction, exponent = math.frexp(span)
    return math.ldexp(math.floor(256 * fraction), exponent - 8)


class _KeptTerms(NamedTuple):
    reached: Ints  # which of the rows that are read can move in this step
    terms: Floats  # those rows alone, as one long vector for each term


class Evolution:
    """By Chebyshev's series, on the rows that the waves have reached.

    If they are few, a step's terms are kept: any time within that step is then a sum of them.
    """

    def __init__(self, motion: Equations, start: Any, rows: Ints) -> None:
        """`start` is a sparse matrix with a column for each state. Only `rows` will be read."""
        self._equations = motion
        self._series = ChebyshevSeries.of(motion.chain)
        self._rows = rows
        shifted = motion.matrix + self._series.shift * scipy.sparse.eye_array(motion.length)
        self._doubled = (2 / self._series.rate * shifted).tocsr()
        self._diagonals = self._doubled.todia()
        moving = start.nonzero()[0]
        self._start = moving.min(), start[moving.min() : moving.max() + 1].toarray()
        self._nothing = _NOTHING * np.abs(self._start[1]).max(axis=0)
        self._short_terms = self._series.terms(self._series.short_span)
        self._kept: _KeptTerms | None = None
        self._restart()

    def at(self, time: float) -> Floats:
        """The rows that are read, with a column for each starting state."""
        if time < self._time:
            self._restart()
        short = self._series.short_span
        while time - self._time > short:
            self._step(min(self._series.span, (time - self._time) // short * short))
        window = self._window(self._short_terms)
        if self._short_terms * len(window) * self._state.shape[1] > _MOST_KEPT:
            self._step(time - self._time)
            return values_at(self._rows, self._first, self._state)
        self._kept = self._kept or self._keep(window)
        values = np.zeros((len(self._rows), self._state.shape[1]))
        total = self._weights(time - self._time, self._short_terms) @ self._kept.terms
        values[self._kept.reached] = total.reshape(-1, values.shape[1])
        return values

    def _keep(self, window: range) -> _KeptTerms:
        reached = np.flatnonzero((self._rows >= window.start) & (self._rows < window.stop))
        rows = self._rows[reached] - window.start
        terms = np.empty((self._short_terms, len(rows), self._state.shape[1]))
        for order, term in enumerate(self._terms(self._short_terms)):
            terms[order] = term.take(rows, axis=0)
        return _KeptTerms(reached, terms.reshape(self._short_terms, -1))

    def _restart(self) -> None:
        self._time = 0.0
        self._first, self._state = self._start
        self._kept = None

    def _window(self, terms: int) -> range:
        """The rows that can move in one step: a term carries a wave half a particle on."""
        reach = terms * self._equations.stride // 2 + 3
        length = self._equations.length
        first = self._first - reach
        stop = self._first + len(self._state) + reach
        if self._equations.chain.ring and (first < 0 or stop > length):
            return range(length)
        return range(max(first, 0), min(stop, length))

    def _weights(self, span: float, terms: int) -> Floats:
        """exp(-δt/2)·ε_k·J_k(rate·t), from J's generating function on a circle.

        With the radius `growth`, each weight's rounding is small beside the inverse of its term.
        """
        if not span:
            return np.eye(1, terms).ravel()
        exponent, scale = _on_circle(self._series, terms)
        weights: Floats = np.fft.hfft(np.exp(span * exponent))[:terms] * scale
        return weights

    def _doubled_on(self, window: range) -> Callable[[Floats], Floats]:
        """The product of 2·B with a state on these rows."""
        rows = slice(window.start, window.stop)
        columns = self._state.shape[1]
        if columns > _FEW_COLUMNS:
            return self._doubled[rows, rows].dot  # type: ignore[no-any-return]
        # A sparse product is slow on short rows, so treat the state as one long vector.
        diagonals = np.repeat(self._diagonals.data[:, rows], columns, axis=1)
        size, offsets = columns * len(window), columns * self._diagonals.offsets
        matrix = scipy.sparse.dia_array((diagonals, offsets), shape=(size, size))
        return lambda state: (matrix @ state.ravel()).reshape(-1, columns)

    def _terms(self, count: int) -> Iterator[Floats]:
        window = self._window(count)
        doubled = self._doubled_on(window)
        before = np.zeros((len(window), self._state.shape[1]))
        before[self._first - window.start :][: len(self._state)] = self._state
        term = doubled(before) / 2
        yield before
        for _ in range(count - 1):
            yield term
            after = doubled(term)
            after += before
            before, term = term, after

    def _step(self, span: float) -> None:
        count = self._series.terms(span)
        window = self._window(count)
        total = np.zeros(len(window) * self._state.shape[1])
        for weight, term in zip(self._weights(span, count), self._terms(count), strict=True):
            total = scipy.linalg.blas.daxpy(term.ravel(), total, a=weight)
        state = total.reshape(len(window), -1)
        size = np.abs(state)
        state[size < self._nothing] = 0.0
        moving = np.flatnonzero((size >= _QUIET * size.max(axis=0)).any(axis=1))
        self._first = window.start + moving[0]
        self._state = state[moving[0] : moving[-1] + 1]
        self._time = self._time + span
        self._kept = None


@lru_cache(maxsize=8)
def _on_circle(series: ChebyshevSeries, terms: int) -> tuple[Any, Floats]:
    """The generating function's exponent for t = 1 on half a circle, and each term's factor."""
    half = 1 << terms.bit_length()
    circle = series.growth * np.exp(1j * np.pi / half * np.arange(half + 1))
    scale = series.growth ** -np.arange(float(terms)) / half
    scale[0] /= 2
    return series.rate * (circle - 1 / circle) / 2 - series.shift, scale


class BySpan(Generic[Kept]):
    """Keeps what a few spans of time need. A history's intervals differ in their last digits."""

    def __init__(self, make: Callable[[float], Kept]) -> None:
        self._make = make
        self._kept = dict[float, Kept]()

    def __call__(self, span: float, time: float) -> Kept:
        """`span` ends at this time."""
        for known, kept in self._kept.items():
            if abs(span - known) < 1e-15 * time:
                return kept
        if len(self._kept) == 4:
            self._kept.clear()
        self._kept[span] = self._make(span)
        return self._kept[span]


class DenseEvolution:
    """By the full exponential, for a short chain whose fastest rate would make the series long."""

    def __init__(self, motion: Equations, start: Any, rows: Ints) -> None:
        self._matrix = motion.matrix.toarray()
        self._start = start.toarray()
        self._rows = rows
        self._time = 0.0
        self._state = self._start
        self._exponential = BySpan(lambda span: scipy.linalg.expm(span * self._matrix))

    def at(self, time: float) -> Floats:
        if time < self._time:
            self._time = 0.0
            self._state = self._start
        if time > self._time:
            self._state = self._exponential(time - self._time, time) @ self._state
            self._time = time
        return values_at(self._rows, 0, self._state)
