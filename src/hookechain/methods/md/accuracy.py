"""How much error MD's time step causes, as estimated from the settings alone.

The factors here are those that benchmarks/time_steps.py finds on random problems, rounded up.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import scipy

from hookechain.methods.md.ensemble import is_steady_mean
from hookechain.methods.md.integrator import (
    DRIFTS,
    KICKS,
    STABILITY_LIMIT,
    velocity_error,
)
from hookechain.methods.md.steady_error import SteadyError
from hookechain.model import lattice
from hookechain.model.drive import energy_near
from hookechain.model.problem import Problem
from hookechain.model.stiffening import energy_above_rest

_velocity_error = lru_cache(maxsize=256)(velocity_error)
_FADED = 14.0  # so many times a factor e leave a millionth of the heat, whose errors count no more


@lru_cache(maxsize=256)
def _dashpot_error(wall: float, bond: float, damping: float) -> float:
    """What one step gets wrong at a dashpot, in the energy norm, on a stub of a chain.

    The arguments are K/m, c/m and γ/m, in units of the step. The true flow never gains energy, so
    these errors add up at worst.
    """
    size = 6
    springs = np.r_[wall, np.full(size - 1, bond)]
    pull = np.sqrt(springs)[:, None] * (np.eye(size) - np.eye(size, k=-1))
    kick, drift = np.zeros((2, 2 * size, 2 * size))
    kick[size:, :size] = -pull.T
    drift[:size, size:] = pull
    drift[size, size] = -damping
    scheme = np.eye(2 * size)
    for b, a in zip(KICKS, DRIFTS, strict=True):
        scheme = scipy.linalg.expm(a * drift) @ scipy.linalg.expm(b * kick) @ scheme
    return float(np.linalg.norm(scheme - scipy.linalg.expm(kick + drift), 2))


def _motion_energy(problem: Problem) -> float:
    """The most that the motion gives to one particle or one bond."""
    if not problem.motion:
        return 0.0
    chain = problem.chain
    u, v = problem.motion.arrays(chain)
    kinetic = lattice.masses_and_springs(chain)[0] * v**2 / 2
    stretches = lattice.stretches(chain, u, np.zeros(2))
    by_law = energy_above_rest(chain.bond_law, stretches, lattice.bond_constants(chain))
    energies = [kinetic, np.where(lattice.follows_bond_law(chain), by_law, 0.0)]
    energies.append(lattice.bonds(chain)[[0, -1]] * stretches[[0, -1]] ** 2 / 2 * (not chain.ring))
    if law := chain.onsite_law:
        energies.append(energy_above_rest(law, u, lattice.constants(chain, law.constants)))
    return float(sum(np.abs(np.nan_to_num(each)).max() for each in energies))


def _driven_energy(problem: Problem) -> tuple[float, float]:
    """What the drives give to one particle or bond, and the temperature to which they add up."""
    chain = problem.chain
    energy = problem.energy_of_drives
    for drive in problem.drives:
        if drive.kind == "wall" and chain.bonded_walls[drive.end]:
            # A quick wall leaves the chain behind, and its own bond takes all of its way.
            stretch = math.sqrt(
                energy_near(drive, chain, problem.duration) / chain.at_end("stiffness", drive.end)
            )
            stretch = min(stretch, drive.scales(problem.duration).largest[0])
            constants = lattice.bond_constants(chain)[:, drive.end]
            energies = energy_above_rest(chain.bond_law, np.array([-stretch, stretch]), constants)
            energy += float(np.nan_to_num(energies).max())
    kept = min(problem.duration, 1 / chain.friction) if chain.friction else problem.duration
    crossings = kept * chain.sound_speed / chain.size
    return energy, energy * (min(crossings, 1.0) if chain.damping_rate else crossings)


class StepError:
    """The errors of one problem, as functions of the step."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        chain = problem.chain
        # A flux can be a hundredth of its own fluctuation, which magnifies every error.
        self._has_flux = "flux" in problem.variables
        self._stiffened = chain.stiffened(0.0)
        self._frequency = chain.top_frequency
        self._collision_frequency = 0.0
        if not chain.harmonic:
            of_drives, heated = _driven_energy(problem)
            heat, motion = problem.peak_of_heat + heated, _motion_energy(problem) + of_drives
            self._stiffened = chain.stiffened(heat / 2 + 2 * motion)
            self._frequency = self._stiffened.top_frequency()
            # The more collisions a run has, the harder is its hardest.
            collisions = 1 + chain.size * self._frequency * problem.duration
            hardest = heat * (8 + math.log(collisions)) + 6 * motion
            self._collision_frequency = chain.stiffened(hardest).top_frequency()
        laws = filter(None, (chain.bond_law, chain.onsite_law))
        is_smooth = not any(law.has_kinks for law in laws)
        is_chaotic_mean = problem.origins is not None and not chain.harmonic
        is_steady = (
            (is_steady_mean(problem) or is_chaotic_mean) and is_smooth and not problem.motion
        )
        self.steady = SteadyError(problem, self._stiffened) if is_steady else None

    # What a run is likely to show at most. The choice of a step goes by this.

    @property
    def longest_step(self) -> float:
        """Whatever its bias, a longer one might not get through the hardest collision."""
        return self.steady.resolving_step if self.steady else math.inf

    def bias(self, step: float) -> float:
        """By what share of its peak the step can put a result out."""
        problem = self._problem
        if not (problem.duration and (self._frequency or problem.drives)):
            return 0.0
        fastest = (
            self._frequency if self.steady else max(self._frequency, self._collision_frequency)
        )
        if fastest * step > STABILITY_LIMIT:
            return math.inf
        # A temperature is a sum of squares. Other results can be small differences of large terms.
        sensitivity = 100 if self._has_flux else 10 if problem.observables or problem.moved else 3
        friction = problem.chain.friction or 0.0
        # Under strong friction a particle creeps, and both the size and the rate of that creep
        # are off by (η·Δt)²/12.
        of_friction = friction * (friction / 6 + self._frequency / 7) * step**2
        of_dashpots = sum(
            error * min(problem.duration / step, _FADED / loss) / 10
            for error, loss in self._at_dashpots(step)
        )
        of_shape, of_phase, lifetime = self._of_phases(step)
        if self.steady and problem.origins:
            # Only a correlation along the chain has phases, and only within a lag.
            has_phases = any(e.is_correlation and not e.level for e in problem.measured.values())
            return self.steady.bias(step, 2 * of_shape + 3 * of_phase * has_phases)
        if self.steady and problem.average:
            # The waves from the baths have all phases. A pulse's count for as long as they last.
            of_phase *= min(lifetime / problem.average.over, 1.0)
            return self.steady.bias(
                step, of_shape + sensitivity * (of_phase + of_friction + of_dashpots)
            )
        of_waves = of_shape + of_phase + of_friction + of_dashpots + self._of_drives(step)
        return sensitivity * of_waves + self._of_supplies(step) + self._of_collisions(step)

    def _of_phases(self, step: float) -> tuple[float, float, float]:
        """The fastest wave's error in size and speed, in its phase, and for how long it has one."""
        problem = self._problem
        chain = problem.chain
        lifetime = problem.last_wanted if problem.profile or problem.moved else 0.0
        if chain.friction:
            lifetime = min(lifetime, _FADED / chain.friction)
        if problem.has_heat and self._frequency > chain.top_frequency:
            # Each realization has its own amplitudes, and so its own frequencies.
            lifetime = min(lifetime, 100 / (self._frequency - chain.top_frequency))
        phase = max(self._frequency * step, 1e-30)
        wobble, slip = _velocity_error(phase)
        return wobble + _speed_error(slip, phase), slip * lifetime / step, lifetime

    def _of_drives(self, step: float) -> float:
        """The stages sum a drive up as a quadrature does, which a kink makes of lower order."""
        problem, chain = self._problem, self._problem.chain
        error = 0.0
        for drive in problem.drives:
            frequency = max(drive.scales(problem.duration).frequency, self._frequency)
            phase = frequency * step
            error += phase**4 / 100
            if drive.formula.has_kinks:
                error += phase / 50 if drive.kind == "wall" else phase**2 / 10
            # Friction and a bath act in the half steps, which are of second order.
            rate = (chain.friction or 0.0) + chain.damping_rate * chain.has_bath
            error += rate * step * (phase + rate * step) / 7
        return error

    def _of_supplies(self, step: float) -> float:
        """The half steps of noise are of second order, and their error does not add up."""
        problem = self._problem
        chain = problem.chain
        of_baths = of_source = 0.0
        for end, wall in zip((0, -1), chain.walls, strict=True):
            if wall.temperature:
                damping = wall.damping / chain.at_end("mass", end) + (chain.friction or 0.0)
                frequency = self._stiffened.frequency_at(end)
                of_baths = max(of_baths, (damping**2 / 4 + frequency**2 / 3) * step**2)
        if problem.source:
            rate = self._frequency + chain.fastest_damping
            # In the temperature, only the last moments of the heat's whole age are in error.
            ageing = 1 / min(problem.duration, problem.source.until or math.inf)
            share = 1.0 if problem.observables else 4 * (ageing + chain.fastest_damping) / rate
            of_source = min(share, 1.0) * (rate * step) ** 2 / 5
            of_source *= 4 if self._has_flux else 1
        return of_baths + of_source

    def _of_collisions(self, step: float) -> float:
        """Each hard collision changes the energy a little, and with no bath that adds up."""
        phase = self._collision_frequency * step
        return 1e-3 * phase**6 * math.sqrt(1 + self._frequency * self._problem.duration / 1000)

    def _at_dashpots(self, step: float) -> Iterator[tuple[float, float]]:
        """For each cold dashpot, the error of a step and the share of the energy that it takes."""
        chain = self._problem.chain
        for end, wall in zip((0, -1), chain.walls, strict=True):
            if wall.damping and not wall.temperature:  # a bath acts in the half steps
                mass = chain.at_end("mass", end)
                phase = self._stiffened.frequency_at(end) * step
                damping = wall.damping / mass * step
                error = _dashpot_error(wall.spring / mass * step**2, phase**2 / 3, damping)
                yield error, min(damping, phase**2 / damping) or damping

    # What no point of a harmonic chain can exceed. The check of MD must allow this much.

    def of_waves(self, step: float) -> tuple[float, float]:
        """(a, b) such that after k steps no wave is off by more than a + b·k of its amplitude."""
        wobble, slip = _velocity_error(self._frequency * step)
        return wobble + self._of_drives(step), slip + sum(
            error for error, _ in self._at_dashpots(step)
        )

    def of_splitting(self, step: float) -> float:
        """The share of sqrt(T) that the half steps of friction and noise can get wrong."""
        problem = self._problem
        rate = self._frequency + problem.chain.fastest_damping
        if problem.source:
            return (rate * step) ** 2 / 5
        return (rate * step) ** 2 / 10 if problem.noisy or problem.chain.friction else 0.0

    def of_noise(self, step: float) -> float:
        """The same for the heat of sources and baths. It has all phases, so only speeds matter."""
        wobble, slip = self.of_waves(step)
        return wobble + _speed_error(slip, self._frequency * step) if self._problem.noisy else 0.0


def _speed_error(slip: float, phase: float) -> float:
    """A wave's relative error in speed, since its slip goes as the fifth power of its frequency."""
    return 5 * slip / phase
