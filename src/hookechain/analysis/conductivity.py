"""A chain's conductivity κ, or the reason why a run does not give it."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from hookechain.analysis.case import Case, errors_in
from hookechain.model.chain import Chain
from hookechain.model.doubts import too_seldom
from hookechain.model.reach import hot_speeds

BATHS, EQUILIBRIUM = "between baths", "in equilibrium"
_PLATEAU_RISES = 0.05  # at most, beyond chance, while the lag about doubles
_PLATEAU_ERROR = 0.05  # with a larger one, a curve that still rises could pass for a plateau
_LEVEL_WITHIN = 0.02  # of the mean flux
_FALSE_ALARMS = 1e-3


class Conductivity(NamedTuple):
    way: str
    temperature: float
    time: float
    value: float = math.nan
    stderr: float = math.nan
    note: str = ""  # why there is no value


def is_between_baths(chain: Chain) -> bool:
    """A cold dashpot is a bath at T = 0."""
    left, right = chain.walls
    differ = (left.temperature or 0.0) != (right.temperature or 0.0)
    return bool(left.damping and right.damping and differ)


def _is_level(case: Case, mean: float, stderr: float) -> bool:
    """Whether each third of the chain carries the same flux, within chance and 2%.

    The bonds next to the baths have an error of the time step's, and are left out.
    """
    bonds = case.at_time(case.last_time)["flux"].to_numpy()[:-1]
    inner = bonds[1:-1] if len(bonds) > 4 else bonds
    thirds = [part.mean() for part in np.array_split(inner, min(3, len(inner)))]
    # Two independent thirds would differ by √6 errors of the mean. Real ones differ by less.
    freedom = case.settings.get("realizations", 2) - 1
    chance = -scipy.special.stdtrit(freedom, _FALSE_ALARMS) * math.sqrt(6) * stderr
    return bool(np.ptp(thirds) <= max(chance, _LEVEL_WITHIN * abs(mean)))


def _between_baths(case: Case, chain: Chain) -> Conductivity:
    """κ = flux·N/ΔT."""
    left, right = (wall.temperature or 0.0 for wall in chain.walls)
    found = Conductivity(BATHS, (left + right) / 2, case.last_time)
    rows = case.at_time(case.last_time)
    flux, stderr = rows["mean_flux"].iloc[0], errors_in(rows, "mean_flux")[0]
    if chain.friction or chain.driven or "source" in case.problem:
        return found._replace(note="energy also enters or leaves the chain by other ways")
    if "flux" not in rows or len(rows) < chain.size:
        return found._replace(note="it needs a snapshot of the flux along the whole chain")
    if not _is_level(case, flux, stderr):
        return found._replace(note="the flux is not yet level along the chain. Wait longer")
    factor = chain.size / (left - right)
    return found._replace(value=flux * factor, stderr=stderr * abs(factor))


def _round_trip(case: Case, chain: Chain) -> float:
    """The time in which sound goes round the ring. It errs on the short side."""
    speeds = hot_speeds(chain, case.problem["profile"]["temperature"])
    with np.errstate(divide="ignore"):
        return float((chain.counts / speeds).sum() * (chain.repeat or 1))


def _in_equilibrium(case: Case, chain: Chain) -> Conductivity:
    """Green and Kubo's κ(t) at the last lag before sound has gone round, if that is a plateau."""
    found = Conductivity(EQUILIBRIUM, case.problem["profile"]["temperature"], case.last_time)
    if reason := too_seldom(chain, found.temperature, case.problem["origins"]["every"]):
        return found._replace(note=reason)
    limit, curve = _round_trip(case, chain), case.course
    longer_ring = f"sound goes round the ring at t = {limit:.3g}, before κ(t) has a plateau"
    is_cut = curve["time"].max() > limit
    curve = curve[curve["time"].between(0, limit, "right")]
    times, values = curve["time"].to_numpy(), curve["conductivity"].to_numpy()
    errors = errors_in(curve, "conductivity")
    earlier = np.flatnonzero(times <= 0.55 * times.max(initial=0.0))
    if not len(earlier):
        note = "a plateau needs two lags, of which one is about half the other. Ask for more lags"
        return found._replace(note=f"{longer_ring}. Take a longer ring" if is_cut else note)
    found, half = found._replace(time=times[-1]), earlier[-1]
    # The integral's error grows as a random walk does.
    chance = 2 * math.sqrt(max(errors[-1] ** 2 - errors[half] ** 2, 0.0))
    if abs(values[-1] - values[half]) > _PLATEAU_RISES * abs(values[-1]) + chance:
        note = (
            f"κ(t) has no plateau by t = {times[-1]:g}. Ask for longer lags, if it has one at all"
        )
        return found._replace(note=f"{longer_ring}. Take a longer ring" if is_cut else note)
    if not errors[-1] < _PLATEAU_ERROR * values[-1]:
        return found._replace(note="κ(t) is too noisy to show a plateau. Raise origins.over")
    return found._replace(value=values[-1], stderr=errors[-1])


def conductivity(case: Case) -> Conductivity | None:
    """None if the run did not ask for it."""
    if case.chain and "mean_flux" in case.observables and is_between_baths(case.chain):
        return _between_baths(case, case.chain)
    if case.chain and "conductivity" in case.observables:
        return _in_equilibrium(case, case.chain)
    return None
