"""Tables for the claims on the derivation. Each function makes evidence/<its name>.parquet.

As in `evidence`, the arguments are the choices that a claim rests on.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.integrate import quad
from scipy.special import j0

from hookechain.analysis.metrics import BOUNDARY, errors
from hookechain.methods.continuum.ripple import ripple
from hookechain.methods.exact import exact
from hookechain.methods.exact.limits import horizon
from hookechain.model import Floats
from hookechain.model.chain import Chain
from hookechain.model.grid import Points
from hookechain.model.problem import Problem
from hookechain.model.profile import Profile
from hookechain.model.shapes import Gaussian, Rectangle
from hookechain.paper import derivation, formulas
from hookechain.paper import settings as paper

_TIME = paper.AFTER_REFLECTION
_HALF = paper.RECTANGLE.width / 2
_CENTRE = paper.RECTANGLE.start + _HALF

# Like `exact.solve`, it gives Eq. 17's two terms at the times of its third argument.
_Splitter = Callable[[Problem, Points, tuple[float, ...]], dict[str, Floats]]


def _eq17(
    discrete: _Splitter, term: str, profile: Profile, times: Floats, sites: list[int]
) -> Floats:
    """The slow or the fast term on a chain long enough to be semi-infinite, a row per time."""
    chain = Chain(particles=max(*sites, profile.heated().stop) + horizon(times.max()))
    problem = Problem(chain=chain, profile=profile, snapshots=tuple(times))
    found = discrete(problem, Points.product(times, np.array(sites)), problem.snapshots)
    return found[term].reshape(len(times), len(sites))


def identities(seed: int = 1) -> pd.DataFrame:
    """Each exact step beside the one before it, at random arguments."""
    random = np.random.default_rng(seed)
    rows = []
    for _ in range(8):
        n, js, half = (int(k) for k in random.integers((0, 6, 1), (12, 20, 6)))
        time = random.uniform(0, 20)
        a, b = random.uniform(-np.pi, np.pi, 2)
        square = formulas.free_end_integral(np.array([n]), np.array([js]), time).item() ** 2
        modes = np.prod([np.cos((k + 0.5) * theta) for k in (n, js) for theta in (a, b)])
        mean = np.mean([derivation.eq42(n, js + k, a, b) for k in range(1 - half, half + 1)], 0)
        terms = derivation.eq43(n, js, half, a, b)
        rewritten = derivation.eq44(n, js, half, a, b)
        rows += [
            (17, square, sum(derivation.eq17(n, js, time, sign) for sign in (1, -1))),
            (42, modes, derivation.eq42(n, js, a, b).sum() / 8),
            *((43, *pair) for pair in zip(mean, terms, strict=True)),
            *((44, *pair) for pair in zip(terms[derivation.KEPT], rewritten, strict=True)),
        ]
    return pd.DataFrame(rows, columns=["equation", "previous", "printed"])


def _gaussian(sites: Floats, sigma: float) -> Floats:
    return np.exp(-((sites / sigma - 3) ** 2) / 2)


def mesoscale(
    half: int = 5, run: float = 2.0, profile: Callable[[Floats, float], Floats] = _gaussian
) -> pd.DataFrame:
    """Eq. 18 with ΔN = half against Eq. 17, for ever wider Gaussians at t = run·σ."""
    rows = []
    for sigma in 10, 20, 40, 80:
        sources = np.arange(6 * sigma)
        matrix = derivation.slow_matrix(sources, sources, run * sigma)
        middles = sources // (2 * half) * 2 * half + half - 1
        true, stairs = (profile(j.astype(float), sigma) for j in (sources, middles))
        rows.append(
            {"sigma": sigma, "error": errors(matrix @ stairs, matrix @ true)["relative_l2"]}
        )
    return pd.DataFrame(rows)


def averages(
    before: float = paper.BEFORE_REFLECTION, after: float = _TIME, half: int = 25
) -> pd.DataFrame:
    """g^S by each equation: before reflection, after it at the end, and in the bulk.

    Every length and time is stretched, but the two particles at the end stay where they are. The
    others lie between the fronts, since on a front the error does not fall steadily.
    """
    cases = [(100, 100, 40, before), *((n, 50, half, after) for n in (0, 1, 50, 100))]
    cases.append((120, 60, 20, after))
    steps = derivation.eq18, derivation.eq19, derivation.eq20, derivation.eq22
    rows = []
    for stretch in 0.2, 0.4, 1.0, 2.0:
        for n, js, reach, time in cases:
            site = n if n < BOUNDARY else round(stretch * n)
            case = site, round(stretch * js), round(stretch * reach), stretch * time
            row = dict(zip(("site", "source", "half", "time"), case, strict=True))
            row |= {step.__name__: step(*case) for step in steps}
            dropped = derivation.eq43_terms(*case)[derivation.DROPPED].sum()
            rows.append(row | {"dropped": dropped, "stretch": stretch})
    return pd.DataFrame(rows)


def packets(reach: float = 2.0) -> pd.DataFrame:
    """The mean distance of ψ₁ + iψ₂ from Eq. 21's box, over its height, up to Ξ = reach·ΔN."""
    rows = []
    theta = np.pi * (np.arange(16)[:, None] + 0.5) / 16
    for half in 10, 40, 160, 640:
        xi = reach * half * (np.arange(1000) + 0.5) / 1000
        first, second = derivation.wave_packets(xi, theta, half)
        distance = np.hypot(first - derivation.eq21(xi, half), second)
        rows.append({"half": half, "error": 2 * half * distance.mean()})
    return pd.DataFrame(rows)


