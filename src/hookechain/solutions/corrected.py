"""A continuum solution that keeps the standing wave at the left end; docs/ends.md derives it.

For a free end that term is in the paper's Eq. 22, and lost in Eq. 24. Particle j fills the cell
[j, j+1), so the profile is a staircase, and t is the distance v_s·t that sound has run.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import jv

from hookechain import grid
from hookechain.grid import Floats, Ints, Points
from hookechain.model.problem import Problem
from hookechain.solutions.continuum import fast_term, with_image
from hookechain.solutions.harmonics import wave_integral, wave_sums
from hookechain.solutions.reflection import Complexes, Reflection
from hookechain.solutions.travelling import Linear, front_angle


class Stairs:
    """The initial temperature, constant on each particle's cell."""

    def __init__(self, initial: Floats) -> None:
        rises = np.diff(initial, prepend=0.0, append=0.0)
        edges = np.flatnonzero(rises)
        self.edges, self.rises, self._heights = (
            edges.astype(float),
            rises[edges],
            np.append(initial, 0),
        )
        pieces = np.array([edges[:-1], edges[1:], initial[edges[:-1]], initial[edges[:-1]]])
        self.wave = Linear(pieces[:, pieces[2] > 0]).wave

    def wave_numbers(self, t: float) -> Floats:
        """The θ whose group velocity cos(θ/2) brings heat from each edge to the end; 0 if none."""
        return np.pi - 2 * front_angle(self.edges, t)

    def arriving(
        self, factor: Callable[[Floats], Complexes | Floats], end: Reflection, n: Ints, t: float
    ) -> Floats:
        """(1/2π) Re ∫₀^π factor(θ)·exp(i(2n+1)θ)·T⁰(t·cos(θ/2)) dθ."""

        def amplitude(theta: Floats) -> Complexes | Floats:
            cell = (t * np.cos(theta / 2)).astype(np.int64)
            return np.asarray(factor(theta) * self._heights.take(cell, mode="clip"))

        edges = self.wave_numbers(t)
        panels = np.unique(np.clip(np.r_[edges, end.panels()], edges[-1], edges[0]))
        return wave_integral(amplitude, panels, n) / (2 * np.pi)


def jump_term(initial: Floats, n: Ints, t: Floats, end: Reflection | None = None) -> Floats:
    """The standing wave, (1/2π) ∫₀^π Re(R·exp(i(2n+1)θ))·T⁰(t·cos(θ/2)) dθ. None is a free end."""
    stairs, jump = Stairs(initial), np.zeros(len(n))
    for time, rows in Points(t, n).by_time():
        if end:
            jump[rows] = stairs.arriving(end.coefficient, end, n[rows], time)
        else:  # with R = 1, integrating by parts leaves a sum over the staircase's edges
            sums = wave_sums(stairs.rises, stairs.wave_numbers(time), n[rows])
            jump[rows] = sums.imag / (2 * np.pi * (2 * n[rows] + 1))
    return jump


def ripple_term(at_end: float, n: Ints, t: Floats, end: Reflection | None = None) -> Floats:
    """What a heated end sends out at the speed of sound: T₀⁰·J_(4n+2)(4t)/2 for a free one."""
    ripple: Floats = np.zeros(len(n))
    if at_end and end:
        for time, rows in Points(t, n).by_time():

            def amplitude(theta: Floats, time: float = time) -> Complexes:
                return end.coefficient(theta) * np.cos(4 * time * np.sin(theta / 2))

            ripple[rows] = wave_integral(amplitude, end.panels(), n[rows], 2 * time) / np.pi
    elif at_end:
        ripple = jv(4 * n + 2, 4 * t)
    return at_end * ripple / 2


def _standing_energy(stairs: Stairs, end: Reflection, n: Ints, t: float) -> Floats:
    """The bonds' standing wave is opposite to the particles', which leaves sin²(θ/2) of it.

    Particle 0 has the whole of the wall's spring in place of half a bond.
    """

    def at_wall(theta: Floats) -> Complexes:
        omega = 2 * np.sin(theta / 2)
        z, motion = (
            end.impedance(omega),
            np.abs(1 + end.coefficient(theta) * np.exp(1j * theta)) / omega,
        )
        extra: Complexes = motion**2 * (z.real / 4 - np.abs(z) ** 2 / 8) * np.exp(-1j * theta)
        return extra

    energy = stairs.arriving(
        lambda theta: end.coefficient(theta) * np.sin(theta / 2) ** 2, end, n, t
    )
    return energy + (stairs.arriving(at_wall, end, n[:1], t) * (n == 0) if n[0] == 0 else 0)


def at_any_end(
    initial: Floats,
    points: Points,
    end: Reflection | None,
    lossy: bool,
    quantities: tuple[str, ...],
) -> dict[str, Floats]:
    """The quantities at the points, in units where m = c = 1. None is a free end."""
    (t, n), stairs, loss = points, Stairs(initial), end if lossy else None
    travelling = with_image(stairs.wave, n.astype(float) + 0.5, t, loss)
    smooth = travelling + fast_term(initial[n], t) + jump_term(initial, n, t, end)
    found = {"temperature": smooth + ripple_term(initial[0], n, t, end)}
    if "flux" in quantities:  # in the bond, where the standing wave carries none
        found["flux"] = with_image(stairs.wave, n.astype(float) + 1, t, loss, flux=True)
    if "energy" in quantities:
        found["energy"], wall = travelling, end or Reflection(np.zeros_like)
        for time, rows in points.by_time():
            found["energy"][rows] += _standing_energy(stairs, wall, n[rows], time)
    start = {"temperature": 1.0, "flux": 0.0, "energy": 0.5}
    return {name: np.where(t > 0, found[name], start[name] * initial[n]) for name in found}


def solve(problem: Problem, points: Points) -> dict[str, Floats]:
    """The temperature and the observables at the points, on a uniform open chain."""
    chain, wall = problem.chain, problem.chain.walls[0]
    end = None if wall.free else Reflection.of_left_end(chain)
    scaled = Points(chain.sound_speed * points.time, points.site)
    initial = grid.initial_temperature(problem)
    found = at_any_end(initial, scaled, end, wall.damping > 0, problem.quantities)
    return {name: found[name] * (chain.sound_speed if name == "flux" else 1) for name in found}
