"""The discrete solution beside the continuum one."""

import numpy as np
import pandas as pd
from scipy.special import jv

from hookechain.analysis.metrics import BOUNDARY, errors
from hookechain.methods.continuum import continuum
from hookechain.methods.exact import exact
from hookechain.model import Floats, heating
from hookechain.model.shapes import Rectangle
from hookechain.paper import settings as paper
from hookechain.paper.claims.fields import (
    PROFILES,
    Solver,
    both_solutions,
    field,
    mean_at_end,
    snapshot,
    stretched,
)

FAR_FIELD = 25  # where the far field starts, before stretching: the rectangle's near edge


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
    for shape, profile in PROFILES.items():
        for factor in (1, 2, 4, 8):
            first, second = (snapshot(profile, t, factor, discrete) for t in (time, late))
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


def early_gaps(
    time: float = paper.BEFORE_REFLECTION, margin: float = 5.0, discrete: Solver = exact.solve
) -> pd.DataFrame:
    """The rectangle's largest gap to Eq. 16 within a margin of its fronts and edges, and beyond."""
    (piece,) = paper.RECTANGLE.pieces()
    rows = []
    marks = [edge + run for edge in (piece.start, piece.stop) for run in (-time, 0, time)]
    for factor in 1, 2, 4, 8, 16, 32:
        both = snapshot(paper.RECTANGLE, time, factor, discrete)
        distance = np.abs(np.subtract.outer(both["site"].to_numpy() / factor, marks)).min(axis=1)
        near, away = both[distance <= margin], both[distance > margin]
        rows.append((factor, _errors(near)["max_abs"], _errors(away)["max_abs"]))
    return pd.DataFrame(rows, columns=["stretch", "near", "away"])


def end(per_unit_time: int = 5, discrete: Solver = exact.solve) -> pd.DataFrame:
    """Both solutions at the free end, up to t = 150."""
    times = np.arange(150 * per_unit_time + 1) / per_unit_time
    return pd.concat(both_solutions(profile, times, [0], discrete) for profile in PROFILES.values())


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
    profile = Rectangle(start=paper.RECTANGLE.start, width=width)
    rows = []
    # The peak is a cusp at the far edge's arrival, which the lattice rounds off ever more narrowly.
    before_peak = 1 - np.geomspace(1e-3, 0.1, 30)
    since_arrival = width * np.union1d(np.arange(-10, 101) / 50, before_peak)
    for factor in 1, 4, 16, 64:
        times = factor * (profile.start + since_arrival)
        both = both_solutions(stretched(profile, factor), times, [0], discrete)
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


def symmetry(time: float = paper.AFTER_REFLECTION, seed: int = 1) -> pd.DataFrame:
    """Eq. 12 for Eq. 38, and the kinetic energy of one of its realizations."""
    sites = np.arange(-190, 190)
    heated = heating.heated_particles(paper.EXPERIMENTS["double_rectangle"]).site
    rho = np.random.default_rng(seed).uniform(-(3**0.5), 3**0.5, len(heated))
    orders = np.arange(-300, 301)
    kicks = jv(2 * orders, 2 * time)[sites[:, None] - heated - orders[0]]
    columns = {"temperature": (kicks**2).sum(axis=1), "realization": (kicks @ rho) ** 2}
    return pd.DataFrame({"site": sites} | columns)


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
                "discrete": mean_at_end(discrete, profile, times),
                "continuum": mean_at_end(continuum.solve, profile, times),
            }
        )
        for shape, profile in PROFILES.items()
    )


def ripple(
    every: float = 100.0, far_field: int = FAR_FIELD, discrete: Solver = exact.solve
) -> pd.DataFrame:
    """Where in the far field the step's discrete solution differs most from Eq. 16."""
    times = every * np.arange(1, 9)
    sites = np.arange(far_field, int(10 * every))
    gap = np.abs(
        field(discrete, paper.STEP, times, sites) - field(continuum.solve, paper.STEP, times, sites)
    )
    return pd.DataFrame({"time": times, "site": sites[gap.argmax(1)], "height": gap.max(1)})
