"""A continuum solution that keeps the standing wave at each end; docs/theory.md derives it.

For a free end that term is in the paper's Eq. 22, and lost in Eq. 24. Particle j fills the cell
[j, j+1), so the profile is a staircase, and t is the distance v_s·t that sound has run.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hookechain.methods.continuum import validity
from hookechain.methods.continuum.continuum import CONTINUUM, Found, fast_term, with_all_heat
from hookechain.methods.continuum.harmonics import wave_integral, wave_sums
from hookechain.methods.continuum.mirrors import Mirrors
from hookechain.methods.continuum.reflection import Reflection
from hookechain.methods.continuum.ripple import ripple
from hookechain.methods.continuum.travelling import Linear, front_angle
from hookechain.methods.method import RING, Result
from hookechain.model import Complexes, Floats, Ints, heating
from hookechain.model.grid import Points
from hookechain.model.problem import Problem
from hookechain.model.profile import Profile

_FREE = Reflection(np.zeros_like)


class Stairs:
    """The initial temperature, constant on each particle's cell, as the left end sees it.

    Beyond the far end it sees the chain's images, for as far as the fastest wave will `run`.
    """

    def __init__(self, initial: Floats, mirrors: Mirrors, run: float) -> None:
        self._mirrors = mirrors
        self._size = len(initial)
        crossings = int(2 * run / mirrors.period)
        unfolded = np.pad(initial, (0, crossings * self._size), "symmetric")
        rises = np.diff(unfolded, prepend=0.0, append=0.0)
        edges = np.union1d(np.flatnonzero(rises), self._size * np.arange(1, crossings + 1))
        self.edges = edges.astype(float)
        self.rises = rises[edges]
        self.has_lost_heat = crossings > 0 and any(mirrors.losses)
        self._heights = np.append(unfolded, 0)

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
            heat = self._heights.take(cell, mode="clip")
            if self.has_lost_heat:
                crossed = cell // self._size
                heat = heat * self._mirrors.returned(theta, crossed // 2, (crossed + 1) // 2)
            return np.asarray(factor(theta) * heat)

        branches = end.waves.with_speed(front_angle(self.edges, end.waves.top_speed * t))
        edges = np.concatenate([theta for theta, _ in branches])
        panels = np.unique(np.clip(np.r_[edges, end.panels()], edges.min(), edges.max()))
        return wave_integral(amplitude, panels, n, rate) / (2 * np.pi)


def jump_term(stairs: Stairs, end: Reflection | None, n: Ints, t: float) -> Floats:
    """The standing wave, (1/2π) ∫₀^π Re(R·exp(i(2n+1)θ))·T⁰(t·cos(θ/2)) dθ. None is a free end."""
    if end or stairs.has_lost_heat:
        end = end or _FREE
        return stairs.arriving(end.coefficient, end, n, t)
    # With R = 1, integrating by parts leaves a sum over the staircase's edges.
    sums = wave_sums(stairs.rises, stairs.wave_numbers(t), n)
    return np.asarray(sums.imag / (2 * np.pi * (2 * n + 1)))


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


def travelling(
    initial: Floats, mirrors: Mirrors, x: Floats, run: Floats, flux: bool = False
) -> Floats:
    """Eq. 16's slow term of the staircase, or its flux."""
    edges = np.flatnonzero(np.diff(initial, prepend=0.0, append=0.0))
    pieces = np.array([edges[:-1], edges[1:], initial[edges[:-1]], initial[edges[:-1]]])
    wave = Linear(pieces[:, pieces[2] > 0]).wave
    return mirrors.heat(wave, range(edges[0], edges[-1]), x, run, flux)


def _add_end(
    found: Found, initial: Floats, mirrors: Mirrors, end: Reflection | None, points: Points
) -> None:
    """Add the left end's standing wave, and the ripple that it sends out if it is heated."""
    run = (end or _FREE).waves.top_speed * points.time.max()
    if run < np.flatnonzero(initial)[0]:  # no heat has come yet
        return
    stairs = Stairs(initial, mirrors, run)
    for time, rows in points.by_time():
        n = points.site[rows]
        if "temperature" in found:
            found["temperature"][rows] += jump_term(stairs, end, n, time)
        if "energy" in found:
            found["energy"][rows] += _standing_energy(stairs, end or _FREE, n, time)
    for name in found if initial[0] else ():
        found[name] += initial[0] * ripple(name, points.site, points.time, end)


def with_standing_waves(
    initial: Floats,
    points: Points,
    mirrors: Mirrors,
    ends: list[Reflection | None],
    quantities: tuple[str, ...],
) -> Found:
    """The quantities at the points, in units where m = c = 1.

    `ends` has the left end, and the right one if the chain has one. None is a free end.
    """
    t, n = points
    x = n.astype(float)
    waves = (ends[0] or _FREE).waves
    run = waves.top_speed * t
    slow = travelling(initial, mirrors, x + 0.5, run)
    found = {"temperature": slow + fast_term(initial[n], t, waves)}
    if "flux" in quantities:  # in the bond, where a standing wave carries none
        found["flux"] = waves.top_speed * travelling(initial, mirrors, x + 1, run, flux=True)
    if "energy" in quantities:
        found["energy"] = slow
    _add_end(found, initial, mirrors, ends[0], points)
    if len(ends) == 2:
        _add_right_end(found, initial, mirrors, ends[1], points)
    start = {"temperature": 1.0, "flux": 0.0, "energy": 0.5}
    return {name: np.where(t > 0, found[name], start[name] * initial[n]) for name in found}


def _add_right_end(
    found: Found, initial: Floats, mirrors: Mirrors, end: Reflection | None, points: Points
) -> None:
    """It is the left end of the chain turned round, in which a flux runs the other way."""
    from_right = len(initial) - 1 - points.site
    seen = initial[::-1], mirrors.turned(), end
    of_particles = {name: values for name, values in found.items() if name != "flux"}
    _add_end(of_particles, *seen, Points(points.time, from_right))
    if "flux" in found:
        turned = {"flux": -found["flux"]}
        _add_end(turned, *seen, Points(points.time, np.maximum(from_right - 1, 0)))
        found["flux"] = np.where(from_right > 0, -turned["flux"], 0.0)  # the last has no bond


def _of_pulse(problem: Problem, _: Profile, points: Points) -> Found:
    chain = problem.chain
    ends = [
        None if wall.free and not chain.foundation else Reflection.of_end(chain, side)
        for side, wall in enumerate(chain.walls)
    ]
    scaled = Points(chain.sound_speed * points.time, points.site)
    initial = heating.initial_temperature(problem)
    found = with_standing_waves(initial, scaled, Mirrors.of(problem), ends, problem.quantities)
    return {name: found[name] * (chain.sound_speed if name == "flux" else 1) for name in found}


def solve(problem: Problem, points: Points) -> Found:
    """The temperature and the observables at the points, on a uniform open chain."""
    return with_all_heat(problem, points, problem.quantities, _of_pulse, standing=True)


def _compute(problem: Problem) -> Result:
    return validity.checked_result(problem, "corrected", solve)


CORRECTED = replace(
    CONTINUUM,
    name="corrected",
    supports=CONTINUUM.supports - {RING},
    reasons={**CONTINUUM.reasons, RING: "a ring has no free end"},
    compute=_compute,
)
