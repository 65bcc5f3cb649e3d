"""The noise of sources and baths: normal numbers that depend on (realization, step, site) alone.

They come from Philox4x32-10, the counter-based generator of Salmon, Moraes, Dror and Shaw. One
counter gives four words, and so both half steps of two steps. NumPy's Philox cannot take an array
of counters, and a library's logarithm would keep these loops from being vectorised.
"""

import hashlib
import math
from typing import Any

import numpy as np
from numba import njit

from hookechain.methods.md.kernels.elementary import series
from hookechain.methods.md.kernels.lanes import fma, inlined, internal
from hookechain.model import Ints, Singles

_LOW, _HALF = np.uint64(0xFFFFFFFF), np.uint64(32)
_MULTIPLIERS = np.uint64(0xD2511F53), np.uint64(0xCD9E8D57)
_KEY_STEPS = np.uint64(0x9E3779B9), np.uint64(0xBB67AE85)
_ROOT_OF_HALF = np.float32(0.5**0.5).view(np.int32)
# The series of ln((1 + z)/(1 - z))/z, sin(z)/z and cos(z), in powers of z², to single precision.
_LOG = tuple(np.float32(2 / (2 * k + 1)) for k in range(4))
_SINE = tuple(np.float32((-1) ** k / math.factorial(2 * k + 1)) for k in range(6))
_COSINE = tuple(np.float32((-1) ** k / math.factorial(2 * k)) for k in range(6))
_BLOCK = 1024  # counters that are worked on at once, to stay in cache


@inlined
def philox(counter: tuple[Any, ...], key: tuple[Any, Any]) -> tuple[Any, ...]:
    """Four words from four and two. A word is 32 bits, kept in a uint64."""
    a, b, c, d = counter
    key_a, key_c = key
    for _ in range(10):
        product_a = _MULTIPLIERS[0] * (a & _LOW)
        product_c = _MULTIPLIERS[1] * (c & _LOW)
        a = (product_c >> _HALF) ^ b ^ key_a
        c = (product_a >> _HALF) ^ d ^ key_c
        b, d = product_c, product_a
        key_a, key_c = key_a + _KEY_STEPS[0], key_c + _KEY_STEPS[1]
    return a & _LOW, b & _LOW, c & _LOW, d & _LOW


@internal
def _logarithm(word: Any) -> Any:
    """Of a uniform number between 0 and 1, made of an int32's low 31 bits."""
    bits = np.float32(np.float32(np.int32(word & 0x7FFFFFFF)) + np.float32(0.5)).view(np.int32)
    exponent = np.int32(np.int32(bits - _ROOT_OF_HALF) >> 23)
    fraction = np.int32(bits - (exponent << 23)).view(np.float32)
    z = (fraction - np.float32(1)) / (fraction + np.float32(1))
    of_exponent = np.float32(np.int32(exponent - 31)) * np.float32(math.log(2))
    return fma(z, series(_LOG, z * z), of_exponent)


@njit(nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)
def box_muller(words: Any, radius: Singles, first: Singles, second: Singles) -> None:
    """Two rows of normal numbers from two rows of int32. None exceeds 6.7. `radius` is scratch.

    Two short loops are quicker than a long one, whose operations would wait for each other.
    """
    for i in range(len(radius)):
        radius[i] = np.sqrt(np.float32(-2) * _logarithm(words[0, i]))
    for i in range(len(radius)):
        half_angle = np.float32(words[1, i]) * np.float32(math.pi / 2**32)
        sine = half_angle * series(_SINE, half_angle * half_angle)
        cosine = series(_COSINE, half_angle * half_angle)
        first[i] = radius[i] * fma(cosine, cosine, -sine * sine)
        second[i] = radius[i] * (np.float32(2) * sine * cosine)


@njit(nogil=True, _nrt=False, no_cfunc_wrapper=True)
def _fill(
    out: Singles, counters: Any, first_pair: int, key: tuple[int, int], words: Any, radius: Singles
) -> None:
    """`out` is [half step, block, counter]. Each block has the same counters, at later steps."""
    unsigned_key = (np.uint64(key[0]), np.uint64(key[1]))
    pairs = counters[0, -1] + 1
    for block in range(out.shape[1]):
        start = np.uint64(first_pair + block * pairs)
        for i in range(words.shape[1]):
            pair = start + counters[0, i]
            # The rare high bits of the pair of steps share a word with the realization's.
            counter = pair, counters[1, i], counters[2, i], counters[3, i] | (pair >> _HALF)
            words[0, i], words[1, i], words[2, i], words[3, i] = philox(counter, unsigned_key)
        box_muller(words[:2], radius, out[0, block], out[1, block])
        box_muller(words[2:], radius, out[2, block], out[3, block])


def key_of(seed: int, name: str) -> tuple[int, int]:
    digest = hashlib.sha256(f"{seed}/{name}/noise".encode()).digest()
    return int.from_bytes(digest[:4], "little"), int.from_bytes(digest[4:8], "little")


def _pairs_in_block(pairs: int, counters_in_pair: int) -> int:
    """The most that fit a block and divide `pairs`, or else one."""
    fitting = range(1, min(_BLOCK // max(counters_in_pair, 1), pairs) + 1)
    return max((count for count in fitting if pairs % count == 0), default=1)


class Noise:
    """For some particles of some realizations, so many pairs of steps at a time."""

    def __init__(self, key: tuple[int, int], index: Ints, realizations: Ints, pairs: int) -> None:
        """`index` counts the particles from the chain's first."""
        together = _pairs_in_block(pairs, len(index) * len(realizations))
        pair, site, realization = np.meshgrid(
            np.arange(together), index, realizations, indexing="ij"
        )
        counters = [pair, realization & 0xFFFFFFFF, site, (realization >> 32) << 16]
        self._key = key
        self._counters = np.array(counters, dtype=np.uint32).reshape(4, -1)
        self._words = np.empty(self._counters.shape, np.int32)
        self._radius = np.empty(pair.size, np.float32)
        self._numbers = np.empty((4, pairs, len(index), len(realizations)), np.float32)
        self._blocks = self._numbers.reshape(4, pairs // together, pair.size)

    def at(self, first_pair: int) -> Singles:
        """[2·(step % 2) + half, step // 2 - first_pair, particle, realization].

        The next call overwrites it.
        """
        if self._numbers.size:
            _fill(self._blocks, self._counters, first_pair, self._key, self._words, self._radius)
        return self._numbers
