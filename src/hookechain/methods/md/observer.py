"""From what a stepper records to the temperature and the observables of each realization."""

from collections.abc import Callable

import numpy as np

from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.starts import Starts
from hookechain.model import Floats
from hookechain.model.grid import Points
from hookechain.model.local_state import VELOCITY, LocalChain, LocalState
from hookechain.model.observables import OBSERVABLES, Observable

_POINTS_AT_ONCE = 2**11  # of the whole chain, to stay in cache

# Steps some realizations on, and gives a row of records for each. It is told if they end there.
Record = Callable[[Points, bool], Floats]


class Observer:
    def __init__(self, ensemble: Ensemble) -> None:
        problem = ensemble.problem
        self._chain = problem.chain
        self._parts = ensemble.parts
        self._observables = [OBSERVABLES[name] for name in problem.observables or ()]
        self.reads_whole_chain = any(each.over_chain for each in self._observables)
        self._sites = np.array(self._chain.sites if self.reads_whole_chain else [], dtype=np.int64)
        self._gibbs = 0.0, np.zeros(1)
        if problem.profile and any(each.gibbs_mean for each in self._observables):
            self._gibbs = problem.profile.temperature, Starts(ensemble).mean_potential_energy()

    def chain_at(self, points: Points) -> LocalChain | None:
        return LocalChain.at(self._chain, points.site) if self._observables else None

    def samples(self, records: Floats, local: LocalChain | None) -> Floats:
        """m·v² and then each observable's formula, as [realization, quantity, point]."""
        if local is None:
            return np.square(records, out=records)[:, None]
        parts = dict(zip(self._parts, np.split(records, len(self._parts), axis=1), strict=True))
        state = LocalState(local.of(slice(parts[VELOCITY].shape[1])), parts)
        formulas = [each.formula for each in self._observables]
        found = {formula: formula(state) for formula in set(formulas)}  # some share one
        return np.stack([parts[VELOCITY] ** 2, *(found[each] for each in formulas)], axis=1)

    def at_start(self, record: Record) -> Floats | None:
        """The formulas along the whole chain at t = 0, if any observable needs them."""
        return self._along_chain(record, np.zeros(1), False) if self.reads_whole_chain else None

    def measure(
        self, record: Record, points: Points, last: bool, at_start: Floats | None
    ) -> Floats:
        """[realization, quantity, point], for points at ascending times."""
        if at_start is None:
            return self.samples(record(points, last), self.chain_at(points))
        times, which = np.unique(points.time, return_inverse=True)
        found = np.empty((*at_start.shape[:2], len(which)))
        count = _POINTS_AT_ONCE // self._chain.size + 1
        for first in range(0, len(times), count):
            stop = first + count
            now = self._along_chain(record, times[first:stop], last and stop >= len(times))
            self._reduce_over_chain(now, at_start)
            rows = slice(*np.searchsorted(which, [first, stop]))
            place = (which[rows] - first) * self._chain.size + points.site[rows] - self._sites[0]
            found[..., rows] = now.reshape(*now.shape[:2], -1).take(place, axis=2)
        return found

    def of_sums(self, sums: Floats, count: int) -> Floats:
        """The means of so many samples that a kernel has summed, along the whole chain."""
        means = sums / count
        self._reduce_over_chain(means, means)
        return means

    def _reduce_over_chain(self, now: Floats, at_start: Floats) -> None:
        """In `now`, replace a formula's values by the mean or the correlation that is wanted."""
        for index, each in enumerate(self._observables, 1):
            if each.over_chain:
                later = self._centred(each, now[:, index])
                earlier = self._centred(each, at_start[:, index])
                now[:, index] = each.over_chain(self._chain, later, earlier)

    def _along_chain(self, record: Record, times: Floats, last: bool) -> Floats:
        """[realization, quantity, time, site]"""
        points = Points.product(times, self._sites)
        found = self.samples(record(points, last), self.chain_at(points))
        return found.reshape(*found.shape[:2], len(times), -1)

    def _centred(self, observable: Observable, values: Floats) -> Floats:
        return values - observable.gibbs_mean(*self._gibbs) if observable.gibbs_mean else values
