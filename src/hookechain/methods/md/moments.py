"""What is kept of many realizations: enough for each mean and its standard error."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from hookechain.model import Floats, Mask

# A variance below this share of the mean square loses too many digits as a difference of sums.
_CANCELLED = 1e-4


class Moments(NamedTuple):
    """Sums over some realizations, at each point: first for m·v², and then for each observable."""

    realizations: int
    sum2: Floats  # of the values
    sum4: Floats  # of their squares
    scatter: Floats  # of their squared distances from the mean
    energy_drift: float

    @classmethod
    def of_samples(cls, samples: Floats, energy_drift: float) -> "Moments":
        """`samples` has a row for each realization."""
        count = len(samples)
        with np.errstate(over="ignore", invalid="ignore"):  # the caller refuses such sums
            sum2, sum4 = samples.sum(axis=0), np.einsum("rp,rp->p", samples, samples)
            scatter = _scatter_of_sums(count, sum2, sum4)
            # Only the few points that need it take a second pass.
            cancelled = _is_cancelled(scatter, sum4)
            scatter[cancelled] = count * samples[:, cancelled].var(axis=0)
        return cls(count, sum2, sum4, scatter, energy_drift)

    @classmethod
    def of_sums(cls, count: int, sums: Mapping[str, Any], energy_drift: float) -> "Moments":
        """From `sums`, as they were stored. The release 0.2.0 stored no scatter."""
        sum2, sum4 = sums["sum2"], sums["sum4"]
        scatter = sums["scatter"] if "scatter" in sums else _scatter_of_sums(count, sum2, sum4)
        return cls(count, sum2, sum4, scatter, energy_drift)

    @classmethod
    def of_columns(
        cls,
        count: int,
        columns: Mapping[str, Floats],
        observables: tuple[str, ...] | None,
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
        return {"sum2": self.sum2, "sum4": self.sum4, "scatter": self.scatter}

    def columns(self, observables: tuple[str, ...] | None) -> dict[str, Floats]:
        """The sums, as a shard stores them."""
        return _side_by_side(list(_column_names(observables).values()), list(self.sums.values()))

    def merged(self, other: "Moments") -> "Moments":
        count = self.realizations + other.realizations
        gap = self.sum2 / self.realizations - other.sum2 / other.realizations
        between = gap**2 * (self.realizations * other.realizations / count)
        return Moments(
            count,
            self.sum2 + other.sum2,
            self.sum4 + other.sum4,
            self.scatter + other.scatter + between,
            max(self.energy_drift, other.energy_drift),
        )

    def estimate(self, observables: tuple[str, ...] | None = None) -> dict[str, Floats]:
        """Eq. 5 and each observable as an average over the realizations, with standard errors."""
        count = self.realizations
        mean = self.sum2 / count
        cancelled = _is_cancelled(self.scatter, self.sum4)
        variance = np.where(cancelled, self.scatter / count, self.sum4 / count - mean**2)
        stderr = np.sqrt(np.maximum(variance, 0.0) / (count - 1))
        means = ["temperature", *(observables or ())]
        errors = ["stderr", *(f"{name}_stderr" for name in observables or ())]
        return _side_by_side([means, errors], [mean, stderr])


def _scatter_of_sums(count: int, sum2: Floats, sum4: Floats) -> Floats:
    return np.maximum(sum4 - sum2**2 / count, 0.0)


def _is_cancelled(scatter: Floats, sum4: Floats) -> Mask:
    return scatter < _CANCELLED * sum4


def _column_names(observables: tuple[str, ...] | None) -> dict[str, list[str]]:
    """For each kind of sum, its column for the temperature and then for each observable."""
    endings = {"sum2": "sum", "sum4": "squares", "scatter": "scatter"}
    return {
        kind: [kind, *(f"{name}_{ending}" for name in observables or ())]
        for kind, ending in endings.items()
    }


def _side_by_side(names: list[list[str]], values: list[Floats]) -> dict[str, Floats]:
    """Cut each of the values into a column for each of its names, quantity by quantity."""
    quantities = len(names[0])
    return {
        own_names[index]: own_values.reshape(quantities, -1)[index]
        for index in range(quantities)
        for own_names, own_values in zip(names, values, strict=True)
    }
