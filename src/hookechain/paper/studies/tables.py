"""The table behind each open question. Each function makes open_questions/<its name>.parquet."""

import numpy as np
import pandas as pd

from hookechain.analysis.agreement import Check, compare
from hookechain.analysis.metrics import BOUNDARY
from hookechain.lattice import grid
from hookechain.lattice.grid import Floats, Points
from hookechain.model.chain import Chain
from hookechain.model.problem import Problem
from hookechain.paper import settings as paper
from hookechain.paper.formulas import decay_law
from hookechain.paper.trends import largest, period_mean
from hookechain.paper.verdict import Data
from hookechain.solutions.continuum.continuum import with_image
from hookechain.solutions.continuum.corrected import Stairs, at_any_end
from hookechain.solutions.continuum.reflection import Reflection
from hookechain.solutions.exact.exact import solve

PLATEAU = range(5, 15)  # the particles whose mean the free end is held against


def _gaps(data: Data, name: str) -> dict[str, Floats]:
    """Of the two continuum solutions from the exact one."""
    exact = data.table(f"{name}/exact")["temperature"]
    methods = {"eq16": "continuum", "corrected": "corrected"}
    found = {column: data.table(f"{name}/{m}")["temperature"] for column, m in methods.items()}
    return {column: np.abs(values - exact).to_numpy() for column, values in found.items()}


def _stretch_of_rectangle(problem: Problem) -> int:
    heated = problem.heated or problem.shapes["source"].heated()
    return round(len(heated) / paper.RECTANGLE.width)


def _part_of(case: str) -> str:
    """Of study-<study>-<part>/cases/…"""
    return case.partition("/")[0].rpartition("-")[2]


def corrected(data: Data) -> pd.DataFrame:
    """The largest error of each continuum solution, by case. Times are before stretching."""
    rows = []
    for name, problem in data.problems.items():
        exact, gaps, first = data.table(f"{name}/exact"), _gaps(data, name), problem.snapshots[0]
        time, site = exact["time"].to_numpy(), exact["site"].to_numpy()
        stretch, end = round(first / paper.AFTER_REFLECTION), site < BOUNDARY
        worst = time[np.argmax(gaps["corrected"] * end)]
        cases = [("end", t, end & (time == t)) for t in problem.snapshots]
        # The error oscillates, so a single instant can fall on a node: take two fast periods.
        cases.append(("envelope", first, end & (first - np.pi <= time) & (time <= first)))
        if problem.shapes["profile"].shape != "gaussian":
            cases.append(("worst time", worst, end & (time == worst)))
        if problem.shapes["profile"].shape == "step":
            cases.append(("ripple", first, (time == first) & (np.abs(site - first) <= first / 10)))
        if stretch == 1:
            by_time = pd.DataFrame(gaps)[end & (time >= first)].groupby(time[end & (time >= first)])
            ratios = (by_time["corrected"].max() / by_time["eq16"].max()).sort_values()
            for case, share in ("median ratio", 0.5), ("nine tenths", 0.9), ("largest ratio", 1):
                at = ratios.index[round(share * (len(ratios) - 1))]
                cases.append((case, at, end & (time == at)))
        rows += [
            {
                "profile": problem.shapes["profile"].shape,
                "case": case,
                "stretch": stretch,
                "time": t / stretch,
            }
            | {column: largest(gap[chosen]) for column, gap in gaps.items()}
            for case, t, chosen in cases
        ]
    return pd.DataFrame(rows).sort_values(["case", "profile", "stretch", "time"])


def decay(data: Data) -> pd.DataFrame:
    """The free end, averaged over the fast period, against the t⁻³ law."""
    times, frames = 100 * 2 ** (np.arange(11) / 2), []
    for name, problem in data.problems.items():
        frame = pd.DataFrame({"profile": problem.shapes["profile"].shape, "time": times})
        for column, method in ("eq16", "continuum"), ("exact", "exact"):
            history = data.table(f"{name}/{method}")[["time", "temperature"]].to_numpy()
            frame[column] = [period_mean(history[:, 0], history[:, 1], time) for time in times]
        frame["law"] = decay_law(grid.initial_temperature(problem), times)
        frames.append(frame.assign(deviation=frame["exact"] / frame["law"] - 1))
    return pd.concat(frames)


def kapitza(data: Data) -> pd.DataFrame:
    """How far the stiff side of a junction is from a free end, by stiffness ratio."""
    junctions = {name: p for name, p in data.problems.items() if p.chain.segments}
    (reference,) = data.problems.keys() - junctions.keys()
    free, rows = data.table(f"{reference}/exact")["temperature"].to_numpy(), []
    for name, problem in junctions.items():
        soft = problem.chain.parts[0]
        exact, md = data.table(f"{name}/exact")["temperature"].to_numpy(), data.table(f"{name}/md")
        check = Check.of([compare(problem, md, exact)] * len(junctions))  # one limit for them all
        rows.append(
            {
                "ratio": soft.stiffness,
                "distance": largest(exact[soft.particles :] - free),
                "stiff_side": exact[soft.particles],
                "soft_side": exact[soft.particles - 1],
                "md_stiff_side": md["temperature"].iloc[soft.particles],
                "md_stderr": md["stderr"].iloc[soft.particles],
            }
            | {
                f"md_{field}": value
                for field, value in check._asdict().items()
                if field != "points"
            }
        )
    return pd.DataFrame(rows).sort_values("ratio", ascending=False)


