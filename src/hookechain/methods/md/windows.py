"""What a kernel sums for a table: the samples of averages, and sums over the chain at instants.

Both are windows of time. That of an instant has a single sample.
"""

from typing import NamedTuple

import numpy as np
import scipy

from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.saving import State
from hookechain.model import Floats, Ints, averages, grid
from hookechain.model.grid import Points
from hookechain.model.observables import TEMPERATURE

MOST_SUMS = 2**20  # of a batch in one leg, unless one sample has more
_MOST_SAMPLES = 2**13  # in one leg


class Samples(NamedTuple):
    """Those of one leg."""

    until: int  # its last step
    steps: Ints
    places: Ints  # [sample, quantity]: the first column of `sums` to which it is added, or -1
    sums: Floats  # [realization, column]


def in_steps(ensemble: Ensemble, times: Floats) -> Ints:
    return np.rint(times / ensemble.time_step).astype(np.int64)


def along_chain(spectrum: Floats, ensemble: Ensemble, width: int) -> Floats:
    """(1/N)·Σ_j a_(j+n)·b_j for every n at once, from a's transform times the conjugate of b's."""
    chain = ensemble.problem.chain
    shifts = scipy.fft.irfft(spectrum, width) if width > 1 else spectrum.real
    return np.asarray(np.roll(shifts, -chain.sites.start, axis=-1) / chain.size)


class Layout:
    """Where these of the quantities lie in a stretch of the sums."""

    def __init__(self, ensemble: Ensemble, chosen: list[int]) -> None:
        chain = ensemble.problem.chain
        self._first_site = chain.sites.start
        observables = [TEMPERATURE, *ensemble.problem.measured.values()]
        self._count = len(observables)
        self.widths = {index: 1 if observables[index].level else chain.size for index in chosen}
        self._starts = dict(zip(chosen, np.cumsum([0, *self.widths.values()]), strict=False))
        self.width = sum(self.widths.values())

    def places(self, first_columns: Ints) -> Ints:
        found = np.full((len(first_columns), self._count), -1)
        for index, start in self._starts.items():
            found[:, index] = first_columns + start
        return found

    def split(self, sums: Floats) -> dict[int, Floats]:
        """Each quantity's [realization, stretch, column]."""
        stretches = sums.reshape(len(sums), -1, max(self.width, 1))
        return {
            index: stretches[..., start : start + self.widths[index]]
            for index, start in self._starts.items()
        }

    def columns(self, index: int, sites: Ints) -> Ints:
        return (sites - self._first_site) % self.widths[index]


