"""The functions of a formula as plain arithmetic, to a few parts in 1e16.

A library's functions take no vectors, and differ from machine to machine. Each of these reduces its
argument, and sums a series. Only the logarithm and a power that is not whole are the C library's.
"""

import math
from typing import Any

from hookechain.methods.md.kernels import lanes
from hookechain.methods.md.kernels.lanes import fma, if_equal, if_less, inlined, internal

# Adding this rounds a number to a whole one, which then stands in the sum's last bits.
_ROUNDER = 1.5 * 2.0**52
_EXPONENT_OF_ONE = 1023
# Each constant as a double, and what that leaves of it.
_LN2 = (math.log(2), 2.3190468138462996e-17)
_PI = (math.pi, 1.2246467991473532e-16)
_EXP = tuple(1 / math.factorial(k) for k in range(13))
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(1, 11))
_SINH = tuple(1 / math.factorial(2 * k + 1) for k in range(1, 10))
_SMALLEST, _LARGEST = -708.0, 709.4  # of exp's argument


@internal
def series(coefficients: tuple[Any, ...], x: Any) -> Any:
    """By Horner's rule."""
    total = lanes.as_wide_as(coefficients[-1], x)
    for k in range(len(coefficients) - 2, -1, -1):
        total = fma(total, x, coefficients[k])
    return total


@internal
def _in_pairs(coefficients: tuple[Any, ...], x: Any) -> Any:
    """The even and the odd powers of a series apart, so that a CPU can work on both at once."""
    return fma(series(coefficients[1::2], x * x), x, series(coefficients[::2], x * x))


@inlined
def exp(x: Any) -> Any:
    """2^k·exp(x - k·ln 2)."""
    x = if_less(_LARGEST, x, _LARGEST, x)
    x = if_less(x, _SMALLEST, _SMALLEST, x)
    rounded = fma(x, 1 / _LN2[0], _ROUNDER + _EXPONENT_OF_ONE)
    k = rounded - (_ROUNDER + _EXPONENT_OF_ONE)
    rest = fma(k, -_LN2[1], fma(k, -_LN2[0], x))
    return _in_pairs(_EXP, rest) * lanes.last_bits_as_exponent(rounded)


@internal
def _sine_beyond(x: Any, half_turns: Any, rounded: Any) -> Any:
    """sin(x - half_turns·π), with the other sign if the whole number in `rounded` is odd."""
    rest = fma(half_turns, -_PI[1], fma(half_turns, -_PI[0], x))
    sine = fma(_in_pairs(_SINE, rest * rest), rest * rest * rest, rest)
    return lanes.exclusive_or(sine, lanes.last_bit_as_sign(rounded))


@inlined
def sin(x: Any) -> Any:
    rounded = fma(x, 1 / _PI[0], _ROUNDER)
    return _sine_beyond(x, rounded - _ROUNDER, rounded)


@inlined
def cos(x: Any) -> Any:
    rounded = fma(x, 1 / _PI[0], 0.5) + _ROUNDER
    return _sine_beyond(x, rounded - _ROUNDER - 0.5, rounded)


@inlined
def sinh(x: Any) -> Any:
    """Near 0 the two exponentials would cancel."""
    near_zero = fma(series(_SINH, x * x), x * x * x, x)
    return if_less(lanes.absolute(x), 1.0, near_zero, (exp(x) - exp(-x)) / 2)


@inlined
def cosh(x: Any) -> Any:
    return (exp(x) + exp(-x)) / 2


@inlined
def tanh(x: Any) -> Any:
    return sinh(x) / cosh(x)


@internal
def times(a: Any, b: Any) -> Any:
    return if_equal(a, 0.0, 0.0, if_equal(b, 0.0, 0.0, a * b))


@internal
def if_positive(test: Any, value: Any) -> Any:
    return if_less(0.0, test, value, 0.0)


@internal
def sign(x: Any) -> Any:
    return if_less(0.0, x, 1.0, if_less(x, 0.0, -1.0, x))


@internal
def larger(a: Any, b: Any) -> Any:
    return if_less(a, b, b, a)


@internal
def smaller(a: Any, b: Any) -> Any:
    return if_less(b, a, b, a)


LIBRARY = {"exp": exp, "sin": sin, "cos": cos, "sinh": sinh, "cosh": cosh, "tanh": tanh}
LIBRARY |= {"times": times, "if_positive": if_positive, "sign": sign, "max": larger, "min": smaller}
LIBRARY |= {"sqrt": lanes.sqrt, "log": lanes.log, "abs": lanes.absolute}
LIBRARY |= {"power": lanes.power, "fma": fma}
