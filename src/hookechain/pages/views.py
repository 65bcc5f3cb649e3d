"""Choose what an overview shows, and in which order, from what the run has asked for."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
import scipy

from hookechain.analysis.case import Case, errors_in
from hookechain.analysis.conductivity import is_between_baths
from hookechain.model import lattice
from hookechain.model.chain import Chain
from hookechain.pages.quantities import QUANTITIES, Picture, picture_of

Kind = Literal["snapshots", "end", "histories", "field", "all snapshots", "course", "by key"]
_LONGEST_CELL = 5
NEAR_THE_END = 20  # particles


class View(NamedTuple):
    quantity: str
    kind: Kind
    picture: Picture
    mean: str = ""  # the quantity of the whole chain that is its mean
    beside: tuple[str, ...] = ()  # formulas that read no state, and so are curves to compare with


def _of_quantity(name: str, picture: Picture, cases: list[Case]) -> list[View]:
    def views(*kinds: Kind) -> list[View]:
        return [View(name, kind, picture) for kind in kinds]

    if picture is Picture.CORRELATION:
        return views("all snapshots", "histories")
    if picture is Picture.WAVE and any(case.is_moved for case in cases):
        return views("field", "snapshots", "histories")
    if picture is Picture.TRANSPORT and any(c.chain and is_between_baths(c.chain) for c in cases):
        kappa = View("conductivity", "by key", picture)
        profile = View("temperature", "snapshots", Picture.PROFILE)
        by_bond = View(QUANTITIES[name].by_bond, "snapshots", Picture.BOND_PROFILE, name)
        return [kappa, *views("by key"), profile, by_bond, *views("course")]
    if picture in (Picture.COURSE, Picture.TRANSPORT):
        return views("course", "by key")
    return views("snapshots", "histories")


def views_of(cases: list[Case]) -> list[View]:
    """The observables come before the temperature. The bonds' profiles that baths add come last."""
    asked = {name: each for case in cases for name, each in case.observables.items()}
    has_bath = any(case.chain and case.chain.has_bath for case in cases)
    level = [name for name, each in asked.items() if each.level]
    curves = tuple(name for name in level if not asked[name].variables and level[0] != name)
    first: list[View] = []
    last: list[View] = []
    for name in dict.fromkeys(name for name in (*level, *asked) if name not in curves):
        picture = picture_of(name, asked[name])
        is_added = has_bath and picture is Picture.BOND_PROFILE
        (last if is_added else first).extend(_of_quantity(name, picture, cases))
    kinds: list[Kind] = ["snapshots", "end", "histories", "field"]
    if first and not any(case.has_heat for case in cases):  # m·v² is then only a wave's
        kinds = []
    found: dict[tuple[str, Kind], View] = {}
    for view in *first, *(View("temperature", kind, Picture.PROFILE) for kind in kinds), *last:
        is_first = bool(level) and view.quantity == level[0]
        found.setdefault((view.quantity, view.kind), view._replace(beside=curves * is_first))
    return list(found.values())


def worth_drawing(case: Case, view: View, time: float) -> pd.DataFrame:
    """The rows of a snapshot, but for the cold ones far out."""
    rows = case.at_time(time)
    if view.kind == "end":
        return rows[rows["site"] < NEAR_THE_END]
    if view.picture is Picture.BOND_PROFILE and case.chain and not case.chain.ring:
        rows = rows[rows["site"] < case.chain.size - 1]
    if view.picture is Picture.CORRELATION:
        return rows
    size = np.abs(rows[view.quantity].to_numpy())
    warm = rows["site"].to_numpy()[size > 1e-5 * size.max(initial=0.0)]
    return rows[rows["site"].between(warm.min() - 2, warm.max() + 2)] if len(warm) else rows


def has_warm_end(case: Case) -> bool:
    """Whether heat has reached the left end of a chain so long that a snapshot hides that place."""
    if (
        not (case.snapshots and case.chain)
        or case.chain.ring
        or case.chain.has_bath
        or case.is_moved
    ):
        return False
    temperature = case.at_time(case.snapshots[-1])["temperature"].to_numpy()
    warm = np.flatnonzero(temperature > 0.05 * temperature.max())
    return len(warm) > 0 and warm[0] < 3 and warm[-1] > 4 * NEAR_THE_END


def cell_of(chain: Chain | None) -> int:
    """After how many particles the chain repeats itself, if that is soon. Otherwise it is 1."""
    if chain is None or not (keys := chain.differing_keys):
        return 1
    table = lattice.constants(chain, keys)
    for cell in range(2, min(_LONGEST_CELL, chain.size // 3) + 1):
        if np.allclose(table[:, cell:], table[:, :-cell], rtol=1e-9, atol=0):
            return cell
    return 1


def is_telling(case: Case, rows: pd.DataFrame, quantity: str) -> bool:
    """Whether these values differ from 0, or a temperature from its mean, by more than chance."""
    values, errors = rows[quantity].to_numpy(float), errors_in(rows, quantity)
    values, errors = values[np.isfinite(values)], errors[np.isfinite(values)]
    if not len(values):
        return False
    # Between baths, even a level profile is an answer.
    may_be_level = quantity == "temperature" and not (case.chain and is_between_baths(case.chain))
    level = values.mean() if may_be_level and len(values) > 1 else 0.0
    scale = max(np.abs(values).max(), np.nanmax(case.table["temperature"].to_numpy(), initial=0))
    scores = np.abs(values - level) / np.maximum(errors, 1e-12 * scale + 1e-300)
    freedom = max(case.settings.get("realizations", 0) - 1, 5)
    largest = -scipy.special.stdtrit(freedom, 1e-3 / len(values))
    return bool(scores.max() > largest or np.median(scores) > 2)
