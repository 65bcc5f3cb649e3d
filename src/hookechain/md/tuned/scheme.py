"""A chain and a time step, as the numbers that the kernel needs."""

import math
from typing import Any

import numpy as np

from hookechain.lattice import grid
from hookechain.lattice.grid import Floats, Ints
from hookechain.md import noise
from hookechain.md.ensemble import Ensemble
from hookechain.md.integrator import DRIFTS, KICKS
from hookechain.md.tuned import kernel
from hookechain.model.chain import Chain


def _walls(chain: Chain, drifts: Floats) -> Floats | None:
    """A bath's dashpot is left out, since it acts in the half steps with its noise."""
    dampings = [0.0 if wall.temperature else wall.damping for wall in chain.walls]
    if not (any(dampings) or any(wall.spring for wall in chain.walls)):
        return None
    walls = np.empty((4, 2, 3))
    for end, wall in enumerate(chain.walls):
        decay = -dampings[end] / chain.parts[-end].mass * drifts
        mean = np.divide(np.expm1(decay), decay, out=np.ones(4), where=decay != 0)
        walls[:, end] = np.c_[wall.spring * drifts, mean - 1, np.expm1(decay)]
    return walls


def _by_stage(coefficients: Floats, values: Floats) -> Floats:
    """A row for each stage, or just a number if all particles share it, which is quicker."""
    return coefficients * values[0] if np.ptp(values) == 0 else coefficients[:, None] * values


class Scheme:
    """The state is `gain` times the true one."""

    def __init__(self, ensemble: Ensemble) -> None:
        self.ensemble, self.chain = ensemble, ensemble.problem.chain
        chain, step = self.chain, ensemble.time_step
        kicks, drifts = step * np.array(KICKS), step * np.array(DRIFTS)
        self.mass, bonds = grid.masses_and_springs(chain)[0], grid.bonds(chain)
        self.compliance = np.divide(1, bonds, out=np.zeros(len(bonds)), where=bonds > 0)
        mass, springs = kernel.padded(*grid.masses_and_springs(chain), chain.ring)

        cubic: Any = chain.beta / springs**3 if chain.beta else None
        self.gain = 1.0
        if chain.beta and np.ptp(springs) == 0:
            cubic = float(cubic[0])
            if 1e-12 < cubic < 1e12:  # scaling the state by its root saves a product in each force
                self.gain = cubic**0.5
                cubic = True
        kicks = kicks / mass[0] if chain.uniform else kicks[:, None] / mass
        self.forces = kicks, _by_stage(drifts, springs), cubic, _walls(chain, drifts), chain.ring
        self.ground = chain.foundation * drifts if chain.foundation else None
        has_heat = chain.friction or ensemble.problem.driven
        self.half_steps = HalfSteps(ensemble, self.mass, self.gain) if has_heat else None

    @property
    def keeps_rest(self) -> bool:
        """Whether particles that no wave has reached stay exactly as they are, gliding."""
        return self.ground is None and self.half_steps is None


class HalfSteps:
    """Friction and noise, which act for half a step before and after each symplectic one.

    With the rate λ, the power P and τ = Δt/2: v ← exp(-λτ)·v + ρ·sqrt(P·(1 - exp(-2λτ))/(m·λ)).
    """

    def __init__(self, ensemble: Ensemble, mass: Floats, gain: float) -> None:
        problem, chain, half = ensemble.problem, ensemble.problem.chain, ensemble.time_step / 2
        rate = np.full(chain.size, chain.friction or 0.0)
        for end, wall in zip((0, -1), chain.walls, strict=True):
            rate[end] += wall.damping / mass[end] if wall.temperature else 0.0
        # For how long the noise counts, after the rate has worn it down.
        memory = np.divide(
            -np.expm1(-2 * rate * half), 2 * rate, out=np.full(chain.size, half), where=rate > 0
        )
        lasting = [supply for supply in problem.supplies if supply.until >= problem.duration]
        until = min((supply.until for supply in problem.supplies), default=math.inf)
        self.key = noise.key_of(ensemble.seed, ensemble.name)
        self.switch = round(min(until, problem.duration) / ensemble.time_step)  # the source's end

        self._periods, self._powers = [], []
        for supplies in problem.supplies, lasting:
            power = grid.power(supplies, chain.size)
            noisy = np.flatnonzero(power)
            index = np.append(noisy, np.flatnonzero((rate > 0) & (power == 0)))
            spread = gain * np.sqrt(2 * power * memory / mass)
            factors = np.array([each[index] for each in (np.exp(-rate * half), spread, mass)])
            self._periods.append((index + kernel.PAD, factors, noisy))
            self._powers.append(gain**2 * ensemble.time_step * float(power.sum()))

    def at(self, step: int) -> tuple[Ints, Floats, Ints]:
        """The rows that it acts on, their decay, spread and mass, and the particles with noise."""
        return self._periods[step >= self.switch]

    def supplied(self, step: int) -> float:
        """The energy that the noise brings by this step, on average."""
        early = min(step, self.switch)
        return self._powers[0] * early + self._powers[1] * (step - early)
