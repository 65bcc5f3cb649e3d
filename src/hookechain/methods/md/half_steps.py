"""Friction, dashpots and noise, as the numbers that a stepper needs."""

import math

import numpy as np

from hookechain.methods.md.driving import Driving
from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.kernels import noise
from hookechain.methods.md.kernels.driver import NEVER
from hookechain.methods.md.kernels.stage import Block
from hookechain.model import Floats, Ints, heating
from hookechain.model.chain import Chain

# Noise is made for so many particles × pairs of steps at once, and for so many pairs at most.
_NOISE_AT_ONCE, _MOST_PAIRS = 2**14, 2**12


def check_block(block: Block, step: int, lanes: int, size: int, driven: bool) -> None:
    """A kernel checks no index. So do that here, for the steps from this one to the block's end."""
    _, pairs, noisy, noise_lanes = block.noise.shape
    covers_steps = 2 * block.first_pair <= step < block.stop <= 2 * (block.first_pair + pairs)
    covers_particles = noisy <= len(block.particles) == block.factors.shape[1]
    is_inside = block.particles.max(initial=0) < size
    is_in_drives = block.first_step <= step and block.stop <= block.first_step + len(block.drives)
    if driven and not is_in_drives:
        raise IndexError(f"the drives do not fit the steps {step} to {block.stop}")
    if not (
        (covers_steps or not noisy) and covers_particles and is_inside and noise_lanes == lanes
    ):
        raise IndexError(f"the noise does not fit the steps {step} to {block.stop}")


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

    def __init__(self, ensemble: Ensemble, mass: Floats) -> None:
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
        self.switch = round(until / ensemble.time_step) if is_cut_short else NEVER

        # A short run needs no more noise than this. A round number splits into even blocks.
        self.pairs = 64 * (ensemble.steps // 128 + 1)
        self._periods = []
        self._powers = []
        for supplies in problem.supplies, lasting:
            power = heating.power(supplies, chain.size)
            noisy = np.flatnonzero(power)
            index = np.append(noisy, np.flatnonzero((rate > 0) & (power == 0)))
            spread = np.sqrt(2 * power * memory / mass)
            factors = np.array([each[index] for each in (np.exp(-rate * half), spread, mass)])
            self._periods.append((index, factors, noisy))
            self._powers.append(ensemble.time_step * float(power.sum()))

    def at(self, step: int) -> tuple[Ints, Floats, Ints]:
        """The particles that it acts on, their decay, spread and mass, and those with noise."""
        return self._periods[step >= self.switch]

    def supplied(self, step: int) -> float:
        """The energy that the noise brings by this step, on average."""
        early = min(step, self.switch)
        return self._powers[0] * early + self._powers[1] * (step - early)


class Blocks:
    """What acts on some realizations from outside, for a block of steps at a time."""

    def __init__(self, half_steps: HalfSteps, driving: Driving | None, realizations: Ints) -> None:
        self._half_steps, self._driving = half_steps, driving
        self._realizations = realizations
        self._noise: noise.Noise | None = None
        self._noisy: Ints | None = None  # the particles that `_noise` was made for
        self._block: Block | None = None

    def at(self, step: int) -> Block:
        """Steps are asked for in ascending order."""
        if self._block and step < self._block.stop:
            return self._block
        half_steps = self._half_steps
        particles, factors, noisy = half_steps.at(step)
        if len(noisy):
            pairs = min(max(_NOISE_AT_ONCE // len(noisy), 1), _MOST_PAIRS, half_steps.pairs)
            if self._noise is None or noisy is not self._noisy:
                self._noisy = noisy
                self._noise = noise.Noise(half_steps.key, noisy, self._realizations, pairs)
            numbers, stop = self._noise.at(step // 2), 2 * (step // 2 + pairs)
        else:
            numbers, stop = np.empty((4, 0, 0, len(self._realizations)), np.float32), NEVER
        if step < half_steps.switch:
            stop = min(stop, half_steps.switch)
        drives, first = np.empty((1, 4, 2, 0)), 0
        if self._driving:
            first = step - step % self._driving.steps_at_once
            drives = self._driving.block(first)
            stop = min(stop, first + len(drives))
        self._block = Block(particles, factors, numbers, step // 2, drives, first, stop)
        return self._block
