"""What is kept of many realizations: enough for each mean and its standard error."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from hookechain.model import Floats, Mask
from hookechain.model.observables import Observable

# A variance below this share of the mean square loses too many digits as a difference of sums.
_CANCELLED = 1e-4
_NONE = np.empty(0)
_ENDINGS = {"sum2": "sum", "sum4": "squares", "scatter": "scatter"}
_ENDINGS |= {"central3": "central3", "central4": "central4"}


class Moments(NamedTuple):
    """Sums over some realizations, at each point: first for m·v², and then for each observable."""

    realizations: int
    sum2: Floats  # of the values
    sum4: Floats  # of their squares
    scatter: Floats  # of their squared distances from the mean
    energy_drift: float
    # Of the third and fourth powers of those distances, if the error of a variance is needed.
    central3: Floats = _NONE
    central4: Floats = _NONE

    @classmethod
    def of_samples(cls, samples: Floats, energy_drift: float, higher: bool = False) -> "Moments":
        """`samples` has a row for each realization."""
        count = len(samples)
        with np.errstate(over="ignore", invalid="ignore"):  # the caller refuses such sums
            sum2, sum4 = samples.sum(axis=0), np.einsum("rp,rp->p", samples, samples)
            scatter = _scatter_of_sums(count, sum2, sum4)
            # Only the few points that need it take a second pass.
            cancelled = _is_cancelled(scatter, sum4)
            scatter[cancelled] = count * samples[:, cancelled].var(axis=0)
            if not higher:
                return cls(count, sum2, sum4, scatter, energy_drift)
            distances = samples - sum2 / count
            squares = distances**2
            central = (squares * distances).sum(axis=0), (squares * squares).sum(axis=0)
        return cls(count, sum2, sum4, scatter, energy_drift, *central)

    @classmethod
    def of_sums(cls, count: int, sums: Mapping[str, Any], energy_drift: float) -> "Moments":
        """From `sums`, as they were stored. The release 0.2.0 stored no scatter."""
        sum2, sum4 = sums["sum2"], sums["sum4"]
        scatter = sums["scatter"] if "scatter" in sums else _scatter_of_sums(count, sum2, sum4)
        central = (sums.get(kind, _NONE) for kind in ("central3", "central4"))
        return cls(count, sum2, sum4, scatter, energy_drift, *central)

    @classmethod
    def of_columns(
        cls,
        count: int,
        columns: Mapping[str, Floats],
        observables: Collection[str],
        energy_drift: float,
    ) -> "Moments":
        """From a shard's columns."""
        sums = {
            kind: np.concatenate([columns[name] for name in names])
            for kind, names in _column_names(observables).items()
            if kind in columns
        }
        return cls.of_sums(count, sums, energy_drift)

    @property
    def sums(self) -> dict[str, Floats]:
        found = {kind: getattr(self, kind) for kind in _ENDINGS}
        return {kind: values for kind, values in found.items() if len(values)}

    def columns(self, observables: Collection[str]) -> dict[str, Floats]:
        """The sums, as a shard stores them."""
        names = _column_names(observables)
        return _side_by_side([names[kind] for kind in self.sums], list(self.sums.values()))

    def repeated(self, count: int) -> "Moments":
        """Of so many realizations that are all this single one."""
        return self._replace(realizations=count, sum2=count * self.sum2, sum4=count * self.sum4)

    def merged(self, other: "Moments") -> "Moments":
        count = self.realizations + other.realizations
        gap = self.sum2 / self.realizations - other.sum2 / other.realizations
        between = gap**2 * (self.realizations * other.realizations / count)
        found = Moments(
            count,
            self.sum2 + other.sum2,
            self.sum4 + other.sum4,
            self.scatter + other.scatter + between,
            max(self.energy_drift, other.energy_drift),
        )
        if not len(self.central3):
            return found
        ours = self._central_about(gap * other.realizations / count)
        theirs = other._central_about(-gap * self.realizations / count)
        return found._replace(central3=ours[0] + theirs[0], central4=ours[1] + theirs[1])

    def _central_about(self, shift: Floats) -> tuple[Floats, Floats]:
        """The two higher sums, about a point that lies so far below the mean."""
        count, second, third = self.realizations, self.scatter, self.central3
        return (
            third + shift * (3 * second + count * shift**2),
            self.central4 + shift * (4 * third + shift * (6 * second + count * shift**2)),
        )

    def estimate(self, measured: Mapping[str, Observable] | None = None) -> dict[str, Floats]:
        """Eq. 5 and each observable over the realizations, with standard errors."""
        count, measured = self.realizations, measured or {}
        mean = self.sum2 / count
        cancelled = _is_cancelled(self.scatter, self.sum4)
        variance = np.where(cancelled, self.scatter / count, self.sum4 / count - mean**2)
        stderr = np.sqrt(np.maximum(variance, 0.0) / (count - 1))
        if has_variance(measured):
            kinds = [False, *(each.statistic == "variance" for each in measured.values())]
            chosen = np.repeat(kinds, len(mean) // len(kinds))
            unbiased = self.scatter / (count - 1)
            spread = self.central4 / count - (count - 3) / (count - 1) * unbiased**2
            mean = np.where(chosen, unbiased, mean)
            stderr = np.where(chosen, np.sqrt(np.maximum(spread, 0.0) / count), stderr)
        errors = ["stderr", *(f"{name}_stderr" for name in measured)]
        return _side_by_side([["temperature", *measured], errors], [mean, stderr])


def has_variance(measured: Mapping[str, Observable]) -> bool:
    return any(each.statistic == "variance" for each in measured.values())


def _scatter_of_sums(count: int, sum2: Floats, sum4: Floats) -> Floats:
    return np.maximum(sum4 - sum2**2 / count, 0.0)


def _is_cancelled(scatter: Floats, sum4: Floats) -> Mask:
    return scatter < _CANCELLED * sum4


def _column_names(observables: Collection[str]) -> dict[str, list[str]]:
    """For each kind of sum, its column for the temperature and then for each observable."""
    return {
        kind: [kind, *(f"{name}_{ending}" for name in observables)]
        for kind, ending in _ENDINGS.items()
    }


def _side_by_side(names: list[list[str]], values: list[Floats]) -> dict[str, Floats]:
    """Cut each of the values into a column for each of its names, quantity by quantity."""
    quantities = len(names[0])
    return {
        own_names[index]: own_values.reshape(quantities, -1)[index]
        for index in range(quantities)
        for own_names, own_values in zip(names, values, strict=True)
    }
