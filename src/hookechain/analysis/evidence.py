"""Tables from the paper's formulas at the paper's parameters, whatever the config says.

Each function makes results/evidence/<its name>.parquet.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import jv

from hookechain import grid, paper
from hookechain.analysis.metrics import BOUNDARY, errors
from hookechain.analysis.trends import WINDOW, period_mean
from hookechain.grid import Floats, Ints, Points
from hookechain.model.chain import Chain
from hookechain.model.problem import Problem, Velocities
from hookechain.model.profile import Point, Profile, Rectangle, Step
from hookechain.solutions import continuum, exact, formulas
from hookechain.solutions.modes import ModeSum, normal_modes

FAR_FIELD = 25  # where the far field starts, before stretching: the rectangle's near edge
_PROFILES = {"rectangle": paper.RECTANGLE, "step": paper.STEP}
_LONG = Chain(particles=4000)

Solver = Callable[[Problem, Points], dict[str, Floats]]
_BOTH: dict[str, Solver] = {"discrete": exact.solve, "continuum": continuum.solve}


def _field(solve: Solver, profile: Profile, times: Any, sites: Any) -> Floats:
    """The temperature on a chain long enough to be semi-infinite, a row per time."""
    problem = Problem(chain=_LONG, profile=profile, snapshots=(0.0,))
    points = Points.product(np.asarray(times, dtype=float), np.asarray(sites))
    return solve(problem, points)["temperature"].reshape(len(times), len(sites))


def _mean_at_end(solve: Solver, profile: Profile, times: Floats) -> list[float]:
    windows = [time + WINDOW for time in times]
    return [period_mean(w, _field(solve, profile, w, [0])[:, 0], w.mean()) for w in windows]


def _stretched(shape: str, factor: int) -> Profile:
    lengths = _PROFILES[shape].model_dump(include={"start", "width"})
    return _PROFILES[shape].model_copy(update={key: factor * x for key, x in lengths.items()})


def propagator() -> pd.DataFrame:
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
                "pipeline_square": _field(exact.solve, Point(site=j), [time], sites)[0],
            }
        )
        for time in (0.0, 20.0, 100.0, 300.0)
        for j in (0, 25, 74)
    )


def _errors(shape: str, factor: int, time: float) -> tuple[dict[str, float], dict[str, float]]:
    """Of Eq. 16, at the end and in the far field, with all lengths and the time stretched."""
    case = _stretched(shape, factor), [time * factor], range(int(time + 100) * factor)
    discrete, smooth = _field(exact.solve, *case)[0], _field(continuum.solve, *case)[0]
    end, far = slice(BOUNDARY), slice(FAR_FIELD * factor, None)
    return errors(smooth[end], discrete[end]), errors(smooth[far], discrete[far])


def stretch() -> pd.DataFrame:
    """Eq. 16 against the discrete solution at t = 100, and `late` at t = 300."""
    rows = []
    for shape in _PROFILES:
        for factor in (1, 2, 4, 8):
            end, far = _errors(shape, factor, paper.AFTER_REFLECTION)
            rows.append(
                {
                    "profile": shape,
                    "stretch": factor,
                    "far_relative_l2": far["relative_l2"],
                    "late_relative_l2": _errors(shape, factor, 300)[1]["relative_l2"],
                    "boundary_gap": end["max_abs"],
                    "far_gap": far["max_abs"],
                }
            )
    return pd.DataFrame(rows)


def _both(shape: str, times: Any, sites: Any) -> pd.DataFrame:
    points = Points.product(np.asarray(times, dtype=float), np.asarray(sites))
    fields = {name: _field(s, _PROFILES[shape], times, sites).ravel() for name, s in _BOTH.items()}
    return pd.DataFrame({"profile": shape} | points._asdict() | fields)


def early() -> pd.DataFrame:
    """Both solutions for the rectangle, before reflection."""
    return _both("rectangle", [paper.BEFORE_REFLECTION], range(115))


def end() -> pd.DataFrame:
    """Both solutions at the free end."""
    return pd.concat(_both(shape, np.arange(751) / 5, [0]) for shape in _PROFILES)


def wave() -> pd.DataFrame:
    """Both solutions everywhere, for the report's moving picture."""
    return pd.concat(_both(shape, range(1, 151), range(226)) for shape in _PROFILES)


def symmetry() -> pd.DataFrame:
    """Eq. 12 for Eq. 38 at t = 100, and the kinetic energy of one of its realizations."""
    sites, heated = np.arange(-190, 190), grid.sources(paper.EXPERIMENTS["double_rectangle"]).site
    time = paper.AFTER_REFLECTION
    rho = np.random.default_rng(1).uniform(-(3**0.5), 3**0.5, len(heated))
    orders = np.arange(-300, 301)
    kicks = jv(2 * orders, 2 * time)[sites[:, None] - heated - orders[0]]
    columns = {"temperature": (kicks**2).sum(axis=1), "realization": (kicks @ rho) ** 2}
    return pd.DataFrame({"site": sites} | columns)


