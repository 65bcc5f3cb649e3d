"""Averages and fits that the claims and the studies share."""

import numpy as np
from numpy.typing import ArrayLike

from hookechain.grid import Floats

# Offsets from a time at which `period_mean` can be sampled.
WINDOW = np.linspace(-np.pi, np.pi, 17)
# Under stretching, what stays has the exponent 0, and what vanishes -1/2 or less.
STAYS = -0.25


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
