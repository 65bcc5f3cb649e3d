import numpy as np
import pytest

from hookechain.analysis.power_law import fitted
from hookechain.pages.numbers import with_error

SIZES = np.array([16, 32, 64, 128, 256])


@pytest.mark.parametrize("stated", [0.02, 0.002, 0])
def test_the_exponents_error_covers_its_spread_even_if_the_points_understate_theirs(stated):
    rng = np.random.default_rng(1)
    samples = 3 * SIZES**0.4 * (1 + 0.02 * rng.standard_normal((1000, 5)))
    _, exponents, errors = np.transpose([fitted(SIZES, y, stated * y) for y in samples])
    assert exponents.mean() == pytest.approx(0.4, abs=4 * exponents.std() / 1000**0.5)
    assert 0.9 < np.sqrt(np.mean(errors**2)) / exponents.std() < 1.25


def test_no_law_is_fitted_to_two_points_or_to_a_negative_one():
    assert fitted([1, 2], [1, 2]) is None
    assert fitted([1, 2, 3], [1, -2, 3]) is None


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.123456, 0.00321, "0.1235 ± 0.0032"),
        (1.5, 0.0996, "1.50 ± 0.10"),
        (1234.5, 56, "1234 ± 56"),
        (12345, 670, "(1.234 ± 0.067)e4"),
        (3.21e-7, 4.5e-8, "(3.21 ± 0.45)e-7"),
        (0.25, 0, "0.25"),
    ],
)
def test_a_value_and_its_error_end_at_the_same_digit(value, error, text):
    assert with_error(value, error) == text
