"""Averages and fits that the claims and the studies share."""

import numpy as np
from numpy.typing import ArrayLike

from hookechain.model import Floats

# Offsets from a time at which `period_mean` can be sampled.
WINDOW = np.linspace(-np.pi, np.pi, 17)
# Under stretching, what stays has the exponent 0, and what vanishes has -1/2, -1 and so on. A
# fitted exponent is given to the nearer of two such orders. Only the peak of a lattice front
# vanishes more slowly, with -1/3, which still counts as vanishing.
SLACK = 0.25
STAYS = -0.5 + SLACK
_ROUNDING = 1e-10


def period_mean(times: Floats, values: Floats, at: float) -> float:
    """The mean over four periods of the fast oscillation cos(4t), with a Hann window."""
    weights = np.where(np.abs(times - at) < np.pi, 1 + np.cos(times - at), 0.0)
    return float(weights @ values / weights.sum())


def exponent(x: Floats, y: Floats) -> float:
    """The p of the least-squares fit y ∝ x^p; NaN if y is not positive."""
    with np.errstate(all="ignore"):
        logs = np.log(np.asarray(x, dtype=float))
        return float(np.cov(logs, np.log(y))[0, 1] / np.var(logs, ddof=1))


def largest(values: ArrayLike) -> float:
    """The largest magnitude. Unlike pandas, it does not skip a NaN."""
    return float(np.abs(np.asarray(values)).max())


def falling(values: Floats) -> bool:
    return bool((np.diff(values) < 0).all())


def _exponents(scale: ArrayLike, values: ArrayLike) -> Floats:
    """Fitted to all scales, and to the larger half, where a floor under the values would show."""
    x, y = np.asarray(scale, dtype=float), np.asarray(values, dtype=float)
    half = min(len(x) // 2, len(x) - 2)
    return np.array([exponent(x, y), exponent(x[half:], y[half:])])


def vanishes(scale: ArrayLike, error: ArrayLike, order: float = -0.5) -> bool:
    """Whether the error falls as scale^order or faster. The scales must ascend."""
    if largest(error) < _ROUNDING:
        return True
    return bool((_exponents(scale, error) < order + SLACK).all())


def stays(scale: ArrayLike, values: ArrayLike) -> bool:
    """Whether the values are positive and show no sign of vanishing. The scales must ascend."""
    return bool((_exponents(scale, values) > STAYS).all())
