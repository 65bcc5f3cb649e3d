"""Does MD agree with the exact solution, given its sampling and integration errors?"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from hookechain.methods.exact import exact
from hookechain.methods.md.accuracy import StepError
from hookechain.methods.md.ensemble import allowed_bias, is_steady_mean
from hookechain.model import Floats, Mask, heating
from hookechain.model.grid import Points
from hookechain.model.local_state import LocalChain
from hookechain.model.problem import Problem

# The chance that correct MD fails the check anywhere, at most.
LEVEL = 1e-3
# A check that would miss an error this large settles nothing: Eq. 16 is 78% off at the free end.
RESOLUTION = 0.25
_ROUNDING = 1e-12
_AS_IF_SAMPLED = 100_000


class Comparison(NamedTuple):
    """MD against a reference, point by point."""

    z: Floats  # the difference in MD's own standard errors, with the integrator's error as floor
    score: Floats  # |z| as a normal variable with the same tail probability: valid for any R
    sampled: Mask  # whether sampling, not the integrator, sets the error
    realizations: int  # with an average, as many as would do as well without it
    integrator_error: float  # at the last time, relative to the highest temperature
    rounding_error: float = 0.0  # likewise
    tolerated: float = 0.0  # an integrator's error that blinds no check, however large the sample


def allowance(problem: Problem, times: ArrayLike, step: float, hottest: float = 0.0) -> Floats:
    """How far the integrator may move sqrt(T) by these times.

    With friction or noise, that also depends on the `hottest` true temperature.
    """
    error = StepError(problem)
    wobble, slip = error.of_waves(step)
    splitting = error.of_splitting(step)
    # A mirrored pair shares its random number, which can double the heat behind one velocity.
    amplitude = np.sqrt(2 * heating.initial_temperature(problem).max())
    if problem.motion:  # its waves are in phase, so all their energy may meet in one place
        amplitude += np.sqrt(2 * problem.motion.energies(problem.chain).sum())
    if problem.drives:  # likewise, and the whole chain may be as hot as its hottest particle
        amplitude += np.sqrt(problem.chain.size * max(hottest, problem.energy_of_drives))
    # In equilibrium the phases at an origin are random, so only their errors since then count.
    steps = np.asarray(times) / step
    late = problem.rate * step * np.abs(steps - np.rint(steps))  # MD rounds a time
    if friction := problem.chain.friction:
        earliest = np.asarray(times) - (problem.average.over if problem.average else 0)
        decay = friction * np.maximum(earliest, 0) / 2
        amplitude = amplitude * np.exp(-decay) * (1 + decay)
    of_noise = error.of_noise(step) + splitting + (late + _ROUNDING) * problem.noisy
    if error.steady:  # the bound on T serves for its root, which leaves a factor of two to spare
        of_noise = np.minimum(of_noise, error.bias(step) + late + _ROUNDING)
    of_pulse = wobble + slip * steps + late + splitting + _ROUNDING
    slack: Floats = amplitude * of_pulse + np.sqrt(hottest) * of_noise
    return slack


def _rounding(problem: Problem) -> float:
    """Of sqrt(T). What a source leaves once it has stopped is found as a difference of two T."""
    stops = problem.source and (problem.source.until or np.inf) < problem.duration
    return float((1e-7 if stops else _ROUNDING) * np.sqrt(problem.peak))


def _score(tail: Floats) -> Floats:
    score: Floats = np.abs(scipy.special.ndtri(np.clip(tail, 1e-300, 0.5)))
    return score


def compare(
    problem: Problem, md: pd.DataFrame, reference: Floats, quantity: str = "temperature"
) -> Comparison:
    """`md` is md.parquet, or some of its rows, with its metadata.

    For normal ρ, R·T_MD/T is exactly χ² with R degrees of freedom. Uniform ρ gives lighter tails,
    and so does the energy, a sum of squares, so the same law errs on the safe side. The integrator
    moves sqrt(T) by at most `slack`.
    """
    count = md.attrs["settings"]["realizations"]
    if not problem.has_heat:  # one trajectory says as much as any number of them
        count = max(count, _AS_IF_SAMPLED)
    step = md.attrs["settings"]["time_step"]
    measured = md[quantity].to_numpy()
    stderr = md[stderr_of(quantity)].to_numpy()
    is_variance = quantity != "temperature" and problem.measured[quantity].statistic == "variance"
    is_square = quantity in ("temperature", "energy") or is_variance
    hottest = max(md["temperature"].max() if is_variance or not is_square else reference.max(), 0.0)
    slack = allowance(problem, md["time"], step, hottest)
    # Once the heat has gone, both sides hold only rounding errors. They are no fault of the step's.
    rounding = _rounding(problem)
    seen = hottest > (10 * rounding) ** 2
    integrator_error = float(1 - hottest / (np.sqrt(hottest) + slack.max()) ** 2) if seen else 0.0
    rounding_error = float(1 - hottest / (np.sqrt(hottest) + rounding) ** 2) if seen else 1.0
    slack = slack + rounding
    if is_square:
        # The energy is three squares, each with ½ at most, and a fourth on a foundation.
        squares = (2 if problem.chain.pinned else 1.5) if quantity == "energy" else 1
        tail, floor = _square_tail(
            count - is_variance, measured, reference, np.sqrt(squares) * slack
        )
        size = np.minimum(measured, reference)
    elif quantity == "flux":
        tail, floor, size = _flux_tail(problem, md, reference, slack)
    else:
        tail, floor, size = _other_tail(problem, md, quantity, reference, slack, hottest)
    if problem.average or problem.origins:  # each of two tests gets half of the level
        by_spread = _student_tail(count, np.abs(measured - reference) - floor, stderr, size)
        tail = 2 * np.minimum(tail, by_spread)
        count = _independent_samples(count, md)
    tolerated = 3 * allowed_bias(problem) if is_steady_mean(problem) else 0.0
    spread = np.hypot(stderr, floor)
    z = np.divide(measured - reference, spread, out=np.zeros(len(spread)), where=spread > 0)
    return Comparison(
        z, _score(tail), stderr > floor, count, integrator_error, rounding_error, tolerated
    )


def _square_tail(
    count: int, measured: Floats, reference: Floats, slack: Floats
) -> tuple[Floats, Floats]:
    """The chance of so large or so small a mean of squares, and the integrator's share."""
    root = np.sqrt(np.maximum(reference, 0.0))
    high, low = (root + slack) ** 2, np.maximum(root - slack, 0.0) ** 2
    too_cold = np.where(
        low > 0, scipy.special.chdtr(count, count * measured / np.where(low > 0, low, 1.0)), 1.0
    )
    return np.minimum(
        scipy.special.chdtrc(count, count * measured / high), too_cold
    ), high - root**2


