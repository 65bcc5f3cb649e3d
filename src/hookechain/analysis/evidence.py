"""Tables from the paper's formulas at the paper's parameters, whatever the config says.

Each function makes results/evidence/<its name>.parquet. Its arguments are the choices that a claim
rests on, so that a test can move them. With another solver as `discrete`, a test gets the same
table for a chain of which the claim is false.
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
from hookechain.model.chain import Chain, End
from hookechain.model.problem import Problem, Velocities, horizon
from hookechain.model.profile import Gaussian, Point, Profile, Rectangle, Step
from hookechain.solutions import continuum, exact, formulas
from hookechain.solutions.modes import ModeSum, normal_modes

FAR_FIELD = 25  # where the far field starts, before stretching: the rectangle's near edge
_PROFILES = {"rectangle": paper.RECTANGLE, "step": paper.STEP}
_OTHER_ENDS: dict[str, Any] = {
    "fixed": "fixed",
    "stiff spring": End(spring=3),  # stiff enough to hold a localised mode
    "absorbing": "absorbing",
    "ring": "periodic",
}

Solver = Callable[[Problem, Points], dict[str, Floats]]


def _field(solve: Solver, profile: Profile, times: Any, sites: Any) -> Floats:
    """The temperature on a chain long enough to be semi-infinite, a row per time."""
    size = int(max(*sites, profile.heated().stop)) + horizon(max(times))
    problem = Problem(chain=Chain(particles=size), profile=profile, snapshots=(0.0,))
    points = Points.product(np.asarray(times, dtype=float), np.asarray(sites))
    return solve(problem, points)["temperature"].reshape(len(times), len(sites))


def _mean_at_end(solve: Solver, profile: Profile, times: Floats) -> list[float]:
    windows = [time + WINDOW for time in times]
    return [period_mean(w, _field(solve, profile, w, [0])[:, 0], w.mean()) for w in windows]


def _stretched(profile: Profile, factor: float) -> Profile:
    lengths = profile.model_dump(include={"start", "width"})
    return profile.model_copy(update={key: factor * x for key, x in lengths.items()})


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
                "pipeline_square": _field(discrete, Point(site=j), [time], sites)[0],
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
        problem = Problem(chain=chain, profile=Gaussian(center=3, sigma=3), snapshots=(time,))
        initial, points = grid.initial_temperature(problem), grid.wanted_points(problem)
        columns = {
            "eq13": formulas.by_fundamental_solution(chain, initial, time),
            "eq5": formulas.by_definition(chain, initial, time),
            "pipeline": exact.solve(problem, points)["temperature"],
        }
        frames.append(pd.DataFrame({"ends": name, "site": points.site} | columns))
    return pd.concat(frames)


def _both(profile: Profile, times: Any, sites: Any, discrete: Solver) -> pd.DataFrame:
    """The discrete and the continuum solution at each time and site."""
    points = Points.product(np.asarray(times, dtype=float), np.asarray(sites))
    fields = {
        "discrete": _field(discrete, profile, times, sites).ravel(),
        "continuum": _field(continuum.solve, profile, times, sites).ravel(),
    }
    return pd.DataFrame({"profile": profile.shape} | points._asdict() | fields)


def _snapshot(profile: Profile, time: float, factor: int, discrete: Solver) -> pd.DataFrame:
    """Both solutions wherever there is heat, with all lengths and the time stretched."""
    sites = range(int(profile.heated().stop + time + 20) * factor)
    return _both(_stretched(profile, factor), [time * factor], sites, discrete)


def _errors(both: pd.DataFrame) -> dict[str, float]:
    return errors(both["continuum"].to_numpy(), both["discrete"].to_numpy())


def stretch(
    time: float = paper.AFTER_REFLECTION,
    late: float = 300.0,
    boundary: int = BOUNDARY,
    far_field: int = FAR_FIELD,
    discrete: Solver = exact.solve,
) -> pd.DataFrame:
    """Eq. 16 against the discrete solution, at the end and in the far field, at two times."""
    rows = []
    for shape, profile in _PROFILES.items():
        for factor in (1, 2, 4, 8):
            first, second = (_snapshot(profile, t, factor, discrete) for t in (time, late))
            far = _errors(first[far_field * factor :])
            rows.append(
                {
                    "profile": shape,
                    "stretch": factor,
                    "far_relative_l2": far["relative_l2"],
                    "late_relative_l2": _errors(second[far_field * factor :])["relative_l2"],
                    "boundary_gap": _errors(first[:boundary])["max_abs"],
                    "far_gap": far["max_abs"],
                }
            )
    return pd.DataFrame(rows)


def early() -> pd.DataFrame:
    """Both solutions for the rectangle, before reflection."""
    return _snapshot(paper.RECTANGLE, paper.BEFORE_REFLECTION, 1, exact.solve)


def early_gaps(
    time: float = paper.BEFORE_REFLECTION, margin: float = 5.0, discrete: Solver = exact.solve
) -> pd.DataFrame:
    """The rectangle's largest gap to Eq. 16 within a margin of its fronts and edges, and beyond."""
    (piece,), rows = paper.RECTANGLE.pieces(), []
    marks = [edge + run for edge in (piece.start, piece.stop) for run in (-time, 0, time)]
    for factor in 1, 2, 4, 8, 16, 32:
        both = _snapshot(paper.RECTANGLE, time, factor, discrete)
        distance = np.abs(np.subtract.outer(both["site"].to_numpy() / factor, marks)).min(axis=1)
        near, away = both[distance <= margin], both[distance > margin]
        rows.append((factor, _errors(near)["max_abs"], _errors(away)["max_abs"]))
    return pd.DataFrame(rows, columns=["stretch", "near", "away"])


