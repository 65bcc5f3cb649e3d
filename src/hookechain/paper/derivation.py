"""The paper's way from Eq. 17 to Eq. 28, with its appendices, each step as it is printed.

a = ω_e = 1. `js` is the paper's j_s and `half` its ΔN; θ₁ and θ₂ are `a` and `b`.
"""

from functools import lru_cache

import numpy as np
from scipy.special import roots_legendre, sici

from hookechain.model import Floats, Ints
from hookechain.paper.formulas import free_end_integral

KEPT = [1, 3, 6, 7]  # φ₂, φ₄, φ₇ and φ₈ in Eq. 45
DROPPED = [0, 2, 4, 5]  # φ₁, φ₃, φ₅ and φ₆


def omega(theta: Floats) -> Floats:
    """Eq. 7."""
    return 2 * np.abs(np.sin(theta / 2))


def group_velocity(theta: Floats) -> Floats:
    """ω′, as under Eq. 24."""
    velocity: Floats = np.cos(theta / 2) * np.sign(theta)
    return velocity


def _sinc(x: Floats) -> Floats:
    return np.sinc(x / np.pi)


@lru_cache(maxsize=4)
def _half_zone(count: int) -> tuple[Floats, Floats]:
    nodes, weights = roots_legendre(count)
    return np.pi * (nodes + 1) / 2, np.pi * weights / 2


def zone(waves: float) -> tuple[Floats, Floats, Floats]:
    """θ₁, θ₂ and weights for ∬ over -π…π of up to this many waves, split at ω's kink.

    Every integrand here is even in (θ₁, θ₂), so θ₁ > 0 is enough. The two rules differ, so that
    θ₁ ± θ₂ is never 0.
    """
    count = 2 * int(0.4 * waves + 12)
    a, wa = _half_zone(count)
    b, wb = _half_zone(count + 1)
    return a[:, None], np.append(-b, b)[None, :], 2 * np.outer(wa, np.append(wb, wb))


def eq17(n: int, j: int, t: float, sign: int) -> float:
    """F_nj with sign = 1, S_nj with sign = -1."""
    a, b, weights = zone(n + j + 2 * t)
    modes = np.prod([np.cos((k + 0.5) * a) * np.cos((k + 0.5) * b) for k in (n, j)], axis=0)
    wave = np.cos((omega(a) + sign * omega(b)) * t)
    return float((weights * modes * wave).sum() / (2 * np.pi**2))


def slow_matrix(n: Ints, j: Ints, t: float) -> Floats:
    """Eq. 17's S_nj, whose double integral factors into single ones."""
    return (free_end_integral(n, j, t) ** 2 + free_end_integral(n, j, t, np.sin) ** 2) / 2


def eq18(n: int, js: int, half: int, t: float) -> float:
    """g^S: the mean of S_nj over one interval."""
    return float(slow_matrix(np.array([n]), np.arange(js - half + 1, js + half + 1), t).mean())


def eq42(n: int, j: int, a: Floats, b: Floats) -> Floats:
    """The eight cosines, in the order of φ₁ … φ₈."""
    plus, minus, x, y = a + b, a - b, n + 0.5, j + 0.5
    phases = [(n + j + 1) * plus, (n + j + 1) * minus, (n - j) * plus, (n - j) * minus]
    phases += [y * plus - x * minus, y * plus + x * minus]
    phases += [x * plus - y * minus, x * plus + y * minus]
    cosines: Floats = np.cos(phases)
    return cosines


def eq43(n: int, js: int, half: int, a: Floats, b: Floats) -> Floats:
    """φ₁ … φ₈: the means of those cosines over an interval, in closed form."""
    plus, minus, near, far = a + b, a - b, 0.5 + js - n, 1.5 + js + n
    of_plus, of_minus = (np.sin(half * q) / np.sin(q / 2) / (2 * half) for q in (plus, minus))
    return np.array(
        [
            np.cos(far * plus) * of_plus,
            np.cos(far * minus) * of_minus,
            np.cos(near * plus) * of_plus,
            np.cos(near * minus) * of_minus,
            np.cos(near * a + far * b) * of_plus,
            np.cos(near * b + far * a) * of_plus,
            np.cos(near * a - far * b) * of_minus,
            np.cos(near * b - far * a) * of_minus,
        ]
    )


def _phases(n: int, js: int, a: Floats, q: Floats) -> list[Floats]:
    """Those of φ₂, φ₄, φ₇ and φ₈ in Eqs. 44, 45 and 19."""
    turn = a * (2 * n + 1)
    return [(n + js) * q, (n - js) * q, (n + js) * q - turn, turn - (n - js) * q]