def _student_tail(count: int, gap: Floats, stderr: Floats, size: Floats) -> Floats:
    """An average scatters far less than the laws above allow, so its own standard error is used.

    A sample whose mean is low has a low spread too. So the error grows by the gap's share of the
    quantity's `size`.
    """
    gap = np.maximum(gap, 0.0)
    below = stderr * (size + gap)
    t = np.divide(gap * size, below, out=np.zeros(len(gap)), where=below > 0)
    return np.asarray(scipy.special.stdtr(count - 1, -t))


def _independent_samples(count: int, md: pd.DataFrame) -> int:
    """As many realizations with no average would give the hottest point its standard error."""
    hottest = md.iloc[md["temperature"].to_numpy().argmax()]
    if not hottest["stderr"] > 0:
        return count
    return max(round(2 * (hottest["temperature"] / hottest["stderr"]) ** 2), count)


def stderr_of(quantity: str) -> str:
    return "stderr" if quantity == "temperature" else f"{quantity}_stderr"


def _flux_tail(
    problem: Problem, md: pd.DataFrame, reference: Floats, slack: Floats
) -> tuple[Floats, Floats, Floats]:
    """Chernoff's bound on the chance of MD's flux, the integrator's share, and the flux's scale.

    The flux is a product of two normal numbers. In units of their deviations, with the mean h,
    its generating function is (1 - 2θh - θ²(1 - h²))^-½.
    """
    points = Points(md["time"].to_numpy(), md["site"].to_numpy())
    local = LocalChain.at(problem.chain, points.site)
    force, speed = exact.flux_factors(problem, points)
    unit = (force + slack * local.root_spring) * (speed + slack / local.root_mass.min(axis=0))
    unit += 1e-300  # the last particle has no bond
    floor, gap = unit - force * speed, md["flux"].to_numpy() - reference
    h = np.clip(reference / unit, -1 + 1e-12, 1 - 1e-12)
    x = h + np.sign(gap) * np.clip((np.abs(gap) - floor) / unit, 0, 1e6)
    rest = 1 - h**2
    root = np.hypot(rest, 2 * x)
    # θ solves a quadratic; at it, the generating function's base is 2/(rest + root).
    theta = (2 * x / (root + rest) - h) / rest
    rate = theta * x + np.log(2 / (rest + root)) / 2
    return np.exp(-md.attrs["settings"]["realizations"] * np.maximum(rate, 0)), floor, unit


