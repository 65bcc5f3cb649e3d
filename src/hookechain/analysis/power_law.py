"""The exponent of a power law, with its standard error."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hookechain.model import Floats


class PowerLaw(NamedTuple):
    factor: float
    exponent: float
    stderr: float  # of the exponent

    def at(self, x: ArrayLike) -> Floats:
        return np.asarray(self.factor * np.asarray(x, float) ** self.exponent)


def fitted(x: ArrayLike, y: ArrayLike, errors: ArrayLike = 0.0) -> PowerLaw | None:
    """By least squares on logarithmic axes. None unless all the points lie above 0.

    Where they scatter about the line by more than their errors, the scatter sets the error. So it
    takes two points with errors, or three without.
    """
    x, y, errors = np.broadcast_arrays(*(np.asarray(each, float) for each in (x, y, errors)))
    has_errors = bool((errors > 0).all())
    if len(np.unique(x)) < 3 - has_errors or not (np.isfinite([x, y]).all() and np.min([x, y]) > 0):
        return None
    weights = y / errors if has_errors else np.ones(len(x))
    line, covariance = np.polyfit(np.log(x), np.log(y), 1, w=weights, cov="unscaled")
    misfit = (((np.polyval(line, np.log(x)) - np.log(y)) * weights) ** 2).sum() / max(len(x) - 2, 1)
    variance = covariance[0, 0] * (max(misfit, 1.0) if has_errors else misfit)
    return PowerLaw(float(np.exp(line[1])), float(line[0]), float(np.sqrt(variance)))
