"""The velocity of a uniform chain at distance d from a unit kick, for all d at one time.

Time is ω_e·t. On the infinite chain the cosine propagator is J_2d(2t) (Eq. 12). On a ring it is
the sum of that over all images, which is also the sum over the ring's modes: one FFT.
"""

import math

import numpy as np

from hookechain.grid import Floats


def _horizon(time: float) -> int:
    """The distance beyond which |J_2d(2t)| < 1e-19."""
    return math.ceil(time + 8 * math.cbrt(time) + 12)


def _fft_size(least: int) -> int:
    return 1 << (least - 1).bit_length()


def _mode_sum(wave: np.ufunc, ring: int, time: float, reach: int) -> Floats:
    frequency = 2 * np.sin(np.pi / ring * np.arange(ring // 2 + 1))
    values = np.fft.irfft(wave(frequency * time), ring)
    return values[np.arange(-reach, reach + 1) % ring]


def ring_cosine(ring: int, time: float, reach: int) -> Floats:
    """The mean of cos(ωt)·cos(dθ) over a ring's modes, for d = -reach … reach."""
    # A smaller ring does as well while no image can be felt.
    values = _mode_sum(np.cos, min(ring, _fft_size(reach + _horizon(time))), time, reach)
    distance = np.arange(-reach, reach + 1) % ring
    values[np.minimum(distance, ring - distance) > (_horizon(time) if time else 0)] = 0.0
    return values


def ring_sine(ring: int, time: float, reach: int) -> Floats:
    """The same with sin(ωt), which splits the temperature into Eq. 17's terms."""
    return _mode_sum(np.sin, ring, time, reach)


def infinite_sine(time: float, reach: int) -> Floats:
    """(1/π) ∫₀^π sin(ωt)·cos(dθ) dθ, for d = -reach … reach.

    The kink of ω at θ = 0 gives it a 1/d² tail, so no ring can stand in. Expanding sin(ωt) in
    Bessel functions turns it into (2/π) Σ J_m(2t) / (m - 2d) over all odd m: a convolution.
    """
    half = _horizon(time)
    size = _fft_size(4 * half + 2)
    bessel = np.fft.fft(np.exp(2j * time * np.sin(2 * np.pi / size * np.arange(size)))).real / size
    odd = bessel[np.arange(1 - 2 * half, 2 * half, 2)]
    poles = 1 / (2 * np.arange(-half - reach + 1, half + reach + 1) - 1)
    size = _fft_size(len(odd) + len(poles))
    full = np.fft.irfft(np.fft.rfft(odd, size) * np.fft.rfft(poles, size), size)
    return -2 / np.pi * full[len(odd) - 1 : len(poles)]
