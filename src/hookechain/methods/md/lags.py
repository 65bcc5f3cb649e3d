"""Means over sliding origins, from the same samples that a kernel takes for an average.

The samples are numbered from t = 0, and the origins are the first of them. A correlation's samples
are remembered for the longest lag, and multiplied a block at a time. Any other quantity has one
running sum, and its mean at a lag is the difference of two readings of that sum.
"""

import numpy as np
import scipy

from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.saving import State
from hookechain.methods.md.windows import MOST_SUMS, Layout, Samples, along_chain
from hookechain.model import Floats, Ints
from hookechain.model.grid import Points
from hookechain.model.times import Origins

_FEW_LAGS = 12  # up to here, their products are quicker one by one than by a transform in time
_BLOCK_VALUES, _LONGEST_BLOCK = 2**16, 2**13


def _lagged_products(later: Floats, earlier: Floats, lags: Ints) -> Floats:
    """Σ_i later[i]·conj(earlier[i - lag]) along axis 1, for each lag. They end at the same time."""
    count, lead = later.shape[1], earlier.shape[1] - later.shape[1]
    if len(lags) <= _FEW_LAGS:
        conjugate = earlier.conj()
        shifted = (conjugate[:, lead - lag :][:, :count] for lag in lags)
        return np.stack([np.einsum("rik,rik->rk", each, later) for each in shifted], axis=1)
    is_real = np.isrealobj(later)
    there, back = (scipy.fft.rfft, scipy.fft.irfft) if is_real else (scipy.fft.fft, scipy.fft.ifft)
    length = scipy.fft.next_fast_len(earlier.shape[1], is_real)
    spectrum = there(later, length, axis=1) * there(earlier, length, axis=1).conj()
    return np.asarray(back(spectrum, length, axis=1)[:, (lags - lead) % length])


