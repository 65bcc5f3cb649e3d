"""The ripple that a heated end sends out: its standing wave, oscillating at twice its frequency.

It is that of a uniform profile with T⁰ = 1. With the group velocity v, the energy has the weight
v², and the flux has the weight v and a quarter turn. Units are m = c = 1.
"""

import numpy as np
import scipy

from hookechain.methods.continuum.harmonics import (
    nodes_and_weights,
    oscillation_sums,
    wave_integral,
)
from hookechain.methods.continuum.reflection import Reflection
from hookechain.model import Complexes, Floats, Ints
from hookechain.model.grid import Points

# At a free end the integrals are sums of J_(4n+k)(4t). These are the factors, by k.
_BESSEL_FACTORS = {
    "temperature": {2: 1 / 2},
    "energy": {0: 1 / 8, 2: 1 / 4, 4: 1 / 8},
    "flux": {3: 1 / 4, 5: 1 / 4},
}

# The ripple takes as long for all the times of one site as for so many times of all the sites.
LONG_HISTORY = 50


def _amplitude(quantity: str, end: Reflection, theta: Floats) -> Complexes:
    """What multiplies exp(i(2n+1)θ)·cos 2ωt in the integral over θ, or sin 2ωt for the flux."""
    reflected = end.coefficient(theta) / (2 * np.pi)
    speed = end.waves.speed(theta)
    if quantity == "flux":
        return np.asarray(-1j * np.exp(1j * theta) * speed * reflected)
    return np.asarray(speed**2 * reflected) if quantity == "energy" else reflected


def _at_one_time(quantity: str, end: Reflection, n: Ints, t: float) -> Floats:
    oscillation = np.sin if quantity == "flux" else np.cos

    def amplitude(theta: Floats) -> Complexes:
        phase = 2 * t * end.waves.frequency(theta)
        return np.asarray(_amplitude(quantity, end, theta) * oscillation(phase))

    return wave_integral(amplitude, end.panels(), n, 2 * t + 1)


def _on_one_site(quantity: str, end: Reflection, n: int, t: Floats) -> Floats:
    """One rule serves all the times, so the work grows as the last of them, and not its square."""
    total = np.zeros(len(t), complex)
    for theta, weights in nodes_and_weights(end.panels(), 2 * n + 2 * t.max() + 2):
        standing = _amplitude(quantity, end, theta) * np.exp(1j * (2 * n + 1) * theta)
        total += oscillation_sums(weights * standing.real, 2 * end.waves.frequency(theta), t)
    return total.imag if quantity == "flux" else total.real


def ripple(quantity: str, n: Ints, t: Floats, end: Reflection | None) -> Floats:
    """At the points (t, n). None is a free end."""
    if end is None:
        factors = _BESSEL_FACTORS[quantity]
        return np.asarray(sum(factors[k] * scipy.special.jv(4 * n + k, 4 * t) for k in factors))
    found = np.zeros(len(n))
    sites, counts = np.unique(n, return_counts=True)
    # A history has many times for each of its sites, and is quicker site by site.
    often_asked = int(np.count_nonzero(counts > LONG_HISTORY))
    is_history = counts > LONG_HISTORY * max(often_asked, 1)
    for site in sites[is_history]:
        found[n == site] = _on_one_site(quantity, end, site, t[n == site])
    others = np.flatnonzero(~np.isin(n, sites[is_history]))
    for time, rows in Points(t[others], n[others]).by_time():
        found[others[rows]] = _at_one_time(quantity, end, n[others[rows]], time)
    return found
