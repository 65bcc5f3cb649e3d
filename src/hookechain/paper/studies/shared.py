"""What several studies need."""

import numpy as np
import pandas as pd

from hookechain.model import Floats
from hookechain.model.problem import Problem
from hookechain.model.segment import Segment
from hookechain.paper import settings as paper
from hookechain.paper.trends import STAYS, exponent, falling, largest
from hookechain.paper.verdict import Data

PLATEAU = range(5, 15)  # the particles whose mean the free end is held against
SIGMAS = 4
CONVERGES = (
    "A true continuum limit converges as the problem is stretched: with an exponent of −½ or less, "
    "where what stays has 0."
)
ENVELOPE = "The error oscillates in time, so its envelope is the largest over two fast periods."


def gaps_from_exact(data: Data, name: str) -> dict[str, Floats]:
    """Of the two continuum solutions from the exact one."""
    exact = data.table(f"{name}/exact")["temperature"]
    methods = {"eq16": "continuum", "corrected": "corrected"}
    found = {column: data.table(f"{name}/{m}")["temperature"] for column, m in methods.items()}
    return {column: np.abs(values - exact).to_numpy() for column, values in found.items()}


def stretch_of_rectangle(problem: Problem) -> int:
    heated = problem.heated or problem.shapes["source"].heated()
    return round(len(heated) / paper.RECTANGLE.width)


def part_of(case: str) -> str:
    """Of study-<study>-<part>/cases/…"""
    return case.partition("/")[0].rpartition("-")[2]


def depth_of_jump(snapshot: pd.DataFrame) -> tuple[float, float]:
    """1 - T₀/plateau, which is 0 in equilibrium, and its standard error.

    The relative errors are added, not their squares: that holds however the sites are correlated.
    """
    by_site = snapshot.set_index("site").reindex(columns=["temperature", "stderr"], fill_value=0.0)
    end, end_error = by_site.loc[0]
    plateau, plateau_error = by_site.loc[PLATEAU].mean()
    return 1 - end / plateau, end / plateau * (end_error / end + plateau_error / plateau)


def convergence(table: pd.DataFrame, by: str) -> tuple[bool, str]:
    """Whether `corrected` converges in each group while `eq16` does not."""
    groups = [rows for _, rows in table.groupby(by)]
    ours, theirs = (
        np.array([exponent(rows["stretch"], rows[column]) for rows in groups])
        for column in ("corrected", "eq16")
    )
    passed = (
        all(falling(rows["corrected"]) for rows in groups) and ours.max() < STAYS < theirs.min()
    )
    last = table[table["stretch"] == table["stretch"].max()]
    return bool(passed), (
        f"exponents {ours.min():.2f} to {ours.max():.2f}, against {theirs.min():.2f} to "
        f"{theirs.max():.2f} for Eq. 16; at ×{last['stretch'].iloc[0]}, at most "
        f"{largest(last['corrected']):.4f} against at least {last['eq16'].min():.3f}"
    )


def soft_segment(problem: Problem) -> Segment:
    """Of a junction, whose soft chain stands on the left."""
    assert problem.chain.segments
    return problem.chain.segments[0]
