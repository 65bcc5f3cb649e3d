"""The temperature of a semi-infinite chain, as the evidence tables need it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from hookechain.analysis.metrics import BOUNDARY
from hookechain.methods.continuum import continuum
from hookechain.methods.exact import exact
from hookechain.methods.exact.limits import horizon
from hookechain.model import Floats
from hookechain.model.chain import Chain
from hookechain.model.grid import Points
from hookechain.model.problem import Problem
from hookechain.model.profile import Profile
from hookechain.paper import settings as paper
from hookechain.paper.trends import WINDOW, period_mean

PROFILES = {"rectangle": paper.RECTANGLE, "step": paper.STEP}

Solver = Callable[[Problem, Points], dict[str, Floats]]


def field(solve: Solver, profile: Profile, times: Any, sites: Any) -> Floats:
    """The temperature on a chain long enough to be semi-infinite, a row per time."""
    size = int(max(*sites, profile.heated().stop)) + horizon(max(times))
    problem = Problem(chain=Chain(particles=size), profile=profile, snapshots=(0.0,))
    points = Points.product(np.asarray(times, dtype=float), np.asarray(sites))
    return solve(problem, points)["temperature"].reshape(len(times), len(sites))


def mean_at_end(solve: Solver, profile: Profile, times: Floats) -> list[float]:
    windows = [time + WINDOW for time in times]
    return [period_mean(w, field(solve, profile, w, [0])[:, 0], w.mean()) for w in windows]


def both_solutions(profile: Profile, times: Any, sites: Any, discrete: Solver) -> pd.DataFrame:
    """The discrete and the continuum solution at each time and site."""
    points = Points.product(np.asarray(times, dtype=float), np.asarray(sites))
    fields = {
        "discrete": field(discrete, profile, times, sites).ravel(),
        "continuum": field(continuum.solve, profile, times, sites).ravel(),
    }
    return pd.DataFrame({"profile": profile.shape} | points._asdict() | fields)


def stretched(profile: Profile, factor: float) -> Profile:
    lengths = profile.model_dump(include={"start", "width"})
    return profile.model_copy(update={key: factor * x for key, x in lengths.items()})


def snapshot(profile: Profile, time: float, factor: int, discrete: Solver) -> pd.DataFrame:
    """Both solutions wherever there is heat, with all lengths and the time stretched."""
    sites = range(int(profile.heated().stop + time + 20) * factor)
    return both_solutions(stretched(profile, factor), [time * factor], sites, discrete)


def gap_at_the_end(problem: Problem) -> tuple[Floats, Floats]:
    """Times until any problem's heat has passed the end, and the largest gap there at each."""
    crossing = problem.heated.stop / problem.chain.sound_speed if problem.profile else 0.0
    times = np.linspace(0, max(2 * crossing, 150), 151)[1:]
    sites = np.array([site for site in range(BOUNDARY) if site in problem.chain.sites])
    points = Points.product(times, sites)
    problem = problem.model_copy(update={"observables": (), "average": None})
    discrete, smooth = (solve(problem, points) for solve in (exact.solve, continuum.solve))
    gaps = np.abs(discrete["temperature"] - smooth["temperature"])
    return times, gaps.reshape(len(times), -1).max(axis=1)
