"""Tables for the claims on the derivation. Each function makes evidence/<its name>.parquet."""

import numpy as np
import pandas as pd
from scipy.integrate import quad
from scipy.special import j0

from hookechain import grid, paper
from hookechain.analysis.metrics import errors
from hookechain.grid import Points
from hookechain.model.chain import Chain
from hookechain.model.problem import Problem
from hookechain.model.profile import Gaussian, Rectangle
from hookechain.solutions import derivation, exact, formulas

_TIME = paper.AFTER_REFLECTION
_HALF = paper.RECTANGLE.width / 2
_CENTRE = paper.RECTANGLE.start + _HALF


def identities() -> pd.DataFrame:
    """Each exact step beside the one before it, at random arguments."""
    random, rows = np.random.default_rng(1), []
    for _ in range(8):
        n, js, half = (int(k) for k in random.integers((0, 6, 1), (12, 20, 6)))
        time, (a, b) = random.uniform(0, 20), random.uniform(-np.pi, np.pi, 2)
        square = formulas.free_end_integral(np.array([n]), np.array([js]), time).item() ** 2
        modes = np.prod([np.cos((k + 0.5) * theta) for k in (n, js) for theta in (a, b)])
        mean = np.mean([derivation.eq42(n, js + k, a, b) for k in range(1 - half, half + 1)], 0)
        terms, rewritten = derivation.eq43(n, js, half, a, b), derivation.eq44(n, js, half, a, b)
        rows += [
            (17, square, sum(derivation.eq17(n, js, time, sign) for sign in (1, -1))),
            (42, modes, derivation.eq42(n, js, a, b).sum() / 8),
            *((43, *pair) for pair in zip(mean, terms, strict=True)),
            *((44, *pair) for pair in zip(terms[derivation.KEPT], rewritten, strict=True)),
        ]
    return pd.DataFrame(rows, columns=["equation", "previous", "printed"])


def mesoscale() -> pd.DataFrame:
    """Eq. 18 against Eq. 17, for ever wider Gaussians at t = 2σ."""
    rows, half = [], 5
    for sigma in 5, 10, 20, 40:
        sources = np.arange(6 * sigma)
        matrix = derivation.slow_matrix(np.arange(0, 6 * sigma, sigma // 5), sources, 2.0 * sigma)
        middles = sources // (2 * half) * 2 * half + half - 1
        true, stairs = (np.exp(-((j / sigma - 3) ** 2) / 2) for j in (sources, middles))
        rows.append(
            {"sigma": sigma, "error": errors(matrix @ stairs, matrix @ true)["relative_l2"]}
        )
    return pd.DataFrame(rows)


def averages() -> pd.DataFrame:
    """g^S by each equation: before reflection, after it at the end, and in the bulk."""
    cases = [(100, 100, 40, 20), *((n, 50, 25, 100) for n in (0, 1, 30, 60)), (120, 60, 20, 100)]
    steps = derivation.eq18, derivation.eq19, derivation.eq20, derivation.eq22
    return pd.DataFrame(
        dict(zip(("site", "source", "half", "time"), case, strict=True))
        | {step.__name__: step(*case) for step in steps}
        | {"dropped": derivation.eq43_terms(*case)[derivation.DROPPED].sum()}
        for case in cases
    )


def packets() -> pd.DataFrame:
    """The mean distance of ψ₁ + iψ₂ from Eq. 21's box, over its height."""
    rows, theta = [], np.pi * (np.arange(16)[:, None] + 0.5) / 16
    for half in 10, 40, 160, 640:
        xi = 2 * half * (np.arange(1000) + 0.5) / 1000
        first, second = derivation.wave_packets(xi, theta, half)
        distance = np.hypot(first - derivation.eq21(xi, half), second)
        rows.append({"half": half, "error": 2 * half * distance.mean()})
    return pd.DataFrame(rows)


def lost_jump() -> pd.DataFrame:
    """The slow term near the end, for the rectangle as one interval, plain and stretched."""
    frames, sites = [], range(25)
    for stretch in 1, 8:
        centre, half, time = stretch * _CENTRE, stretch * _HALF, stretch * _TIME
        profile = Rectangle(start=centre - half, width=2 * half)
        problem = Problem(chain=Chain(particles=2000), profile=profile, snapshots=(time,))
        points = Points.product(np.array([time]), np.array(sites))
        columns = {
            "slow": exact.solve(problem, points, problem.snapshots)["slow"],
            "eq22": [2 * half * derivation.eq22(n, centre, half, time) for n in sites],
            "eq24": [derivation.eq25(n, centre, half, time) for n in sites],
        }
        frames.append(pd.DataFrame({"stretch": stretch, "site": sites} | columns))
    return pd.concat(frames)


def _eq26(x: float) -> float:
    corners = _CENTRE - _HALF, _CENTRE + _HALF
    return formulas.slow_integral(lambda y: abs(abs(y) - _CENTRE) < _HALF, corners, x, _TIME)


def convolution() -> pd.DataFrame:
    sites = range(0, 181, 4)
    eq25 = [derivation.eq25(n, _CENTRE, _HALF, _TIME) for n in sites]
    return pd.DataFrame({"site": sites, "eq25": eq25, "eq26": list(map(_eq26, sites))})


def fast() -> pd.DataFrame:
    """Eqs. 27 and 28 against Eq. 17, for ever wider Gaussians. The worse of the two counts."""
    rows, times = [], np.arange(1.0, 21.0)
    for sigma in 10, 20, 40, 80:
        profile = Gaussian(center=5 * sigma, sigma=sigma)
        problem = Problem(chain=Chain(particles=2000), profile=profile, snapshots=tuple(times))
        sites = np.arange(2 * sigma, 8 * sigma, sigma // 2)
        true = exact.solve(problem, Points.product(times, sites), problem.snapshots)["fast"]
        initial = grid.initial_temperature(problem)[sites]
        found = [
            errors(np.outer(factor, initial).ravel(), true)["relative_l2"]
            for factor in (derivation.eq27(times), j0(4 * times) / 2)
        ]
        rows.append({"sigma": sigma, "error": max(found)})
    return pd.DataFrame(rows)


def phonons() -> pd.DataFrame:
    """The density of traced phonons, and Eq. 26's mean over the same cells."""
    count, width = 10**6, 5
    edges = np.arange(0, _CENTRE + _HALF + _TIME + 1, width)
    places = derivation.phonons(_CENTRE - _HALF, _CENTRE + _HALF, _TIME, count)
    expected = np.array([quad(_eq26, x, x + width, epsabs=1e-6)[0] / width for x in edges[:-1]])
    unit = _HALF / width  # the slow term is half of the heat
    share = expected / unit
    return pd.DataFrame(
        {
            "x": edges[:-1] + width / 2,
            "traced": unit * np.histogram(places, edges)[0] / count,
            "stderr": unit * np.sqrt(share * (1 - share) / count),
            "eq26": expected,
        }
    )
