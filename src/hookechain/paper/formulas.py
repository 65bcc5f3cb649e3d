"""Equations evaluated as they are written, to check the fast routes against.

Time is ω_e·t, and the heated regions have unit temperature.
"""

from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np
from scipy.integrate import quad, solve_ivp
from scipy.linalg import expm, hadamard
from scipy.special import j0, jv, roots_legendre

from hookechain.methods.continuum.travelling import point_wave
from hookechain.model import Floats, Ints
from hookechain.model.chain import Chain


def free_end_integral(n: Ints, j: Ints, t: float, wave: np.ufunc = np.cos) -> Floats:
    """G_nj, the integral in Eq. 11 over π, by quadrature. With wave=sin it is Eq. 17's partner."""
    nodes, weights = roots_legendre(int(n.max() + j.max() + 2 * t) + 40)
    theta = np.pi * (nodes + 1) / 2
    weighted = np.cos(np.outer(n + 0.5, theta)) * weights * wave(2 * t * np.sin(theta / 2))
    matrix: Floats = weighted @ np.cos(np.outer(theta, j + 0.5))
    return matrix


def free_end_bessel(n: Ints, j: Ints, t: float) -> Floats:
    """The closed form of that integral: G_nj = J_2(n-j)(2t) + J_2(n+j+1)(2t)."""
    matrix: Floats = jv(2 * (n[:, None] - j), 2 * t) + jv(2 * (n[:, None] + j + 1), 2 * t)
    return matrix


def infinite_chain(n: Ints, j: Ints, initial: Floats, t: float) -> Floats:
    """Eq. 12: the discrete solution of the infinite chain. Particles j start at `initial`."""
    temperature: Floats = jv(2 * (n[:, None] - j), 2 * t) ** 2 @ initial
    return temperature


def _equations_of_motion(chain: Chain) -> Floats:
    """The matrix that takes (u, v) to (u̇, v̇), for unit masses and springs and any ends."""
    size = chain.size
    bonds = np.roll(np.eye(size), 1, axis=1) - np.eye(size)  # the last one closes a ring
    if not chain.ring:
        bonds = bonds[:-1]
    operator = -bonds.T @ bonds  # Eq. 14's ℒ
    friction = np.zeros((size, size))  # of the dashpots
    for particle, wall in zip((0, -1), chain.walls, strict=True):
        operator[particle, particle] -= wall.spring
        friction[particle, particle] -= wall.damping
    return np.block([[np.zeros((size, size)), np.eye(size)], [operator, friction]])


def by_fundamental_solution(chain: Chain, initial: Floats, t: float) -> Floats:
    """Eq. 13. The δ(t) of Eq. 14 gives particle j a unit velocity, and Φ̇_nj is what follows."""
    response = expm(t * _equations_of_motion(chain))[chain.size :, chain.size :]
    temperature: Floats = response**2 @ initial
    return temperature


def by_definition(chain: Chain, initial: Floats, t: float) -> Floats:
    """Eq. 5: the mean of v² over realizations, each integrated from Eqs. 2 and 3.

    Their ρ are the columns of a Hadamard matrix and their negatives. These few meet Eq. 4 exactly,
    so the mean has no sampling error. A negative gives the same v², and is not integrated.
    """
    count = 1 << (chain.size - 1).bit_length()
    velocities = np.sqrt(initial)[:, None] * hadamard(count)[: chain.size]
    start = np.vstack([0 * velocities, velocities])
    matrix = _equations_of_motion(chain)

    def rates(_: float, state: Floats) -> Floats:
        return (matrix @ state.reshape(start.shape)).ravel()

    path = solve_ivp(rates, (0, t), start.ravel(), "DOP853", rtol=1e-13, atol=1e-13)
    temperature: Floats = np.mean(path.y[:, -1].reshape(start.shape)[chain.size :] ** 2, axis=1)
    return temperature


def slow_integral(
    profile: Callable[[float], float], corners: Iterable[float], x: float, t: float
) -> float:
    """Eq. 40's slow term by adaptive quadrature, split at ± each jump or kink of the profile."""
    cosines = [(sign * y - x) / t for y in (0.0, *corners) for sign in (1, -1)] if t else []
    edges = np.unique(np.arccos(np.clip([-1.0, 1.0, *cosines], -1, 1)))
    slow = sum(
        quad(lambda theta: profile(x + t * np.cos(theta)), low, high, epsabs=1e-13)[0]
        for low, high in pairwise(edges)
    )
    return float(slow / (2 * np.pi))


def continuum_integral(
    profile: Callable[[float], float], corners: Iterable[float], x: float, t: float
) -> float:
    """Eq. 16, whose slow term is Eq. 26."""
    slow = slow_integral(lambda y: profile(abs(y)), corners, x, t)
    return float(slow + profile(x) * j0(4 * t) / 2)


def double_rectangle(x: float, t: float, start: float, width: float) -> float:
    """Eq. 40 for the profile of Eq. 38."""

    def profile(y: float) -> float:
        steps = np.heaviside([y - start, y - start - width, y + start + width, y + start], 1)
        return float(steps @ (1, -1, 1, -1))

    return float(slow_integral(profile, (start, start + width), x, t) + profile(x) * j0(4 * t) / 2)


def point_pulse(x: Floats, t: float, source: float) -> Floats:
    """Eq. 32 with A = 1: the incident wave and the reflected one."""
    return point_wave(x - source, t) + point_wave(x + source, t)


def rectangle_at_end(t: Floats, start: float, width: float) -> Floats:
    """Eq. 35: the continuum temperature at x = 0 for a rectangle with start > 0."""
    stop = start + width
    angle: Floats = np.arccos(start / np.maximum(t, start)) - np.arccos(stop / np.maximum(t, stop))
    return angle / np.pi


def step_at_end(t: Floats, width: float) -> Floats:
    """Eq. 37: the continuum temperature at x = 0 for a step."""
    temperature: Floats = j0(4 * t) / 2 + np.arcsin(width / np.maximum(t, width)) / np.pi
    return temperature


def decay_law(initial: Floats, t: Floats) -> Floats:
    """The free end long after reflection, averaged over the fast period: (2/π)·t⁻³·∫y²·T⁰ dy.

    It is not in the paper. The integral is taken at the particles' cell centres, y = j + ½.
    """
    return 2 / np.pi * float(initial @ (np.arange(len(initial)) + 0.5) ** 2) / t**3
