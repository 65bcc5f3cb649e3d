"""Single modes of an open, damped chain, in as many digits as they need.

A mode u·exp(λt) solves T(λ)·u = 0, where T(λ) = λ²·M + λ·Γ + K is tridiagonal. A trapped mode may
be 1e-500 of its peak at a bath, and that close to its mirror image in λ. No double holds that.
"""

from collections.abc import Sequence
from typing import Any

import gmpy2
import numpy as np
import scipy
from gmpy2 import mpc, mpfr

from hookechain.model import lattice
from hookechain.model.chain import Chain

Numbers = Any  # a NumPy array of gmpy2's numbers
_LEAST_BITS = 120
_MOST_ROUNDS = 60


def _precise(values: Any) -> Numbers:
    return np.array([mpfr(value) for value in values.tolist()], dtype=object)


def precision_for(distance: Any) -> Any:
    """A context in which numbers this close together still differ by many digits."""
    return gmpy2.context(precision=_LEAST_BITS + max(int(-gmpy2.log2(mpfr(distance))), 0))


class DampedChain:
    def __init__(self, chain: Chain) -> None:
        mass = lattice.masses_and_springs(chain)[0]
        damping = (chain.friction or 0.0) * mass
        damping[0] += chain.walls[0].damping
        damping[-1] += chain.walls[1].damping
        self.mass = _precise(mass)
        self.damping = _precise(damping)
        self.bonds = _precise(lattice.bonds(chain))
        self.foundation = _precise(lattice.foundations(chain))
        with gmpy2.context(precision=256):  # enough for these to be exact
            self._held = self.bonds[:-1] + self.bonds[1:] + self.foundation
            self._squares = self.bonds[1:-1] ** 2

    def _diagonal(self, value: Any) -> Numbers:
        return (self.mass * value + self.damping) * value + self._held

    def _slope(self, value: Any) -> Numbers:
        """The diagonal of dT/dλ."""
        return self.mass * (2 * value) + self.damping

    def _times(self, value: Any, u: Numbers) -> Numbers:
        """T(λ)·u."""
        product = self._diagonal(value) * u
        product[:-1] -= self.bonds[1:-1] * u[1:]
        product[1:] -= self.bonds[1:-1] * u[:-1]
        return product

    def _solved(self, value: Any, known: Numbers) -> Numbers:
        """u from T(λ)·u = known, by Gauss's elimination."""
        pivots = _pivots(self._diagonal(value), self._squares)
        inner = self.bonds[1:-1]
        ratios, u = (inner / pivots[:-1]).tolist(), known.tolist()
        for n, ratio in enumerate(ratios):
            u[n + 1] += ratio * u[n]
        u = (np.array(u) / pivots).tolist()
        for n in reversed(range(len(ratios))):
            u[n] += ratios[n] * u[n + 1]
        return np.array(u)

    def matrices(self, values: Numbers) -> tuple[Any, Any]:
        """T(λ)'s diagonal, with a column for each λ, and the bonds beside it.

        They are doubles, unless the λ are gmpy2's numbers.
        """
        mass, damping, held, inner = (
            each.astype(object if values.dtype == object else float)[:, None]
            for each in (self.mass, self.damping, self._held, self.bonds[1:-1])
        )
        return (mass * values + damping) * values + held, inner

    def log_shapes(self, values: Numbers) -> Any:
        """ln u of the modes with these λ, as columns."""
        return marched(*self.matrices(values))[0]

    def told_apart(self, estimates: Sequence[complex]) -> tuple[Numbers, Any]:
        """Each λ of a cluster that doubles cannot resolve, and the least distance between them."""
        random = np.random.default_rng(0)  # any start will do
        values = [mpc(value) for value in estimates]
        shapes = [_precise(random.normal(size=len(self.mass))) for _ in values]
        with precision_for(1e-30):
            shapes = [self._solved(value, u) for value, u in zip(values, shapes, strict=True)]
        gap = 1e-5 * abs(estimates[0])  # from the modes of other clusters, at least
        found = []
        least = mpfr(gap)
        clusters = [(values, shapes, mpfr(1e-15), mpfr(gap), 0)]
        while clusters:
            values, shapes, error, gap, rounds = clusters.pop()
            with precision_for(error**3):
                values, shapes = self._improved(values, shapes)
                errors = np.array([self._error(*pair) for pair in zip(values, shapes, strict=True)])
                errors = np.maximum(errors, error**3)
                distances = np.abs(np.subtract.outer(values, values))
                _, labels = scipy.sparse.csgraph.connected_components(
                    distances < 1e4 * np.add.outer(errors, errors)
                )
            for label in np.unique(labels):
                inside = np.flatnonzero(labels == label)
                nearest = min([gap, *distances[inside][:, labels != label].ravel()])
                least = min(least, nearest)
                if len(inside) == 1 and errors[inside[0]] < 1e-12 * nearest:
                    found.append(values[inside[0]])
                elif rounds == _MOST_ROUNDS:
                    raise ArithmeticError("two modes have merged")
                else:
                    part = [values[k] for k in inside], [shapes[k] for k in inside]
                    clusters.append((*part, errors[inside].max(), nearest, rounds + 1))
        return np.array(found), least

    def _error(self, value: Any, u: Numbers) -> Any:
        """About how far λ can be from a true one."""
        return np.abs(self._times(value, u)).max() / np.abs(self._slope(value) * u).max()

    def _improved(
        self, values: list[Any], shapes: list[Numbers]
    ) -> tuple[list[Any], list[Numbers]]:
        """A step of inverse iteration for each mode, and then Rayleigh and Ritz's for them all.

        From the cluster's centre and in units of its width, their small problem fits doubles.
        """
        pairs = zip(values, shapes, strict=True)
        solved = (self._solved(value, self._slope(value) * u) for value, u in pairs)
        basis = np.array([u / np.abs(u).max() for u in solved])
        centre = values[0]
        first = basis[0]
        for _ in range(2):
            centre -= (first @ self._times(centre, first)) / (self._slope(centre) @ (first * first))
        residue = basis @ np.array([self._times(centre, u) for u in basis]).T
        slope = (basis * self._slope(centre)) @ basis.T
        width = np.abs(residue).max() or 1
        shifts, mixtures = scipy.linalg.eig(
            (-residue / width).astype(complex), slope.astype(complex)
        )
        return [centre + width * mpc(s) for s in shifts], list(mixtures.T.astype(object) @ basis)


