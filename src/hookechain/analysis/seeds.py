"""The mean over cases of a sweep that differ only in their seeds, and its standard error."""

import numpy as np
import pandas as pd

from hookechain.model import Ints

STREAM = "random numbers"  # with its space, this column cannot be a swept key's


def is_seed(key: str) -> bool:
    return key == "seed" or key.endswith(".seed")


def _samples(cases: pd.DataFrame, keys: list[str]) -> Ints:
    """A number for each case, which those with the same values of these keys share."""
    return np.asarray(cases.groupby(keys, dropna=False, sort=False).ngroup())


def _variance_by_spread(values: pd.Series, samples: Ints) -> float:
    """Of the mean of all the values."""
    sums = (values - values.mean()).groupby(samples).sum()
    return float((sums**2).sum() / len(values) ** 2 * len(sums) / (len(sums) - 1))


def _variance_of_md(cases: pd.DataFrame, keys: list[str]) -> float:
    """Of the mean, if the errors add up in the cases that share these keys, and no others."""
    shares = cases["error"].fillna(0.0) / len(cases)
    return float((shares.groupby(_samples(cases, keys)).sum() ** 2).sum())


def mean_over_seeds(cases: pd.DataFrame, seeds: list[str]) -> tuple[float, float]:
    """Each case has its `seeds`, its `value`, and MD's `error` and `STREAM`.

    Cases that share a sample of disorder are not independent, however many seeds MD has for it.
    Nor are cases that share a stream: their common error does not show in their spread.
    """
    varied = [key for key in seeds if cases[key].nunique(dropna=False) > 1]
    keys = [key for key in varied if key != "seed"] or varied
    variance = _variance_of_md(cases, [STREAM])
    if keys:
        count = _samples(cases, keys).max() + 1
        unseen = (variance - _variance_of_md(cases, [*keys, STREAM])) * count / (count - 1)
        # Each kind of disorder adds its own spread, but seeds that change together count once.
        kinds = np.unique([_samples(cases, [key]) for key in keys], axis=0)
        variance = unseen + sum(_variance_by_spread(cases["value"], each) for each in kinds)
    return float(cases["value"].mean()), float(np.sqrt(max(variance, 0.0)))