class Lags:
    """It fills all of a batch's [realization, quantity, point]. It is used as `Windows` is."""

    def __init__(
        self,
        ensemble: Ensemble,
        origins: Origins,
        points: Points,
        count: int,
        since: int,
        gibbs: dict[int, Floats],
    ) -> None:
        problem = ensemble.problem
        self._ensemble, self._origins, self._sites, self._gibbs = (
            ensemble,
            origins,
            points.site,
            gibbs,
        )
        self._count, self._every = count, round(origins.every / ensemble.time_step)
        self._lag_of_rows = np.rint(points.time / origins.every).astype(np.int64)
        self._lags = np.unique(self._lag_of_rows)
        self._longest = int(self._lags[-1])
        # The running sums are read before these samples.
        self._readings = np.union1d(self._lags, self._lags + origins.count)
        self._summed = Layout(
            ensemble, [i for i in range(len(problem.quantities)) if i not in gibbs]
        )
        self._correlated = Layout(ensemble, list(gibbs))
        width = self._correlated.width
        self._block = max(self._longest, min(_BLOCK_VALUES // max(width, 1) + 1, _LONGEST_BLOCK))
        self.is_recorded = np.zeros(len(points.time), bool)
        self.done = since or -1
        self.arrays: State = {}
        self.lasting: State = {
            "read": np.zeros((count, self._summed.width)),  # the running sums at the last reading
            "unread": np.zeros((count, self._summed.width)),  # what has been added since
            "differences": np.zeros((count, len(self._summed.widths), len(points.time))),
            "series": np.zeros((count, self._longest + self._block, width)),
        }
        for index, own in self._correlated.widths.items():
            shape = count, len(self._lags_of(index)), own // 2 + 1
            self.lasting[f"products {index}"] = np.zeros(shape, complex if own > 1 else float)

    def _lags_of(self, index: int) -> Ints:
        """A total's correlation is cheap, and its integral needs every lag."""
        return np.arange(self._longest + 1) if self._correlated.widths[index] == 1 else self._lags

    def restore(self, saved: State) -> None:
        self.lasting = {name: saved.pop(name, fresh) for name, fresh in self.lasting.items()}

    def at_start(self) -> Samples | None:
        return None

    def end_of_leg(self, after: int, latest: int) -> int:
        """No leg goes past the end of a block."""
        first = after // self._every + 1
        stop = first + self._block - first % self._block
        stop = min(stop, first + MOST_SUMS // (self._count * max(self._correlated.width, 1)) + 1)
        readings = self._readings[self._readings > first]
        most = MOST_SUMS // (self._count * self._summed.width)
        stop = min([stop, *readings[most : most + 1]])
        return int(min(latest, (stop - 1) * self._every))

    def _in_leg(self, after: int, until: int) -> tuple[Ints, Ints]:
        """The numbers of its samples, and the readings that follow one of those."""
        numbers = np.arange(after // self._every + 1, until // self._every + 1)
        return numbers, self._readings[np.isin(self._readings - 1, numbers)]

    def samples(self, after: int, until: int) -> Samples:
        """The sums have a stretch up to each reading, one for the rest, and one for each sample."""
        numbers, readings = self._in_leg(after, until)
        summed, correlated = self._summed, self._correlated
        first_of_series = (len(readings) + 1) * summed.width
        places = np.maximum(
            summed.places(np.searchsorted(readings, numbers, "right") * summed.width),
            correlated.places(first_of_series + np.arange(len(numbers)) * correlated.width),
        )
        sums = np.zeros((self._count, first_of_series + len(numbers) * correlated.width))
        sums[:, : summed.width] = self.lasting["unread"]
        return Samples(until, numbers * self._every, places, sums)

    def take(self, after: int, samples: Samples, out: Floats) -> None:
        numbers, readings = self._in_leg(after, samples.until)
        if not len(numbers):
            return
        sums, series = np.split(samples.sums, [(len(readings) + 1) * self._summed.width], axis=1)
        self._read(sums.reshape(self._count, len(readings) + 1, -1), readings)
        filled = numbers[-1] % self._block + 1
        buffer = self.lasting["series"][:, : self._longest + filled]
        buffer[:, -len(numbers) :] = (
            series.reshape(self._count, len(numbers), -1) if series.size else 0
        )
        if filled == self._block or samples.until == self._ensemble.steps:
            self._multiply(buffer, numbers[-1] + 1)
            buffer[:, : self._longest] = buffer[:, filled:]

    def _read(self, stretches: Floats, readings: Ints) -> None:
        own = self.lasting
        own["unread"][:] = stretches[:, -1]
        if not len(readings):
            return
        stretches[:, 0] += own["read"]
        totals = np.cumsum(stretches[:, :-1], axis=1)
        own["read"][:] = totals[:, -1]
        for sign, due in (-1, self._lag_of_rows), (1, self._lag_of_rows + self._origins.count):
            rows = np.flatnonzero(np.isin(due, readings))
            which = np.searchsorted(readings, due[rows])
            for place, (index, values) in enumerate(self._summed.split(totals).items()):
                columns = self._summed.columns(index, self._sites[rows])
                own["differences"][:, place, rows] += sign * values[:, which, columns]

    def _multiply(self, buffer: Floats, stop: int) -> None:
        """Each sample of this block, which ends before `stop`, with those at the origins."""
        numbers = np.arange(stop - buffer.shape[1], stop)
        is_origin = (numbers >= 0) & (numbers < self._origins.count)
        at_once = MOST_SUMS // max(buffer[0].size, 1) + 1
        for rows in (slice(first, first + at_once) for first in range(0, self._count, at_once)):
            for index, values in self._correlated.split(buffer[rows]).items():
                means = self._gibbs[index] + np.zeros(values.shape[-1])
                if values.shape[-1] > 1:
                    values, means = scipy.fft.rfft(values), scipy.fft.rfft(means)
                later, earlier = values[:, self._longest :] - means[0], values - means[1]
                earlier[:, ~is_origin] = 0
                found = _lagged_products(later, earlier, self._lags_of(index))
                self.lasting[f"products {index}"][rows] += found

    def finish(self, out: Floats) -> None:
        problem, count = self._ensemble.problem, self._origins.count
        out[:, list(self._summed.widths)] = self.lasting["differences"] / count
        for index, width in self._correlated.widths.items():
            values = along_chain(self.lasting[f"products {index}"] / count, self._ensemble, width)
            if problem.measured[problem.quantities[index]].statistic == "transport":
                trapezoids = np.cumsum(values, axis=1) - (values[:, :1] + values) / 2
                values = trapezoids * self._origins.every / problem.peak_of_start**2
            which = np.searchsorted(self._lags_of(index), self._lag_of_rows)
            out[:, index] = values[:, which, self._correlated.columns(index, self._sites)]
