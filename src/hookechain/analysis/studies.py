"""The table behind each open question. Each function makes open_questions/<its name>.parquet."""

import numpy as np
import pandas as pd

from hookechain import grid
from hookechain.analysis.agreement import Check, compare
from hookechain.analysis.metrics import BOUNDARY
from hookechain.analysis.trends import largest, period_mean
from hookechain.analysis.verdict import Data
from hookechain.solutions.formulas import decay_law

PLATEAU = range(5, 15)  # the particles whose mean the free end is held against


def corrected(data: Data) -> pd.DataFrame:
    """The largest error of each continuum solution, by case. Times are before stretching."""
    rows = []
    for name, problem in data.problems.items():
        stretch = int(name.rpartition("-x")[2])
        exact = data.table(f"{name}/exact")
        time, site = exact["time"].to_numpy(), exact["site"].to_numpy()
        gaps = {
            column: np.abs(
                data.table(f"{name}/{method}")["temperature"] - exact["temperature"]
            ).to_numpy()
            for column, method in (("eq16", "continuum"), ("corrected", "corrected"))
        }
        end, first = site < BOUNDARY, problem.snapshots[0]
        worst = time[np.argmax(gaps["corrected"] * end)]
        cases = [("end", t, end & (time == t)) for t in problem.snapshots]
        # The error oscillates, so a single instant can fall on a node: take two fast periods.
        cases.append(("envelope", first, end & (first - np.pi <= time) & (time <= first)))
        if problem.profile.shape != "gaussian":
            cases.append(("worst time", worst, end & (time == worst)))
        if problem.profile.shape == "step":
            cases.append(("ripple", first, (time == first) & (np.abs(site - first) <= first / 10)))
        rows += [
            {
                "profile": problem.profile.shape,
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
        frame = pd.DataFrame({"profile": problem.profile.shape, "time": times})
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
