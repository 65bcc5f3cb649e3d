"""Friction, dashpots and noise, as the numbers that a stepper needs."""

import math
from typing import NamedTuple

import numpy as np

from hookechain.methods.md import noise
from hookechain.methods.md.ensemble import Ensemble
from hookechain.model import Floats, Ints, Singles, heating
from hookechain.model.chain import Chain

# Noise is made for so many particles × pairs of steps at once, and for so many pairs at most. That
# must not depend on the lanes: where a kernel stops decides how it rounds the energy balance.
_NOISE_AT_ONCE, _MOST_PAIRS = 2**14, 2**10


class Heat(NamedTuple):
    """Friction and noise, for the steps that `noise` covers."""

    rows: Ints
    factors: Floats
    noise: Singles  # [2·(step % 2) + half, step // 2 - first_pair, noisy row, lane]
    first_pair: int
    stop: int  # the first step that this is not good for
    gained: Floats

    def check(self, step: int, lanes: int, rows: int) -> None:
        """Before a kernel takes the steps from this one to `stop`, on a state of this size."""
        _, pairs, noisy, noise_lanes = self.noise.shape
        covers_steps = 2 * self.first_pair <= step < self.stop <= 2 * (self.first_pair + pairs)
        covers_rows = noisy <= len(self.rows) == self.factors.shape[1]
        is_inside = self.rows.max(initial=0) < rows
        if not (covers_steps and covers_rows and is_inside and noise_lanes == lanes):
            raise IndexError(f"the noise does not fit the steps {step} to {self.stop}")


def dashpot_factors(chain: Chain, drifts: Floats) -> Floats:
    """[stage, end]: by what share a dashpot changes v during the drift, on average and in all.

    A bath's dashpot is left out, since it acts in the half steps with its noise.
    """
    factors = np.empty((len(drifts), 2, 2))
    for end, wall in enumerate(chain.walls):
        decay = -(0.0 if wall.temperature else wall.damping) / chain.at_end("mass", -end) * drifts
        mean = np.divide(np.expm1(decay), decay, out=np.ones(len(drifts)), where=decay != 0)
        factors[:, end] = np.c_[mean - 1, np.expm1(decay)]
    return factors


class HalfSteps:
    """Friction and noise, which act for half a step before and after each symplectic one.

    With the rate λ, the power P and τ = Δt/2: v ← exp(-λτ)·v + ρ·sqrt(P·(1 - exp(-2λτ))/(m·λ)).
    """

    def __init__(
        self, ensemble: Ensemble, mass: Floats, gain: float = 1.0, first_row: int = 0
    ) -> None:
        """The stepper's state is `gain` times the true one, and has particle 0 in `first_row`."""
        problem = ensemble.problem
        chain = ensemble.problem.chain
        half = ensemble.time_step / 2
        rate = np.full(chain.size, chain.friction or 0.0)
        for end, wall in zip((0, -1), chain.walls, strict=True):
            rate[end] += wall.damping / mass[end] if wall.temperature else 0.0
        # For how long the noise counts, after the rate has worn it down.
        memory = np.divide(
            -np.expm1(-2 * rate * half), 2 * rate, out=np.full(chain.size, half), where=rate > 0
        )
        lasting = [supply for supply in problem.supplies if supply.until == math.inf]
        until = min((supply.until for supply in problem.supplies), default=math.inf)
        self.key = noise.key_of(ensemble.seed, ensemble.name)
        # The step at which the source stops. If the run ends before that, it is never reached.
        is_cut_short = until < problem.duration
        self.switch = round(until / ensemble.time_step) if is_cut_short else ensemble.steps + 1

        # A short run needs no more noise than this. A round number splits into even blocks.
        self.pairs = 64 * (ensemble.steps // 128 + 1)
        self._periods = []
        self._powers = []
        for supplies in problem.supplies, lasting:
            power = heating.power(supplies, chain.size)
            noisy = np.flatnonzero(power)
            index = np.append(noisy, np.flatnonzero((rate > 0) & (power == 0)))
            spread = gain * np.sqrt(2 * power * memory / mass)
            factors = np.array([each[index] for each in (np.exp(-rate * half), spread, mass)])
            self._periods.append((index + first_row, factors, noisy))
            self._powers.append(gain**2 * ensemble.time_step * float(power.sum()))

    def at(self, step: int) -> tuple[Ints, Floats, Ints]:
        """The rows that it acts on, their decay, spread and mass, and the particles with noise."""
        return self._periods[step >= self.switch]

    def supplied(self, step: int) -> float:
        """The energy that the noise brings by this step, on average."""
        early = min(step, self.switch)
        return self._powers[0] * early + self._powers[1] * (step - early)


class HeatSupply:
    """The half steps of some realizations, with their noise for a block of steps at a time."""

    def __init__(self, half_steps: HalfSteps, realizations: Ints, gained: Floats) -> None:
        """`gained` is where a kernel gathers the rise of each one's m·v²."""
        self._half_steps = half_steps
        self._realizations = realizations
        self._gained = gained
        self._noise: noise.Noise | None = None
        self._noisy: Ints | None = None  # the particles that `_noise` was made for
        self._heat: Heat | None = None
        self.block_start = 0

    def at(self, step: int) -> Heat:
        """Steps are asked for in ascending order."""
        if self._heat and step < self._heat.stop:
            return self._heat
        half_steps = self._half_steps
        self.block_start = step
        rows, factors, noisy = half_steps.at(step)
        pairs = int(np.clip(_NOISE_AT_ONCE // max(len(noisy), 1), 1, _MOST_PAIRS))
        pairs = min(pairs, half_steps.pairs)
        if self._noise is None or noisy is not self._noisy:
            self._noisy = noisy
            self._noise = noise.Noise(half_steps.key, noisy, self._realizations, pairs)
        stop = 2 * (step // 2 + pairs)
        if step < half_steps.switch:
            stop = min(stop, half_steps.switch)
        self._heat = Heat(rows, factors, self._noise.at(step // 2), step // 2, stop, self._gained)
        return self._heat
