"""Sums of waves exp(i(2n+1)θ) for many n at once, and of oscillations for many times at once."""

from collections.abc import Callable, Iterator

import numpy as np
import scipy

from hookechain.methods.continuum.reflection import NODES, WEIGHTS
from hookechain.model import Complexes, Floats, Ints

_FEW = 24
_TERMS = 18  # of the Taylor series of exp(iε), for |ε| ≤ π/4
_PANELS_AT_ONCE = 2**16
_PHASE_PER_PANEL = 20.0  # which 16 nodes integrate to 1e-13


def wave_sums(amplitudes: Complexes | Floats, theta: Floats, sites: Ints) -> Complexes:
    """Σ amplitudes·exp(i(2n+1)θ) for each n.

    For many of both, each θ is moved to a regular grid. A Taylor series in that move, with an FFT
    for each term, then gives every n at once.
    """
    if min(len(theta), len(sites)) <= _FEW:
        return np.asarray(np.exp(1j * np.outer(2 * sites + 1, theta)) @ amplitudes)
    middle = (sites.min() + sites.max()) // 2
    size = scipy.fft.next_fast_len(2 * int(np.ptp(sites)) + 4)
    slot = np.rint(theta * size / np.pi).astype(np.int64)
    move, offset = 2 * theta - 2 * np.pi * slot / size, sites - middle
    term = amplitudes * np.exp(1j * (2 * middle + 1) * theta)
    slot = slot % size
    total = np.zeros(len(sites), complex)
    factor = np.full(len(sites), size, complex)
    for order in range(1, _TERMS + 1):
        on_grid = np.bincount(slot, term.real, size) + 1j * np.bincount(slot, term.imag, size)
        total += factor * scipy.fft.ifft(on_grid)[offset]
        term, factor = term * move, factor * 1j * offset / order
    return total


def oscillation_sums(amplitudes: Complexes | Floats, frequencies: Floats, t: Floats) -> Complexes:
    """Σ amplitudes·exp(i·frequency·t) for each t.

    On a regular grid of times these are `wave_sums`. A Taylor series reaches the times between.
    """
    middle = (frequencies.min() + frequencies.max()) / 2
    detuning = frequencies - middle
    spacing = np.pi / 2 / max(detuning.max(), 1e-9)
    slot = (t // spacing).astype(np.int64)
    offset = t - (slot + 0.5) * spacing
    total = np.zeros(len(t), complex)
    factor = np.exp(1j * middle * t)
    for order in range(1, _TERMS + 1):
        total += factor * wave_sums(amplitudes, detuning * spacing / 2, slot)
        amplitudes = amplitudes * detuning
        factor = factor * 1j * offset / order
    return total


def nodes_and_weights(panels: Floats, rate: float) -> Iterator[tuple[Floats, Floats]]:
    """Gauss's rule from the first of the panels' edges to the last, a part at a time.

    It suits what is smooth on each panel, but for a phase that changes no faster than `rate`.
    """
    edges = np.union1d(panels, np.arange(panels[0], panels[-1], _PHASE_PER_PANEL / rate))
    for first in range(0, len(edges) - 1, _PANELS_AT_ONCE):
        part = edges[first : first + _PANELS_AT_ONCE + 1, None]
        half = np.diff(part, axis=0) / 2
        yield (part[:-1] + half * (NODES + 1)).ravel(), (half * WEIGHTS).ravel()


def wave_integral(
    amplitude: Callable[[Floats], Complexes | Floats],
    panels: Floats,
    sites: Ints,
    rate: float = 0.0,
) -> Floats:
    """Re ∫ amplitude(θ)·exp(i(2n+1)θ) dθ, from the first of the panels' edges to the last.

    The amplitude must be smooth on each panel, and its own phase change no faster than `rate`.
    """
    total = np.zeros(len(sites))
    for theta, weights in nodes_and_weights(panels, 2 * sites.max() + 1 + rate):
        total += wave_sums(weights * amplitude(theta), theta, sites).real
    return total
