"""The trapped modes of a chain that is its own mirror image, without arbitrary precision.

They come in pairs of an even and an odd mode, and each is a lone mode of the chain's left half.
The two differ only at the cut, so their tails there give the tiny distance between their λ.
"""

from typing import Any, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpc

from hookechain.methods.exact.precise_modes import DampedChain, marched, precision_for

_ROUNDING = 1e-12  # of a λ, over its size


class _HalfModes(NamedTuple):
    """With a column for each mode."""

    values: Any  # λ
    logs: Any  # ln u along the whole chain
    beyond: Any  # u just right of the cut, over u just left of it
    errors: Any  # about how far each λ is from a true one, over its size


def _is_mirrored(chain: DampedChain) -> bool:
    rows = chain.mass, chain.damping, chain.bonds, chain.foundation
    return all(np.array_equal(row, row[::-1]) for row in rows)


def _with_parity(chain: DampedChain, values: Any, parity: int) -> _HalfModes:
    """The modes with u[N-1-n] = parity·u[n], if these are their λ."""
    diagonal, inner = chain.matrices(values)
    half, has_middle = divmod(len(diagonal), 2)
    cut = inner[half - 1]
    beyond = np.full(len(values), complex(parity))
    if has_middle:  # that particle is pulled by both its neighbours
        beyond = (1 + parity) * cut / diagonal[half]
    diagonal[half - 1] -= cut * beyond
    left, unbalanced = marched(diagonal[:half], inner[: half - 1])
    with np.errstate(divide="ignore"):  # an odd mode leaves the middle particle at rest
        middle = [left[-1] + np.log(beyond)] if has_middle else []
    logs = np.vstack([left, *middle, left[::-1] + np.log(complex(parity))])
    inertia = chain.mass[:half].astype(float) @ np.exp(2 * left)
    return _HalfModes(values, logs, beyond, unbalanced / np.abs(2 * values**2 * inertia))


def _precise_values(chain: DampedChain, even: _HalfModes, odd: _HalfModes, k: int) -> list[Any]:
    """Green's identity on the left half gives (λ_even - λ_odd)·overlap from the cut alone."""
    half = len(chain.mass) // 2
    mass, damping = (row[:half].astype(float) for row in (chain.mass, chain.damping))
    products = even.logs[:half, k] + odd.logs[:half, k]
    overlap = ((even.values[k] + odd.values[k]) * mass + damping) @ np.exp(products)
    at_cut = chain.bonds[half] * gmpy2.exp(mpc(products[-1]))
    distance = at_cut * mpc((even.beyond[k] - odd.beyond[k]) / overlap)
    with precision_for(abs(distance)):
        return [mpc(even.values[k]), mpc(even.values[k]) - distance]


def mirrored_pairs(chain: DampedChain, estimates: Any) -> dict[int, tuple[list[Any], Any]]:
    """The precise λ and ln u of each row of two λ that is such a pair, by the row's number."""
    found: dict[int, tuple[list[Any], Any]] = {}
    if not (len(estimates) and _is_mirrored(chain)):
        return found
    least_errors = np.full(len(estimates), _ROUNDING)
    for first, second in (0, 1), (1, 0):  # either of the two may be the even one
        even = _with_parity(chain, estimates[:, first], 1)
        odd = _with_parity(chain, estimates[:, second], -1)
        errors = np.maximum(even.errors, odd.errors)
        for k in np.flatnonzero(errors < least_errors).tolist():
            least_errors[k] = errors[k]
            found[k] = _precise_values(chain, even, odd, k), np.c_[even.logs[:, k], odd.logs[:, k]]
    return found
