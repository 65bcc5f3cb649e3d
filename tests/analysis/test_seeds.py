"""The error bar of a mean over seeds is the spread that such means really have."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from hookechain.analysis.seeds import STREAM, mean_over_seeds

MASS, SPRING = "chain.mass.seed", "chain.stiffness.seed"


def drawn_sweep(rng, counts, shared_stream, md_error):
    """Each sample of disorder shifts the value by a normal number, and so does each stream."""
    cases = pd.DataFrame(product(*map(range, counts.values())), columns=list(counts))
    cases[STREAM] = cases.get("seed", 0) if shared_stream else cases.index
    cases["error"] = md_error
    cases["value"] = md_error * rng.normal(size=len(cases))[cases[STREAM]]
    for key in counts.keys() & {MASS, SPRING}:
        cases["value"] += rng.normal(size=counts[key])[cases[key]]
    return cases


@pytest.mark.parametrize(
    ("counts", "shared_stream", "md_error"),
    [
        ({MASS: 3, "seed": 4}, False, 0.3),
        ({MASS: 3, "seed": 4}, True, 3.0),
        ({MASS: 12}, True, 1.0),
        ({MASS: 4, SPRING: 4}, False, 0.3),
        ({"seed": 5}, True, 1.0),
        ({"seed": 1}, False, 1.0),
    ],
)
def test_the_error_is_honest(counts, shared_stream, md_error):
    rng = np.random.default_rng(0)
    sweeps = (drawn_sweep(rng, counts, shared_stream, md_error) for _ in range(120))
    _, errors = np.transpose([mean_over_seeds(cases, list(counts)) for cases in sweeps])
    streams = counts.get("seed", 1) if shared_stream else np.prod(list(counts.values()))
    true = md_error**2 / streams + sum(1 / counts[key] for key in counts.keys() - {"seed"})
    chance = 4 * np.std(errors**2) / np.sqrt(len(errors))
    assert np.mean(errors**2) == pytest.approx(true, abs=chance + 1e-12)


def test_seeds_that_change_together_count_once():
    cases = drawn_sweep(np.random.default_rng(0), {MASS: 6}, False, 0.0)
    _, error = mean_over_seeds(cases.assign(**{SPRING: cases[MASS] + 10}), [MASS, SPRING])
    assert error == pytest.approx(cases["value"].sem())