def _other_tail(
    problem: Problem,
    md: pd.DataFrame,
    quantity: str,
    reference: Floats,
    slack: Floats,
    hottest: float,
) -> tuple[Floats, Floats, Floats]:
    """The same for a quantity whose law is not known, so that its own standard error must do."""
    count = md.attrs["settings"]["realizations"]
    measured, stderr = md[quantity].to_numpy(), md[stderr_of(quantity)].to_numpy()
    size = np.hypot(measured, np.sqrt(count) * stderr)
    amplitude = np.sqrt(max(hottest, 1e-3 * problem.peak) or 1.0)
    # A sum's terms may cancel along the chain, while the step's errors in them do not.
    scale = max(size.max(), _size_of_terms(problem, quantity, hottest, md["time"].to_numpy()))
    floor = scale * ((1 + 2 * slack / amplitude) ** 2 - 1)
    gap = np.abs(measured - reference) - floor
    return _student_tail(count, gap, np.maximum(stderr, 1e-3 * floor), size + floor), floor, size


def _size_of_terms(problem: Problem, quantity: str, hottest: float, times: Floats) -> float:
    """Of a weighted sum, if each of its variables were as large as this temperature makes it."""
    chain, observable = problem.chain, problem.measured[quantity]
    speed = np.sqrt(hottest / chain.values("mass").min())
    stretch = np.sqrt(hottest / chain.values("stiffness").min())
    sizes = {"v": speed, "r": stretch, "u": stretch, "flux": hottest * chain.sound_speed}
    values: dict[str, Any] = {name: sizes.get(name, hottest) for name in observable.variables}
    values |= observable.constants(chain, np.array(chain.sites))
    some = np.quantile(times[times < np.inf], np.linspace(0, 1, 17), method="nearest")
    return observable.size(values | {"t": some[:, None]})


def critical_score(points: int, level: float = LEVEL) -> float:
    """Bonferroni's bound on the largest score. It holds however the points are correlated."""
    return float(-scipy.special.ndtri(level / (2 * points)))


def chance(score: ArrayLike, limit: ArrayLike) -> Floats:
    """The same bound the other way round: how often correct MD would reach this score."""
    return np.asarray(
        LEVEL * scipy.special.ndtr(np.negative(score)) / scipy.special.ndtr(np.negative(limit))
    )


class Check(NamedTuple):
    """Comparisons taken together."""

    score: float
    limit: float
    points: int
    resolution: float  # the relative error that would just be noticed
    blinded: bool = False  # whether the time step, and not the sampling, hides such an error

    @classmethod
    def of(cls, comparisons: list[Comparison]) -> "Check":
        scores = np.concatenate([comparison.score for comparison in comparisons])
        limit = critical_score(len(scores))
        blur = max(
            limit * (2 / c.realizations) ** 0.5 + c.integrator_error + c.rounding_error
            for c in comparisons
        )
        blinded = any(
            c.integrator_error
            > np.clip(limit * (2 / c.realizations) ** 0.5, c.tolerated, RESOLUTION)
            for c in comparisons
        )
        return cls(float(scores.max()), limit, len(scores), blur, blinded)

    @property
    def agrees(self) -> bool:
        return self.score <= self.limit

    @property
    def sharp(self) -> bool:
        return self.resolution <= RESOLUTION and not self.blinded

    def __str__(self) -> str:
        return (
            f"largest deviation {self.score:.2f}σ over {self.points:,} points "
            f"(limit {self.limit:.2f}σ; resolves {self.resolution:.1%})"
            + ("; inconclusive, since the time step is too coarse" if self.blinded else "")
        )