def end(per_unit_time: int = 5, discrete: Solver = exact.solve) -> pd.DataFrame:
    """Both solutions at the free end, up to t = 150."""
    times = np.arange(150 * per_unit_time + 1) / per_unit_time
    return pd.concat(_both(profile, times, [0], discrete) for profile in _PROFILES.values())


def _first_passage(times: Floats, values: Floats, level: float) -> float:
    """When the values first reach a level from below, between two samples; NaN if they never do."""
    after = int(np.argmax(values >= level))
    if after == 0:
        return np.nan
    pair = slice(after - 1, after + 1)
    return float(np.interp(level, values[pair], times[pair]))


def rise_and_fall(
    width: float = paper.RECTANGLE.width,
    low: float = 0.5,
    high: float = 0.9,
    discrete: Solver = exact.solve,
) -> pd.DataFrame:
    """How long the end takes to rise to two shares of its own peak, and to fall to the lower one.

    The rise is timed from the arrival of the rectangle's near edge, and the fall from that of its
    far edge: the second and third stage of Sect. 5.1. All times are divided by the stretch.
    """
    profile, rows = Rectangle(start=paper.RECTANGLE.start, width=width), []
    # The peak is a cusp at the far edge's arrival, which the lattice rounds off ever more narrowly.
    before_peak = 1 - np.geomspace(1e-3, 0.1, 30)
    since_arrival = width * np.union1d(np.arange(-10, 101) / 50, before_peak)
    for factor in 1, 4, 16, 64:
        times = factor * (profile.start + since_arrival)
        both = _both(_stretched(profile, factor), times, [0], discrete)
        spans = {}
        for solution in "discrete", "continuum":
            share = both[solution].to_numpy() / both[solution].to_numpy().max()
            # Read backwards, the fall is a rise, and ringing cannot end it early.
            fallen = _first_passage(since_arrival[::-1], share[::-1], low)
            spans[solution] = {
                f"rise to {low:.0%}": _first_passage(since_arrival, share, low),
                f"rise to {high:.0%}": _first_passage(since_arrival, share, high),
                f"fall to {low:.0%}": fallen - width,
            }
        rows.append(pd.DataFrame(spans).rename_axis("stage").reset_index().assign(stretch=factor))
    return pd.concat(rows)


def wave() -> pd.DataFrame:
    """Both solutions everywhere, for the report's moving picture."""
    times, sites = range(1, 151), range(226)
    return pd.concat(_both(profile, times, sites, exact.solve) for profile in _PROFILES.values())


def symmetry(time: float = paper.AFTER_REFLECTION, seed: int = 1) -> pd.DataFrame:
    """Eq. 12 for Eq. 38, and the kinetic energy of one of its realizations."""
    sites, heated = np.arange(-190, 190), grid.sources(paper.EXPERIMENTS["double_rectangle"]).site
    rho = np.random.default_rng(seed).uniform(-(3**0.5), 3**0.5, len(heated))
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
                "pipeline": _field(continuum.solve, profile, times, [0])[:, 0],
            }
        )
        for shape, profile in _PROFILES.items()
    )


def quadrature(time: float = paper.AFTER_REFLECTION) -> pd.DataFrame:
    """Eq. 16 for the rectangle and Eq. 40 for the double one, as written."""
    sites, hot = range(200), paper.RECTANGLE
    free = [_eq16("rectangle", x, time) for x in sites]
    infinite = [formulas.double_rectangle(x, time, hot.start, hot.width) for x in sites]
    return pd.DataFrame({"site": sites, "temperature": free, "infinite": infinite})


def decay(
    first: float = 400.0, last: float = 3200.0, discrete: Solver = exact.solve
) -> pd.DataFrame:
    """Both solutions at the free end long after reflection, averaged over the fast period."""
    times = np.geomspace(first, last, 7)
    return pd.concat(
        pd.DataFrame(
            {
                "profile": shape,
                "time": times,
                "discrete": _mean_at_end(discrete, profile, times),
                "continuum": _mean_at_end(continuum.solve, profile, times),
            }
        )
        for shape, profile in _PROFILES.items()
    )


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
                "wide": _mean_at_end(solve, wide, times),
                "as_printed": _mean_at_end(solve, paper.STEP, times * ratio),
                "inverted": _mean_at_end(solve, paper.STEP, times / ratio),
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
    heated = grid.sources(paper.EXPERIMENTS["rectangle"]).site
    columns = {"site": sites, "free": (formulas.free_end_bessel(sites, heated, time) ** 2).sum(1)}
    for mirror in ("bond", "site"):
        mirrored = ring.model_copy(update={"velocities": Velocities(mirror=mirror)})
        columns[f"{mirror}_mirror"] = ModeSum(mirrored).cosine(time, sites)
    return pd.DataFrame(columns)


def ripple(
    every: float = 100.0, far_field: int = FAR_FIELD, discrete: Solver = exact.solve
) -> pd.DataFrame:
    """Where in the far field the step's discrete solution differs most from Eq. 16."""
    times, sites = every * np.arange(1, 9), np.arange(far_field, int(10 * every))
    gap = np.abs(
        _field(discrete, paper.STEP, times, sites)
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
