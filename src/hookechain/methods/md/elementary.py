"""The functions of a formula as plain arithmetic, to a few parts in 1e16.

A library's functions would keep a loop from being vectorised, and differ from machine to machine.
Each of these reduces its argument, and sums Taylor's series.
"""

import math
from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import intrinsic

inlined = njit(_nrt=False, error_model="numpy", forceinline=True, no_cfunc_wrapper=True)

# Adding this rounds a number to a whole one, which then stands in the sum's last bits.
_ROUNDER = 1.5 * 2.0**52
# Each constant as a double, and what that leaves of it.
_LN2 = (math.log(2), 2.3190468138462996e-17)
_PI = (math.pi, 1.2246467991473532e-16)
_EXP = tuple(1 / math.factorial(k) for k in range(13))
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(1, 11))
_SINH = tuple(1 / math.factorial(2 * k + 1) for k in range(1, 10))
_SMALLEST, _LARGEST = -708.0, 709.4  # of exp's argument


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, rounded once and so alike on every CPU. Three singles give a single."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fma(*args)

    kind = types.float32 if a == b == c == types.float32 else types.float64
    return kind(kind, kind, kind), emit


@inlined
def series(coefficients: tuple[Any, ...], x: Any) -> Any:
    """By Horner's rule."""
    total = coefficients[-1]
    for k in range(len(coefficients) - 2, -1, -1):
        total = fma(total, x, coefficients[k])
    return total


@inlined
def exp(x: float) -> Any:
    """2^k·exp(x - k·ln 2)."""
    x = _LARGEST if x > _LARGEST else _SMALLEST if x < _SMALLEST else x
    rounded = fma(x, 1 / _LN2[0], _ROUNDER)
    k = rounded - _ROUNDER
    rest = fma(-k, _LN2[1], fma(-k, _LN2[0], x))
    power_of_two = np.int64((np.float64(rounded).view(np.int64) + 1023) << 52).view(np.float64)
    return series(_EXP, rest) * power_of_two


@inlined
def _sine_beyond(x: float, half_turns: float, rounded: float) -> Any:
    """sin(x - half_turns·π), with the other sign if the whole number in `rounded` is odd."""
    rest = fma(-half_turns, _PI[1], fma(-half_turns, _PI[0], x))
    sine = fma(series(_SINE, rest * rest), rest * rest * rest, rest)
    sign = np.float64(rounded).view(np.int64) << 63
    return np.int64(np.float64(sine).view(np.int64) ^ sign).view(np.float64)


@inlined
def sin(x: float) -> Any:
    rounded = fma(x, 1 / _PI[0], _ROUNDER)
    return _sine_beyond(x, rounded - _ROUNDER, rounded)


@inlined
def cos(x: float) -> Any:
    rounded = fma(x, 1 / _PI[0], 0.5) + _ROUNDER
    return _sine_beyond(x, rounded - _ROUNDER - 0.5, rounded)


@inlined
def sinh(x: float) -> Any:
    """Near 0 the two exponentials would cancel."""
    near_zero = fma(series(_SINH, x * x), x * x * x, x)
    return near_zero if abs(x) < 1 else (exp(x) - exp(-x)) / 2


@inlined
def cosh(x: float) -> Any:
    return (exp(x) + exp(-x)) / 2


@inlined
def tanh(x: float) -> Any:
    return sinh(x) / cosh(x)


@inlined
def times(a: float, b: float) -> Any:
    return 0.0 if (a == 0) | (b == 0) else a * b


@inlined
def if_positive(test: float, value: float) -> Any:
    return value if test > 0 else 0.0


LIBRARY = {"exp": exp, "sin": sin, "cos": cos, "sinh": sinh, "cosh": cosh, "tanh": tanh}
LIBRARY |= {"times": times, "if_positive": if_positive}