def _depth(snapshot: pd.DataFrame) -> tuple[float, float]:
    """1 - T₀/plateau, which is 0 in equilibrium, and its standard error.

    The relative errors are added, not their squares: that holds however the sites are correlated.
    """
    by_site = snapshot.set_index("site").reindex(columns=["temperature", "stderr"], fill_value=0.0)
    (end, end_error), (plateau, plateau_error) = by_site.loc[0], by_site.loc[PLATEAU].mean()
    return 1 - end / plateau, end / plateau * (end_error / end + plateau_error / plateau)


def nonlinearity(data: Data) -> pd.DataFrame:
    """The depth of the jump by β and time, beside that of the exact harmonic solution."""
    (linear,) = (name for name, problem in data.problems.items() if not problem.chain.beta)
    harmonic, rows = data.table(f"{linear}/exact"), []
    for name, problem in data.problems.items():
        md = data.table(f"{name}/md")
        for time in problem.snapshots:
            depth, stderr = _depth(md[md["time"] == time])
            rows.append(
                {
                    "beta": problem.chain.beta,
                    "time": time,
                    "depth": depth,
                    "stderr": stderr,
                    "harmonic_depth": _depth(harmonic[harmonic["time"] == time])[0],
                    "energy_drift": md.attrs["energy_drift"],
                }
            )
    return pd.DataFrame(rows).sort_values(["beta", "time"])


def width(data: Data) -> pd.DataFrame:
    """The depth of the jump in an averaged snapshot, as the pulse and the time are stretched."""
    rows: dict[int, dict[str, float]] = {}
    for name, problem in data.problems.items():
        row = rows.setdefault(_stretch_of_rectangle(problem), {})
        if not problem.chain.beta:
            row["harmonic_depth"] = _depth(data.table(f"{name}/exact"))[0]
            continue
        md = data.table(f"{name}/md")
        depth, stderr = _depth(md)
        row |= {
            "beta": problem.chain.beta,
            "realizations": md.attrs["settings"]["realizations"],
            "depth": depth,
            "stderr": stderr,
            "energy_drift": md.attrs["energy_drift"],
        }
    return pd.DataFrame({"stretch": stretch} | row for stretch, row in sorted(rows.items()))


def standing_wave(data: Data) -> pd.DataFrame:
    """The largest error on particles 0…9 over two fast periods, without and with that wave."""
    rows = [
        {
            "end": _part_of(name),
            "stretch": _stretch_of_rectangle(problem),
        }
        | {column: largest(gap) for column, gap in _gaps(data, name).items()}
        for name, problem in data.problems.items()
    ]
    return pd.DataFrame(rows)


def _junction(problem: Problem, exact: pd.DataFrame) -> pd.DataFrame:
    soft, time, n = problem.chain.parts[0], problem.duration, np.arange(BOUNDARY)
    initial, end = (
        grid.initial_temperature(problem)[soft.particles :],
        Reflection.of_soft_chain(soft.stiffness),
    )
    stairs, points = Stairs(initial), Points.product(np.array([time]), n)
    last = exact[exact["time"] == time]["temperature"].to_numpy()[soft.particles :]
    alone = problem.shapes["profile"].model_copy(
        update={"start": problem.heated.start - soft.particles}
    )
    free = Problem(chain=Chain(particles=len(initial)), profile=alone, snapshots=(time,))
    flux = exact[exact["site"] == soft.particles - 1]
    times = flux["time"].to_numpy()
    # To first order in k, R = 1 - i·k·cot(θ/2).
    slope = stairs.arriving(lambda theta: -1j / np.tan(theta / 2), end, n, time)
    case = {
        "stretch": _stretch_of_rectangle(problem),
        "ratio": soft.stiffness,
        "coefficient": largest(last[n] - solve(free, points)["temperature"]) / soft.stiffness,
        "first_order": largest(slope),
    }
    formula = at_any_end(initial, points, end, True, ("temperature",))["temperature"]
    temperatures = {"quantity": "temperature", "at": n, "exact": last[n], "formula": formula}
    predicted = with_image(stairs.wave, 0 * times, times, end, flux=True)
    fluxes = {
        "quantity": "flux",
        "at": times,
        "exact": flux["flux"].to_numpy(),
        "formula": predicted,
    }
    return pd.concat([pd.DataFrame(case | temperatures), pd.DataFrame(case | fluxes)])


def junction(data: Data) -> pd.DataFrame:
    """The formula beside the truth: the stiff side's first particles, and the flux over time.

    `at` is that particle or that time. `coefficient` is the distance from a free end, over k.
    """
    return pd.concat(_junction(p, data.table(f"{name}/exact")) for name, p in data.problems.items())


def survival(data: Data) -> pd.DataFrame:
    """The largest error on particles 0…9, without and with the standing wave, over their mean T.

    `at_end` is the exact T₀ over that of the continuum solution.
    """
    rows = []
    for name, problem in data.problems.items():
        exact, smooth = (data.table(f"{name}/{m}")["temperature"] for m in ("exact", "continuum"))
        level = exact[:BOUNDARY].mean()
        gaps = {
            column: largest(gap[:BOUNDARY]) / level for column, gap in _gaps(data, name).items()
        }
        case = {"case": _part_of(name), "stretch": _stretch_of_rectangle(problem)}
        rows.append(case | {"at_end": exact.iloc[0] / smooth.iloc[0]} | gaps)
    return pd.DataFrame(rows)
