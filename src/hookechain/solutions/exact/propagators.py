"""The velocity of a uniform chain at distance d from a unit kick, for all d at one time.

Time is ω_e·t. On the infinite chain the cosine propagator is J_2d(2t) (Eq. 12). On a ring it is
the sum of that over all images, which is also the sum over the ring's modes: one FFT.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from hookechain.lattice.grid import Floats
from hookechain.solutions.exact.extent import horizon


def _fft_size(least: int) -> int:
    return 1 << (least - 1).bit_length()


@lru_cache(maxsize=2)  # a history asks for the same ring at time after time
def _modes(ring: int) -> tuple[Floats, Floats]:
    """Their wave numbers up to π, and their frequencies."""
    theta = 2 * np.pi / ring * np.arange(ring // 2 + 1, dtype=np.float64)
    return theta, 2 * np.sin(theta / 2)


def _mode_sum(wave: Callable[[Floats, Floats], Any], ring: int, time: float, reach: int) -> Floats:
    """The mean of wave(ωt, θ)·exp(idθ) over a ring's modes, for d = -reach … reach."""
    theta, frequency = _modes(ring)
    values = np.fft.irfft(wave(frequency * time, theta), ring)
    return values.take(np.arange(-reach, reach + 1), mode="wrap")


def _local(wave: Callable[[Floats, Floats], Any], ring: int, time: float, reach: int) -> Floats:
    """The same for a wave with a front. A smaller ring does as well while no image can be felt."""
    front = horizon(time) if time else 0
    values = _mode_sum(wave, min(ring, _fft_size(reach + horizon(time))), time, reach)
    if ring > 2 * reach:  # no distance is shorter the other way round
        values[: max(reach - front, 0)] = values[reach + front + 1 :] = 0.0
    else:
        distance = np.arange(-reach, reach + 1) % ring
        values[np.minimum(distance, ring - distance) > front] = 0.0
    return values


def ring_cosine(ring: int, time: float, reach: int) -> Floats:
    """The mean of cos(ωt)·cos(dθ) over a ring's modes, for d = -reach … reach."""
    return _local(lambda phase, _: np.cos(phase), ring, time, reach)


def ring_stretch(ring: int, time: float, reach: int) -> Floats:
    """The stretch of the bond from d to d+1, which on the infinite chain is -J_(2d+1)(2t)."""
    return _local(lambda phase, theta: 1j * np.sin(phase) * np.exp(0.5j * theta), ring, time, reach)


def ring_sine(ring: int, time: float, reach: int) -> Floats:
    """The same as the cosine with sin(ωt), which splits the temperature into Eq. 17's terms."""
    return _mode_sum(lambda phase, _: np.sin(phase), ring, time, reach)


def infinite_sine(time: float, reach: int) -> Floats:
    """(1/π) ∫₀^π sin(ωt)·cos(dθ) dθ, for d = -reach … reach.

    The kink of ω at θ = 0 gives it a 1/d² tail, so no ring can stand in. Expanding sin(ωt) in
    Bessel functions turns it into (2/π) Σ J_m(2t) / (m - 2d) over all odd m: a convolution.
    """
    half = horizon(time)
    size = _fft_size(4 * half + 2)
    bessel = np.fft.fft(np.exp(2j * time * np.sin(2 * np.pi / size * np.arange(size)))).real / size
    odd = bessel[np.arange(1 - 2 * half, 2 * half, 2)]
    poles = 1 / (2 * np.arange(-half - reach + 1, half + reach + 1) - 1)
    size = _fft_size(len(odd) + len(poles))
    full = np.fft.irfft(np.fft.rfft(odd, size) * np.fft.rfft(poles, size), size)
    return -2 / np.pi * full[len(odd) - 1 : len(poles)]
