"""A continuum solution that keeps the standing wave at the left end; docs/ends.md derives it.

For a free end that term is in the paper's Eq. 22, and lost in Eq. 24. Particle j fills the cell
[j, j+1), so the profile is a staircase, and t is the distance v_s·t that sound has run.
"""

from collections.abc import Callable

import numpy as np

from hookechain.lattice import grid
from hookechain.lattice.grid import Floats, Ints, Points
from hookechain.model.problem import Problem
from hookechain.model.profile import Profile
from hookechain.solutions.continuum.continuum import Found, fast_term, with_all_heat, with_image
from hookechain.solutions.continuum.dispersion import Dispersion
from hookechain.solutions.continuum.harmonics import wave_integral, wave_sums
from hookechain.solutions.continuum.reflection import Complexes, Reflection
from hookechain.solutions.continuum.ripple import ripple
from hookechain.solutions.continuum.travelling import Linear, front_angle


class Stairs:
    """The initial temperature, constant on each particle's cell."""

    def __init__(self, initial: Floats) -> None:
        rises = np.diff(initial, prepend=0.0, append=0.0)
        edges = np.flatnonzero(rises)
        self.edges = edges.astype(float)
        self.rises = rises[edges]
        self._heights = np.append(initial, 0)
        pieces = np.array([edges[:-1], edges[1:], initial[edges[:-1]], initial[edges[:-1]]])
        self.wave = Linear(pieces[:, pieces[2] > 0]).wave

    def wave_numbers(self, t: float) -> Floats:
        """The θ whose group velocity cos(θ/2) brings heat from each edge to the end; 0 if none."""
        return np.pi - 2 * front_angle(self.edges, t)

    def arriving(
        self,
        factor: Callable[[Floats], Complexes | Floats],
        end: Reflection,
        n: Ints,
        t: float,
        rate: float = 0.0,
    ) -> Floats:
        """(1/2π) Re ∫₀^π factor(θ)·exp(i(2n+1)θ)·T⁰(t·v) dθ, with the group velocity v.

        The factor's own phase may change at this rate.
        """

        def amplitude(theta: Floats) -> Complexes | Floats:
            cell = (t * end.waves.speed(theta)).astype(np.int64)
            return np.asarray(factor(theta) * self._heights.take(cell, mode="clip"))

        branches = end.waves.with_speed(front_angle(self.edges, end.waves.top_speed * t))
        edges = np.concatenate([theta for theta, _ in branches])
        panels = np.unique(np.clip(np.r_[edges, end.panels()], edges.min(), edges.max()))
        return wave_integral(amplitude, panels, n, rate) / (2 * np.pi)


def jump_term(initial: Floats, n: Ints, t: Floats, end: Reflection | None = None) -> Floats:
    """The standing wave, (1/2π) ∫₀^π Re(R·exp(i(2n+1)θ))·T⁰(t·cos(θ/2)) dθ. None is a free end."""
    stairs = Stairs(initial)
    jump = np.zeros(len(n))
    for time, rows in Points(t, n).by_time():
        if end:
            jump[rows] = stairs.arriving(end.coefficient, end, n[rows], time)
        else:  # with R = 1, integrating by parts leaves a sum over the staircase's edges
            sums = wave_sums(stairs.rises, stairs.wave_numbers(time), n[rows])
            jump[rows] = sums.imag / (2 * np.pi * (2 * n[rows] + 1))
    return jump


def ripple_term(at_end: float, n: Ints, t: Floats, end: Reflection | None = None) -> Floats:
    """What a heated end sends out at the speed of sound: T₀⁰·J_(4n+2)(4t)/2 for a free one."""
    return at_end * ripple("temperature", n, t, end) if at_end else np.zeros(len(n))


def _standing_energy(stairs: Stairs, end: Reflection, n: Ints, t: float) -> Floats:
    """The bonds' standing wave is opposite to the particles', which leaves 1 - v² of it.

    Particle 0 has the whole of the wall's spring in place of half a bond. That spring starts with
    no energy, and a soft one takes long to get its share.
    """

    def standing(theta: Floats) -> Complexes:
        return np.asarray(end.coefficient(theta) * end.energy_weight(theta))

    def at_wall(theta: Floats) -> Complexes:
        filled = 2 * np.sin(end.waves.frequency(theta) * t) ** 2
        return np.asarray(filled * end.wall_weight(theta) * np.exp(-1j * theta))

    energy = stairs.arriving(standing, end, n, t)
    if (at_end := n == 0).any():
        energy[at_end] += stairs.arriving(at_wall, end, n[at_end], t, rate=2 * t)
    return energy


def at_any_end(
    initial: Floats,
    points: Points,
    end: Reflection | None,
    lossy: bool,
    quantities: tuple[str, ...],
) -> dict[str, Floats]:
    """The quantities at the points, in units where m = c = 1. None is a free end."""
    t, n = points
    stairs = Stairs(initial)
    loss = end if lossy else None
    waves = end.waves if end else Dispersion()
    run = waves.top_speed * t
    travelling = with_image(stairs.wave, n.astype(float) + 0.5, run, loss)
    smooth = travelling + fast_term(initial[n], t, waves) + jump_term(initial, n, t, end)
    found = {"temperature": smooth + ripple_term(initial[0], n, t, end)}
    if "flux" in quantities:  # in the bond, where the standing wave carries none
        found["flux"] = waves.top_speed * with_image(
            stairs.wave, n.astype(float) + 1, run, loss, flux=True
        )
    if "energy" in quantities:
        found["energy"] = travelling
        wall = end or Reflection(np.zeros_like)
        for time, rows in points.by_time():
            found["energy"][rows] += _standing_energy(stairs, wall, n[rows], time)
    for name in found.keys() - {"temperature"} if initial[0] else ():
        found[name] += initial[0] * ripple(name, n, t, end)
    start = {"temperature": 1.0, "flux": 0.0, "energy": 0.5}
    return {name: np.where(t > 0, found[name], start[name] * initial[n]) for name in found}


def _of_pulse(problem: Problem, _: Profile, points: Points) -> Found:
    chain = problem.chain
    wall = problem.chain.walls[0]
    end = None if wall.free and not chain.foundation else Reflection.of_left_end(chain)
    scaled = Points(chain.sound_speed * points.time, points.site)
    initial = grid.initial_temperature(problem)
    found = at_any_end(initial, scaled, end, wall.damping > 0, problem.quantities)
    return {name: found[name] * (chain.sound_speed if name == "flux" else 1) for name in found}


def solve(problem: Problem, points: Points) -> Found:
    """The temperature and the observables at the points, on a uniform open chain."""
    return with_all_heat(problem, points, problem.quantities, _of_pulse, standing=True)
