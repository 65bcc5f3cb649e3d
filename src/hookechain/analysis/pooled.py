"""A check of MD's total heat. It sees a small error that all points share."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from hookechain.analysis.agreement import allowance, critical_score
from hookechain.methods.exact import exact
from hookechain.model import heating
from hookechain.model.problem import Problem

# ⟨ρ⁴⟩ - 3.
_KURTOSIS = {"uniform": -6 / 5, "normal": 0.0}
# Below this many degrees of freedom the total's law is too skewed to be known from its variance.
_LEAST_FREEDOM = 1000
_MOST_WORK = 5e10


class Total(NamedTuple):
    """The sum of T over all snapshots, over its exact value."""

    ratio: float
    spread: float  # its standard deviation for correct MD
    bias: float  # what the integrator may add

    @property
    def score(self) -> float:
        """The deviation in σ, by the milder of a normal and a gamma law with this spread."""
        excess = self.ratio - 1
        excess = math.copysign(np.maximum(abs(excess) - self.bias, 0), excess)
        shape = self.spread**-2
        law = scipy.special.gammaincc if excess > 0 else scipy.special.gammainc
        tail = law(shape, shape * (1 + excess))
        by_gamma = abs(scipy.special.ndtri(np.clip(tail, 1e-300, 0.5)))
        return float(np.minimum(by_gamma, abs(excess) / self.spread))


def megabytes(problem: Problem) -> float:
    """For `variance`'s responses and their products, each with a copy. It is 0 if that gives up."""
    if problem.noisy or problem.average or not problem.only_kicked:
        return 0.0
    sites, draws = problem.chain.size, heating.heated_particles(problem).draws
    work = len(problem.snapshots) * sites * draws * max(draws, 1000)
    return 16 * draws * (sites + draws) / 1e6 if 0 < work <= _MOST_WORK else 0.0


def variance(problem: Problem) -> tuple[float, float] | None:
    """The mean and variance of one realization's total, which is ρᵀMρ; None if too costly.

    It is not known under noise, for an average or for another start, which also gives None.
    """
    if not megabytes(problem):
        return None
    sites = np.array(problem.chain.sites)
    draws = heating.heated_particles(problem).draws
    route = exact.route(problem)
    matrix = np.zeros((draws, draws))
    for time in problem.snapshots:
        response = np.concatenate(list(route.waves("velocity", time, sites)))
        matrix += response @ response.T
        del response  # or it would stay beside the next one and its copy
    fourth = _KURTOSIS[problem.velocities.distribution]
    diagonal = np.diag(matrix)
    return float(diagonal.sum()), float(2 * np.vdot(matrix, matrix) + fourth * diagonal @ diagonal)


def total(problem: Problem, md: pd.DataFrame, moments: tuple[float, float] | None) -> Total | None:
    """`moments` is `variance(problem)`. None if the run is too small for this check."""
    if moments is None or not moments[0] > 0:
        return None
    mean = moments[0]
    rows = md[md["time"].isin(problem.snapshots)]
    spread = math.sqrt(moments[1] / md.attrs["settings"]["realizations"]) / mean
    if 2 / spread**2 < _LEAST_FREEDOM:
        return None
    step = md.attrs["settings"]["time_step"]
    hottest = rows["temperature"].max()
    slack = np.linalg.norm(allowance(problem, rows["time"], step, hottest))
    bias = (1 + float(slack) / math.sqrt(mean)) ** 2 - 1
    return Total(float(rows["temperature"].to_numpy().sum()) / mean, spread, bias)


class Pooled(NamedTuple):
    """Independent experiments' totals, each alone and all together."""

    score: float
    limit: float
    resolution: float  # the relative error of all of them that would just be noticed

    @classmethod
    def of(cls, totals: list[Total]) -> "Pooled":
        ratio, spread, bias = np.array(totals).T
        weights = spread**-2 / (spread**-2).sum()
        joint = Total(weights @ ratio, (spread**-2).sum() ** -0.5, weights @ bias)
        tests = [*totals, joint] if len(totals) > 1 else totals
        limit = critical_score(len(tests))
        score = float(np.max([test.score for test in tests]))
        return cls(score, limit, float(limit * joint.spread + joint.bias))

    @property
    def agrees(self) -> bool:
        return self.score <= self.limit

    def __str__(self) -> str:
        return f"{self.score:.2f}σ (limit {self.limit:.2f}σ; resolves {self.resolution:.2%})"