def lost_jump(
    time: float = _TIME,
    boundary: int = BOUNDARY,
    bulk_from: int = 10,
    bulk_to: int = 24,
    discrete: _Splitter = exact.solve,
) -> pd.DataFrame:
    """The slow term of the rectangle, taken as one interval, at each stretch.

    The end is always the same particles, since the jump keeps its width. The bulk is stretched.
    """
    frames = []
    for stretch in 1, 2, 4, 8, 16:
        centre, half, t = stretch * _CENTRE, stretch * _HALF, stretch * time
        profile = Rectangle(start=centre - half, width=2 * half)
        bulk = range(stretch * bulk_from, stretch * bulk_to + 1)
        for region, sites in ("end", list(range(boundary))), ("bulk", list(bulk)):
            columns = {
                "slow": _eq17(discrete, "slow", profile, np.array([t]), sites)[0],
                "eq22": [2 * half * derivation.eq22(n, centre, half, t) for n in sites],
                "eq24": [derivation.eq25(n, centre, half, t) for n in sites],
            }
            place = {"stretch": stretch, "region": region, "site": sites}
            frames.append(pd.DataFrame(place | columns))
    return pd.concat(frames)


def _eq26(x: float, time: float) -> float:
    corners = _CENTRE - _HALF, _CENTRE + _HALF
    return formulas.slow_integral(lambda y: abs(abs(y) - _CENTRE) < _HALF, corners, x, time)


def convolution(time: float = _TIME) -> pd.DataFrame:
    """Eqs. 25 and 26 for the rectangle."""
    sites = range(0, 181, 4)
    eq25 = [derivation.eq25(n, _CENTRE, _HALF, time) for n in sites]
    return pd.DataFrame({"site": sites, "eq25": eq25, "eq26": [_eq26(n, time) for n in sites]})


def fast(until: int = 20, distance: float = 5.0, discrete: _Splitter = exact.solve) -> pd.DataFrame:
    """Eq. 28 against Eq. 17 at t = 1…until, for ever wider Gaussians.

    `error` is for a Gaussian `distance` σ from the end, and is the worse of Eqs. 27 and 28.
    `at_end` is for particle 0 under a Gaussian centred on it, and `with_ripple` is the same once
    the end's ripple is added. Both are relative to Eq. 28: the true term there is nearly zero.
    """
    rows = []
    times = np.arange(1.0, until + 1)
    eq28 = j0(4 * times) / 2
    for sigma in 10, 20, 40, 80:
        centre = round(distance * sigma)
        offsets = np.arange(-3 * sigma, 3 * sigma, sigma // 2)
        inside = Gaussian(center=centre, sigma=sigma)
        true = _eq17(discrete, "fast", inside, times, list(centre + offsets))
        initial = np.exp(-((offsets / sigma) ** 2) / 2)
        found = [
            errors(np.outer(factor, initial).ravel(), true.ravel())["relative_l2"]
            for factor in (derivation.eq27(times), eq28)
        ]
        at_end = _eq17(discrete, "fast", Gaussian(center=0, sigma=sigma), times, [0])[:, 0]
        less_ripple = at_end - ripple("temperature", np.zeros(len(times), int), times, None)
        rows.append(
            {
                "sigma": sigma,
                "error": max(found),
                "at_end": errors(at_end, eq28)["relative_l2"],
                "with_ripple": errors(less_ripple, eq28)["relative_l2"],
            }
        )
    return pd.DataFrame(rows)


def phonons(time: float = _TIME, width: float = 5.0, seed: int = 1) -> pd.DataFrame:
    """The density of traced phonons in cells of this width, and Eq. 26's mean over each."""
    count = 10**6
    edges = np.arange(0, _CENTRE + _HALF + time + 1, width)
    places = derivation.phonons(_CENTRE - _HALF, _CENTRE + _HALF, time, count, seed)
    eq26 = partial(_eq26, time=time)
    expected = np.array([quad(eq26, x, x + width, epsabs=1e-6)[0] / width for x in edges[:-1]])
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