class Windows:
    """It fills the rows of a batch's [realization, quantity, point] that no record can."""

    def __init__(
        self, ensemble: Ensemble, points: Points, count: int, since: int, gibbs: dict[int, Floats]
    ) -> None:
        """Windows that begin before the step `since` are left out. `gibbs` are the engine's."""
        problem = ensemble.problem
        self._ensemble, self._points, self._count, self._gibbs = ensemble, points, count, gibbs
        self._of_averages = Layout(ensemble, list(range(len(problem.quantities))))
        whole = [i for i, each in enumerate(problem.measured.values(), 1) if not each.is_local]
        self._of_instants = Layout(ensemble, whole)
        self.is_recorded = np.ones(len(points.time), bool)  # whether a row is no average
        self._every = self._length = 1
        if problem.average:
            self._every = round(problem.average.every / ensemble.time_step)
            self._length = problem.average.count
        self._averaged: list[slice] = []
        firsts = []
        for time, rows in averages.averaged_rows(problem, points).items():
            self.is_recorded[rows] = False
            first = round(time / ensemble.time_step) - (self._length - 1) * self._every
            if first >= since:
                self._averaged.append(rows)
                firsts.append(first)
        self._firsts = np.array(firsts, np.int64)
        # The map's rows follow the wanted ones, and get no sums over the chain.
        wanted = len(grid.wanted_points(problem).time) if whole else 0
        self._rows = np.flatnonzero(self.is_recorded[:wanted])
        self._steps_of_rows = in_steps(ensemble, points.time[self._rows])
        self._instants = np.unique(self._steps_of_rows)
        self.arrays: State = {"sums": np.zeros((count, len(firsts) * self._of_averages.width))}
        self.lasting: State = {}  # what even a kept state must hold
        self.done = since - 1  # an earlier run's last instant is taken again

    def restore(self, saved: State) -> None:
        """Take its own arrays out of a saved state."""
        self.arrays["sums"] = saved.pop("sums", self.arrays["sums"])
        if "at_start" in saved:
            self.lasting["at_start"] = saved.pop("at_start")

    def at_start(self) -> Samples | None:
        """What must be sampled at t = 0, before all else."""
        if not self._gibbs or self.lasting:
            return None
        self.lasting["at_start"] = np.zeros((self._count, self._of_instants.width))
        zero = np.zeros(1, np.int64)
        return Samples(0, zero, self._of_instants.places(zero), self.lasting["at_start"])

    def _open(self, after: int, until: int) -> slice:
        """The averages that have samples in these steps."""
        lasts = self._firsts + (self._length - 1) * self._every
        return slice(
            np.searchsorted(lasts, after, "right"), np.searchsorted(self._firsts, until, "right")
        )

    def end_of_leg(self, after: int, latest: int) -> int:
        if overlapping := len(self._firsts[self._open(after, latest)]):
            first = max(after, self._firsts[self._open(after, latest)][0])
            latest = min(latest, first + self._every * (_MOST_SAMPLES // overlapping + 1))
        most = MOST_SUMS // max(self._count * self._of_instants.width, 1) + 1
        beyond = np.searchsorted(self._instants, after, "right") + most
        return int(
            min(latest, self._instants[beyond] - 1) if beyond < len(self._instants) else latest
        )

    def _instants_in(self, after: int, until: int) -> Ints:
        return self._instants[slice(*np.searchsorted(self._instants, [after, until], "right"))]

    def samples(self, after: int, until: int) -> Samples:
        chosen, width = self._open(after, until), self._of_averages.width
        firsts, instants = self._firsts[chosen], self._instants_in(after, until)
        done, due = (
            ((step - firsts) // self._every + 1).clip(0, self._length) for step in (after, until)
        )
        which = np.repeat(np.arange(len(firsts)), due - done)
        number = np.arange(len(which)) + np.repeat(due - np.cumsum(due - done), due - done)
        steps = np.append(firsts[which] + number * self._every, instants)
        of_instants = len(firsts) * width + np.arange(len(instants)) * self._of_instants.width
        places = np.vstack(
            [self._of_averages.places(which * width), self._of_instants.places(of_instants)]
        )
        order = np.argsort(steps, kind="stable")
        sums = self.arrays["sums"][:, chosen.start * width : chosen.stop * width]
        sums = np.pad(sums, ((0, 0), (0, len(instants) * self._of_instants.width)))
        return Samples(until, steps[order], places[order], sums)

    def take(self, after: int, samples: Samples, out: Floats) -> None:
        """The kernel has added them up."""
        chosen, width = self._open(after, samples.until), self._of_averages.width
        kept = self.arrays["sums"][:, chosen.start * width : chosen.stop * width]
        kept[:] = samples.sums[:, : kept.shape[1]]
        if len(instants := self._instants_in(after, samples.until)):
            own = slice(*np.searchsorted(self._steps_of_rows, [after, samples.until], "right"))
            which = np.searchsorted(instants, self._steps_of_rows[own])
            self._write(
                self._of_instants, samples.sums[:, kept.shape[1] :], which, self._rows[own], out
            )

    def finish(self, out: Floats) -> None:
        if self._averaged:
            rows = [np.arange(each.start, each.stop) for each in self._averaged]
            which = np.repeat(np.arange(len(rows)), [len(each) for each in rows])
            means = self.arrays["sums"] / self._length
            self._write(self._of_averages, means, which, np.concatenate(rows), out)

    def _write(self, layout: Layout, means: Floats, which: Ints, rows: Ints, out: Floats) -> None:
        """Each of these rows takes its values from the stretch `which`."""
        for index, values in layout.split(means).items():
            if index in self._gibbs:
                at_start = self._of_instants.split(self.lasting["at_start"])[index]
                later, earlier = (
                    scipy.fft.rfft(values - self._gibbs[index][0]),
                    scipy.fft.rfft(at_start - self._gibbs[index][1]),
                )
                values = along_chain(later * earlier.conj(), self._ensemble, layout.widths[index])
            out[:, index, rows] = values[:, which, layout.columns(index, self._points.site[rows])]
