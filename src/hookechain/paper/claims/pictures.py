"""Tables that are only there to be looked at: no verdict rests on them."""

import numpy as np
import pandas as pd

from hookechain.methods.exact import exact
from hookechain.model import Floats, Ints
from hookechain.paper import settings as paper
from hookechain.paper.claims.fields import PROFILES, both_solutions, snapshot


def sketch() -> pd.DataFrame:
    """Fig. 1: a slowly varying profile, and its value in the middle of each interval."""
    site = np.arange(1, 97)
    half = 6
    middle = (site - 1) // (2 * half) * 2 * half + half

    def profile(x: Ints) -> Floats:
        return 0.2 + 0.75 * np.exp(-(((x - 36) / 30) ** 2))

    return pd.DataFrame(
        {"site": site, "temperature": profile(site), "middle": middle, "level": profile(middle)}
    )


def early() -> pd.DataFrame:
    """Both solutions for the rectangle, before reflection."""
    return snapshot(paper.RECTANGLE, paper.BEFORE_REFLECTION, 1, exact.solve)


def wave() -> pd.DataFrame:
    """Both solutions everywhere, for the report's moving picture."""
    times, sites = range(1, 151), range(226)
    return pd.concat(
        both_solutions(profile, times, sites, exact.solve) for profile in PROFILES.values()
    )
