"""From what a stepper records at some points to the temperature and the local observables there."""

from typing import Any, NamedTuple

import numpy as np

from hookechain.methods.md.ensemble import Ensemble
from hookechain.model import Floats
from hookechain.model.grid import Points
from hookechain.model.local_state import VARIABLES, VELOCITY, LocalChain, LocalState


class Place(NamedTuple):
    """What the formulas need to know of some points."""

    chain: LocalChain
    constants: list[dict[str, Any]]  # of each observable, with the time


class Observer:
    def __init__(self, ensemble: Ensemble) -> None:
        self._chain = ensemble.problem.chain
        self._parts, self._step = ensemble.parts, ensemble.time_step
        observables = dict(enumerate(ensemble.problem.measured.values(), 1))
        self._local = {index: each for index, each in observables.items() if each.is_local}
        self.quantities = [0, *self._local]  # those that it gives, by their place among all

    def at(self, points: Points) -> Place | None:
        if not self._local:
            return None
        constants = [each.constants(self._chain, points.site) for each in self._local.values()]
        times = np.rint(points.time / self._step) * self._step  # as a kernel has them
        timed = [each | {"t": times} for each in constants]
        return Place(LocalChain.at(self._chain, points.site), timed)

    def samples(self, records: Floats, place: Place | None) -> Floats:
        """[realization, one of its quantities, point]"""
        if place is None:
            return np.square(records, out=records)[:, None]
        parts = dict(zip(self._parts, np.split(records, len(self._parts), axis=1), strict=True))
        state = LocalState(place.chain, parts)
        names = {name for each in self._local.values() for name in each.variables}
        variables = {name: VARIABLES[name].of(state) for name in names}
        found = np.empty((len(records), len(self.quantities), parts[VELOCITY].shape[1]))
        found[:, 0] = parts[VELOCITY] ** 2
        for index, each in enumerate(self._local.values()):
            found[:, index + 1] = each.at(variables | place.constants[index])
        return found
