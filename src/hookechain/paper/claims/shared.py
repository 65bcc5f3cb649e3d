"""What several claims need."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hookechain.paper import settings as paper
from hookechain.paper.edits import why_not_the_papers
from hookechain.paper.trends import exponent
from hookechain.paper.verdict import Curve, Data, OutOfReachError

EQUAL = 1e-10
ROUNDING = "Both sides are exact, so only rounding may separate them."
POSITION, TIME, TEMPERATURE = "particle", "time", "temperature"


def trend(scale: ArrayLike, values: ArrayLike, unit: str = "%") -> str:
    """The first and the last value, to two digits, and the fitted order."""
    x, y = np.asarray(scale, dtype=float), np.asarray(values, dtype=float)
    if unit == "%":
        y = 100 * y
    first, last = (f"{value:#.2g}".removesuffix(".") + unit for value in y[[0, -1]])
    order = round(exponent(x, y), 2) + 0.0  # adding zero turns -0.0 into 0.0
    return f"{first} → {last} (order {order:.2f})"


def power_law(label: str, scale: ArrayLike, values: ArrayLike, order: float) -> Curve:
    """A guide to the eye: the expected order, drawn through the last value."""
    x, y = np.asarray(scale, dtype=float), np.asarray(values, dtype=float)
    return Curve(label, x, y[-1] * (x / x[-1]) ** order, "guide")


def after_reflection(data: Data, name: str, method: str) -> pd.DataFrame:
    """The snapshot at t = 100 by site, if the experiment is physically the paper's."""
    table = data.table(f"{name}/{method}")
    time = paper.AFTER_REFLECTION
    problem = data.problems[name]
    if reason := why_not_the_papers(name, problem, time):
        raise OutOfReachError(reason)
    if time not in problem.snapshots:
        raise OutOfReachError(f"{name} has no snapshot at t = {time:g}, after the reflection")
    return table[table["time"] == time].set_index("site")
