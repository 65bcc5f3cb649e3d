"""The paper's formulas, each beside an independent route to the same numbers."""

from typing import Any

import numpy as np
import pandas as pd

from hookechain.methods.continuum import continuum
from hookechain.methods.exact import exact
from hookechain.methods.exact.modes import ModeSum, normal_modes
from hookechain.model import Ints, grid, heating
from hookechain.model.chain import Chain
from hookechain.model.ends import End
from hookechain.model.grid import Points
from hookechain.model.problem import Problem, Velocities
from hookechain.model.profile import Table
from hookechain.model.shapes import Gaussian, Point, Rectangle, Step
from hookechain.paper import formulas
from hookechain.paper import settings as paper
from hookechain.paper.claims.fields import PROFILES, Solver, field, mean_at_end

_OTHER_ENDS: dict[str, Any] = {
    "fixed": "fixed",
    "stiff spring": End(spring=3),  # stiff enough to hold a localised mode
    "absorbing": "absorbing",
    "ring": "periodic",
}


def propagator(last: float = 300.0, discrete: Solver = exact.solve) -> pd.DataFrame:
    """Eq. 11's G_nj by three routes, and the pipeline's G_nj² from one hot particle."""
    sites: Ints = np.arange(200)
    frequency, shapes = normal_modes(Chain(particles=600))
    return pd.concat(
        pd.DataFrame(
            {
                "time": time,
                "source": j,
                "site": sites,
                "integral": formulas.free_end_integral(sites, np.array([j]), time)[:, 0],
                "bessel": formulas.free_end_bessel(sites, np.array([j]), time)[:, 0],
                "modes": shapes[sites] @ (np.cos(frequency * time) * shapes[j]),
                "pipeline_square": field(discrete, Point(site=j), [time], sites)[0],
            }
        )
        for time in (0.0, paper.BEFORE_REFLECTION, paper.AFTER_REFLECTION, last)
        for j in (0, 25, 74)
    )


def other_ends(time: float = 40.0, particles: int = 24) -> pd.DataFrame:
    """Eq. 13 beside Eq. 5 and the pipeline, on short chains whose heat has met both ends."""
    frames = []
    for name, ends in _OTHER_ENDS.items():
        chain = Chain(particles=particles, ends=ends)
        sites = np.array(chain.sites)
        heat = Table(rows=np.c_[sites, Gaussian(center=3, sigma=3).at(sites)])
        problem = Problem(chain=chain, profile=heat, snapshots=(time,))
        initial = heating.initial_temperature(problem)
        points = grid.wanted_points(problem)
        columns = {
            "eq13": formulas.by_fundamental_solution(chain, initial, time),
            "eq5": formulas.by_definition(chain, initial, time),
            "pipeline": exact.solve(problem, points)["temperature"],
        }
        frames.append(pd.DataFrame({"ends": name, "site": points.site} | columns))
    return pd.concat(frames)


def _eq16(shape: str, x: float, time: float) -> float:
    (piece,) = PROFILES[shape].pieces()
    corners = piece.start, piece.stop
    return formulas.continuum_integral(
        lambda y: float(corners[0] <= y < corners[1]), corners, x, time
    )


def boundary(every: float = 2.5) -> pd.DataFrame:
    """Eqs. 35 and 37, and Eq. 16 at x = 0 both by quadrature and as the pipeline has it."""
    times = np.arange(0, 300.1, every)
    closed = {
        "rectangle": formulas.rectangle_at_end(times, paper.RECTANGLE.start, paper.RECTANGLE.width),
        "step": formulas.step_at_end(times, paper.STEP.width),
    }
    return pd.concat(
        pd.DataFrame(
            {
                "profile": shape,
                "time": times,
                "closed_form": closed[shape],
                "quadrature": [_eq16(shape, 0.0, time) for time in times],
                "pipeline": field(continuum.solve, profile, times, [0])[:, 0],
            }
        )
        for shape, profile in PROFILES.items()
    )


def quadrature(time: float = paper.AFTER_REFLECTION) -> pd.DataFrame:
    """Eq. 16 for the rectangle and Eq. 40 for the double one, as written."""
    sites = range(200)
    hot = paper.RECTANGLE
    free = [_eq16("rectangle", x, time) for x in sites]
    infinite = [formulas.double_rectangle(x, time, hot.start, hot.width) for x in sites]
    return pd.DataFrame({"site": sites, "temperature": free, "infinite": infinite})


def scaling(
    ratio: float = 2.0, first: float = 1.5, last: float = 6.0, discrete: Solver = exact.solve
) -> pd.DataFrame:
    """The free end under a step `ratio` times as wide as the paper's, and Remark 2's two readings.

    The times run from `first` to `last` times the wider step's width.
    """
    wide = Step(width=round(ratio * paper.STEP.width))
    times = wide.width * np.linspace(first, last, 10)
    solvers: dict[str, Solver] = {"discrete": discrete, "continuum": continuum.solve}
    return pd.concat(
        pd.DataFrame(
            {
                "solution": name,
                "time": times,
                "wide": mean_at_end(solve, wide, times),
                "as_printed": mean_at_end(solve, paper.STEP, times * ratio),
                "inverted": mean_at_end(solve, paper.STEP, times / ratio),
            }
        )
        for name, solve in solvers.items()
    )


def pulse() -> pd.DataFrame:
    """Eq. 32 at Fig. 2's times, on a grid symmetric about the source that misses the fronts."""
    x = (np.arange(6400) + 0.5) / 200
    return pd.concat(
        pd.DataFrame(
            {"time": time, "x": x, "temperature": formulas.point_pulse(x, time, paper.PULSE_SITE)}
        )
        for time in paper.PULSE_TIMES
    )


def narrowing(time: float = 18.5, source: int = paper.PULSE_SITE) -> pd.DataFrame:
    """Eq. 16's slow term for ever narrower pulses of unit heat, against Eq. 32 off the fronts."""
    points = Points.product(np.array([time]), np.arange(int(source + time) + 1))
    limit = formulas.point_pulse(points.site.astype(float), time, source)
    rows = []
    for width in (0.5, 0.05, 0.005):
        profile = Rectangle(start=source - width / 2, width=width, temperature=1 / width)
        problem = Problem(chain=Chain(particles=100), profile=profile, snapshots=(time,))
        slow = continuum.solve(problem, points)["slow"]
        rows.append({"width": width, "relative_error": np.abs(slow / limit - 1).max()})
    return pd.DataFrame(rows)


def mirrors(time: float = paper.AFTER_REFLECTION) -> pd.DataFrame:
    """The free chain by Eq. 11, and the ring under either mirror by its own normal modes."""
    sites = np.arange(200)
    ring = paper.EXPERIMENTS["mirrored_velocities"]
    heated = heating.heated_particles(paper.EXPERIMENTS["rectangle"]).site
    columns = {"site": sites, "free": (formulas.free_end_bessel(sites, heated, time) ** 2).sum(1)}
    for mirror in ("bond", "site"):
        mirrored = ring.model_copy(update={"velocities": Velocities(mirror=mirror)})
        columns[f"{mirror}_mirror"] = ModeSum(mirrored).cosine(time, sites)
    return pd.DataFrame(columns)