def eq44(n: int, js: int, half: int, a: Floats, b: Floats) -> Floats:
    """φ₂, φ₄, φ₇ and φ₈, rewritten."""
    q = a - b
    two, four, seven, eight = _phases(n, js, a, q)
    cos3, sin3, cot = (f / np.sin(q / 2) for f in (np.cos(1.5 * q), np.sin(1.5 * q), np.cos(q / 2)))
    brackets = [
        cos3 * np.cos(two) - sin3 * np.sin(two),
        cot * np.cos(four) + np.sin(four),
        cos3 * np.cos(seven) - sin3 * np.sin(seven),
        cot * np.cos(eight) - np.sin(eight),
    ]
    terms: Floats = q / 2 * np.array(brackets) * _sinc(half * q)
    return terms


def eq43_terms(n: int, js: int, half: int, t: float) -> Floats:
    """What each of φ₁ … φ₈ adds to g^S."""
    a, b, weights = zone(n + js + half + t)
    wave = weights * np.cos((omega(a) - omega(b)) * t)
    terms: Floats = (eq43(n, js, half, a, b) * wave).sum(axis=(1, 2)) / (16 * np.pi**2)
    return terms


def eq19(n: int, js: int, half: int, t: float) -> float:
    """g^S after Eqs. 45 and 46."""
    a, b, weights = zone(n + js + half + t)
    q = a - b
    packets = np.cos(_phases(n, js, a, q)).sum(axis=0) * _sinc(half * q)
    return float((weights * np.cos(q * group_velocity(a) * t) * packets).sum() / (16 * np.pi**2))


def wave_packets(xi: Floats, theta: Floats | float, half: int) -> tuple[Floats, Floats]:
    """Eq. 20's ψ₁ and ψ₂. Their integrals over q are sine and cosine integrals."""
    first = second = np.zeros(np.broadcast(xi, theta).shape)
    for limit, side in (theta + np.pi, 1), (theta - np.pi, -1):
        (si_sum, ci_sum), (si_gap, ci_gap) = (sici((half + s * xi) * limit) for s in (1, -1))
        first = first + side * (si_sum + si_gap)
        second = second + side * (ci_gap - ci_sum)
    return first / (4 * np.pi * half), second / (4 * np.pi * half)


def eq21(xi: Floats, half: float) -> Floats:
    """ψ₁ in the limit of Eqs. 47 to 50."""
    box: Floats = (np.abs(xi) < half) / (2 * half)
    return box


@lru_cache(maxsize=2)
def _midpoints(count: int) -> tuple[Floats, Floats]:
    """Evenly spaced θ in 0…π, and their group velocities."""
    theta = np.pi * (np.arange(count) + 0.5) / count
    return theta, group_velocity(theta)


def _packet_centres(n: int, js: float, t: float, count: int = 20_000) -> tuple[Floats, Floats]:
    """θ, and Ξ of the four packets at each. An integrand with jumps needs this many."""
    theta, velocity = _midpoints(count)
    run = velocity * t
    return theta, np.array([n + js + run, n + js - run, n - js + run, n - js - run])


def eq20(n: int, js: int, half: int, t: float) -> float:
    theta, xi = _packet_centres(n, js, t, 2000 + 4 * round(n + js + half + t))  # ψ has no jumps
    first, second = (psi.sum(axis=0) for psi in wave_packets(xi, theta, half))
    turn = (2 * n + 1) * theta
    return float(np.mean(np.cos(turn / 2) ** 2 * first + np.sin(turn) / 2 * second) / 4)


def eq22(n: int, js: float, half: float, t: float) -> float:
    theta, xi = _packet_centres(n, js, t)
    return float(np.mean(np.cos(theta * (n + 0.5)) ** 2 * eq21(xi, half).sum(axis=0)) / 4)


def eq25(x: int, centre: float, half: float, t: float) -> float:
    """Eq. 24 convolved with unit temperature on centre ± half: each δ picks the profile."""
    return float(np.mean((np.abs(_packet_centres(x, centre, t)[1]) < half).sum(axis=0)) / 4)


def eq27(t: Floats) -> Floats:
    """The integral that multiplies the δ functions, over 2π."""
    theta, weights = _half_zone(int(2 * t.max()) + 30)
    factor: Floats = np.cos(2 * np.outer(t, omega(theta))) @ weights / (2 * np.pi)
    return factor


def phonons(start: float, stop: float, t: float, count: int, seed: int = 1) -> Floats:
    """Remark 1: where free phonons from start…stop are, if the end sends each back unchanged."""
    random = np.random.default_rng(seed)
    x = random.uniform(start, stop, count)
    velocity = group_velocity(random.uniform(-np.pi, np.pi, count))
    arrival = np.where(velocity < 0, x / -velocity, np.inf)
    return np.where(arrival < t, -velocity * (t - np.minimum(arrival, t)), x + velocity * t)
