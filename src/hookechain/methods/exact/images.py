"""Eqs. 11, 12 and 17: the paper's own kind of chain, as sums of Bessel functions."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from hookechain.methods.exact.limits import horizon
from hookechain.methods.exact.responses import Kind, Route, check_known, sums_of_windows
from hookechain.model import Floats, Ints, heating
from hookechain.model.problem import Problem
from hookechain.model.reach import heated_arc, particles_needed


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


def splits_as_infinite(problem: Problem, time: float) -> bool:
    """Whether Eq. 17's terms come from its integral. Otherwise they come from the chain's modes."""
    return problem.chain.as_in_paper and particles_needed(problem, time) <= problem.chain.size


class ImageSum(Route):
    """Σ_j T_j⁰·G_nj² on a uniform chain, where G depends on distances alone.

    Each random number kicks a particle and at most one image. A free chain is a ring of twice
    the size with the image of j at -1-j, which makes Eq. 11 G_nj = J_2(n-j) + J_2(n+j+1).
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._speed = problem.chain.sound_speed
        heated = heating.heated_particles(problem)
        if problem.chain.ring:
            self._ring = problem.chain.size
            self._origins, self._amplitudes = heated.in_pairs()
        else:
            self._ring = 2 * problem.chain.size
            self._origins = np.stack([heated.site, -1 - heated.site])
            self._amplitudes = np.stack([heated.amplitude, heated.amplitude])

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        check_known(kind, "velocity", "sine", "bond")
        origins = self._origins
        if kind == "sine" and self._problem.chain.ring:
            origins, sites = self._around_the_heat(origins), self._around_the_heat(sites)
        reach = int(max(sites.max() - origins.min(), origins.max() - sites.min()))
        table = self._table(kind, time, reach)
        return sums_of_windows(table, len(table) // 2 - origins, self._amplitudes, sites)

    def _around_the_heat(self, sites: Ints) -> Ints:
        """Their places on the infinite chain, if the ring is cut open opposite to its heat."""
        hot = heated_arc(self._problem)
        return (sites - hot.start + (self._ring - len(hot)) // 2) % self._ring

    def _table(self, kind: Kind, time: float, reach: int) -> Floats:
        phase = self._speed * time
        if kind == "velocity":
            return ring_cosine(self._ring, phase, reach)
        if kind == "bond":
            return ring_stretch(self._ring, phase, reach)
        if splits_as_infinite(self._problem, time):
            return infinite_sine(phase, reach)
        return ring_sine(self._ring, phase, reach)
