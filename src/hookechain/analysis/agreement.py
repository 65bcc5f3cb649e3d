"""Does an MD temperature agree with an exact one, given its sampling and integration errors?"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtr, chdtrc, ndtri

from hookechain import grid
from hookechain.grid import Floats, Mask
from hookechain.md.integrator import velocity_error
from hookechain.model.problem import Problem

# The chance that correct MD fails the check anywhere, at most.
LEVEL = 1e-3
# A check that would miss an error this large settles nothing: Eq. 16 is 78% off at the free end.
RESOLUTION = 0.25
_ROUNDING = 1e-12


class Comparison(NamedTuple):
    """MD against a reference, point by point."""

    z: Floats  # the difference in MD's own standard errors, with the integrator's error as floor
    score: Floats  # |z| as a normal variable with the same tail probability: valid for any R
    sampled: Mask  # whether sampling, not the integrator, sets the error
    realizations: int
    integrator_error: float  # at the last time, relative to the highest temperature


def allowance(problem: Problem, times: ArrayLike, step: float) -> Floats:
    """How far the integrator may move sqrt(T) by these times."""
    wobble, slip = velocity_error(problem.chain.top_frequency * step)
    # A mirrored pair shares its random number, which can double the heat behind one velocity.
    amplitude = np.sqrt(2 * grid.initial_temperature(problem).max())
    steps = np.asarray(times) / step
    late = problem.chain.top_frequency * step * np.abs(steps - np.rint(steps))  # MD rounds a time
    slack: Floats = amplitude * (wobble + slip * steps + late + _ROUNDING)
    return slack


def compare(problem: Problem, md: pd.DataFrame, reference: Floats) -> Comparison:
    """`md` is md.parquet, or some of its rows, with its metadata.

    For normal ρ, R·T_MD/T is exactly χ² with R degrees of freedom. Uniform ρ gives lighter tails,
    so the same law errs on the safe side. The integrator moves sqrt(T) by at most `slack`.
    """
    count, step = md.attrs["settings"]["realizations"], md.attrs["settings"]["time_step"]
    measured, stderr = md["temperature"].to_numpy(), md["stderr"].to_numpy()
    slack = allowance(problem, md["time"], step)
    root = np.sqrt(np.maximum(reference, 0.0))
    high, low = (root + slack) ** 2, np.maximum(root - slack, 0.0) ** 2
    too_cold = np.where(low > 0, chdtr(count, count * measured / np.where(low > 0, low, 1.0)), 1.0)
    tail = np.minimum(chdtrc(count, count * measured / high), too_cold)
    floor = high - root**2
    return Comparison(
        z=(measured - reference) / np.hypot(stderr, floor),
        score=np.abs(ndtri(np.clip(tail, 1e-300, 0.5))),
        sampled=stderr > floor,
        realizations=count,
        integrator_error=float(1 - (root.max() / (root.max() + slack.max())) ** 2),
    )


def critical_score(points: int, level: float = LEVEL) -> float:
    """Bonferroni's bound on the largest score. It holds however the points are correlated."""
    return float(-ndtri(level / (2 * points)))


class Check(NamedTuple):
    """Comparisons taken together."""

    score: float
    limit: float
    points: int
    resolution: float  # the relative error that would just be noticed

    @classmethod
    def of(cls, comparisons: list[Comparison]) -> "Check":
        scores = np.concatenate([comparison.score for comparison in comparisons])
        limit = critical_score(len(scores))
        blur = max(limit * (2 / c.realizations) ** 0.5 + c.integrator_error for c in comparisons)
        return cls(float(scores.max()), limit, len(scores), blur)

    @property
    def agrees(self) -> bool:
        return self.score <= self.limit

    @property
    def sharp(self) -> bool:
        return self.resolution <= RESOLUTION

    def __str__(self) -> str:
        return (
            f"largest deviation {self.score:.2f}σ over {self.points:,} points "
            f"(limit {self.limit:.2f}σ; resolves {self.resolution:.1%})"
        )