def marched(diagonal: Any, inner: Any) -> tuple[Any, Any]:
    """ln u for each column of `matrices`, and the force that is left at its peak, where u = 1.

    The equations are marched from each end to the peak. That is the stable direction, so even the
    faintest tail has all its digits.
    """
    left = _pivots(diagonal, inner**2)
    right = _pivots(diagonal[::-1], inner[::-1] ** 2)[::-1]
    unbalanced = np.abs(left + right - diagonal)
    before = np.arange(len(inner))[:, None] < unbalanced.argmin(axis=0)
    # ln u[n] - ln u[n+1] before the peak, and the opposite after it.
    falls = np.log((inner / np.where(before, left[:-1], right[1:])).astype(complex))
    logs = np.zeros(diagonal.shape, complex)
    logs[:-1] += np.cumsum((falls * before)[::-1], axis=0)[::-1]
    logs[1:] += np.cumsum(falls * ~before, axis=0)
    return logs, unbalanced.min(axis=0)


def _pivots(diagonal: Numbers, squares: Numbers) -> Numbers:
    """Of a symmetric tridiagonal matrix, from its diagonal and the squares beside it."""
    pivots = [diagonal[0]]
    for entry, square in zip(diagonal[1:], squares, strict=True):
        pivots.append(entry - square / pivots[-1])
    return np.array(pivots)