def _eq16(shape: str, x: float, time: float) -> float:
    (piece,) = _PROFILES[shape].pieces()
    corners = piece.start, piece.stop
    return formulas.continuum_integral(
        lambda y: float(corners[0] <= y < corners[1]), corners, x, time
    )


def boundary() -> pd.DataFrame:
    """Eqs. 35 and 37, and Eq. 16 at x = 0 both by quadrature and as the pipeline has it."""
    times = np.arange(0, 300.1, 2.5)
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
                "pipeline": _field(continuum.solve, profile, times, [0])[:, 0],
            }
        )
        for shape, profile in _PROFILES.items()
    )


def quadrature() -> pd.DataFrame:
    """Eq. 16 for the rectangle and Eq. 40 for the double one, as written, at t = 100."""
    sites, time, hot = range(200), paper.AFTER_REFLECTION, paper.RECTANGLE
    free = [_eq16("rectangle", x, time) for x in sites]
    infinite = [formulas.double_rectangle(x, time, hot.start, hot.width) for x in sites]
    return pd.DataFrame({"site": sites, "temperature": free, "infinite": infinite})


def decay() -> pd.DataFrame:
    """Both solutions at the free end long after reflection, averaged over the fast period."""
    times = np.geomspace(400, 3200, 7)
    return pd.concat(
        pd.DataFrame(
            {
                "profile": shape,
                "time": times,
                "discrete": _mean_at_end(exact.solve, profile, times),
                "continuum": _mean_at_end(continuum.solve, profile, times),
            }
        )
        for shape, profile in _PROFILES.items()
    )


def scaling() -> pd.DataFrame:
    """The free end under a step of twice the paper's width, and Remark 2's two readings of it."""
    wide = Step(width=2 * paper.STEP.width)
    times = wide.width * np.linspace(1.5, 6, 10)
    return pd.concat(
        pd.DataFrame(
            {
                "solution": name,
                "time": times,
                "wide": _mean_at_end(solve, wide, times),
                "as_printed": _mean_at_end(solve, paper.STEP, times * 2),
                "inverted": _mean_at_end(solve, paper.STEP, times / 2),
            }
        )
        for name, solve in _BOTH.items()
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


def narrowing() -> pd.DataFrame:
    """Eq. 16's slow term for ever narrower pulses of unit heat, against Eq. 32 off the fronts."""
    time, source = paper.PULSE_TIMES[-1] + 0.5, paper.PULSE_SITE
    points = Points.product(np.array([time]), np.arange(int(source + time) + 1))
    limit = formulas.point_pulse(points.site.astype(float), time, source)
    rows = []
    for width in (0.5, 0.05, 0.005):
        profile = Rectangle(start=source - width / 2, width=width, temperature=1 / width)
        slow = continuum.solve(Problem(chain=_LONG, profile=profile, snapshots=(time,)), points)[
            "slow"
        ]
        rows.append({"width": width, "relative_error": np.abs(slow / limit - 1).max()})
    return pd.DataFrame(rows)


def mirrors() -> pd.DataFrame:
    """The free chain by Eq. 11, and the ring under either mirror by its own normal modes."""
    time, sites = paper.AFTER_REFLECTION, np.arange(200)
    ring = paper.EXPERIMENTS["mirrored_velocities"]
    heated = grid.sources(paper.EXPERIMENTS["rectangle"]).site
    columns = {"site": sites, "free": (formulas.free_end_bessel(sites, heated, time) ** 2).sum(1)}
    for mirror in ("bond", "site"):
        mirrored = ring.model_copy(update={"velocities": Velocities(mirror=mirror)})
        columns[f"{mirror}_mirror"] = ModeSum(mirrored).cosine(time, sites)
    return pd.DataFrame(columns)


def ripple() -> pd.DataFrame:
    """Where in the far field the step's discrete solution differs most from Eq. 16."""
    times, sites = np.arange(100.0, 801.0, 100.0), np.arange(FAR_FIELD, 1000)
    gap = np.abs(
        _field(exact.solve, paper.STEP, times, sites)
        - _field(continuum.solve, paper.STEP, times, sites)
    )
    return pd.DataFrame({"time": times, "site": sites[gap.argmax(1)], "height": gap.max(1)})


def sketch() -> pd.DataFrame:
    """Fig. 1: a slowly varying profile, and its value in the middle of each interval."""
    site, half = np.arange(1, 97), 6
    middle = (site - 1) // (2 * half) * 2 * half + half

    def profile(x: Ints) -> Floats:
        return 0.2 + 0.75 * np.exp(-(((x - 36) / 30) ** 2))

    return pd.DataFrame(
        {"site": site, "temperature": profile(site), "middle": middle, "level": profile(middle)}
    )
