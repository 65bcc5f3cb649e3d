"""The error that MD's step causes in a long mean over time, between baths or in equilibrium.

Such a mean needs no phases, so its step can be long. Two things then limit it: the half steps at
the baths are of second order, and each hard collision makes a little heat.
benchmarks/steady_steps.py holds this estimate against a finer step.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hookechain.methods.md.integrator import DRIFTS, KICKS
from hookechain.model import Floats
from hookechain.model.frequency import LinearChain
from hookechain.model.problem import Problem

_STUB = 10  # particles
_DOUBLINGS = 22  # the stub runs for 2²² steps
_BLOWS_UP = 1.5  # in units of the longest step that resolves the collisions


class Stub(NamedTuple):
    """A short, uniform, harmonic chain with the real one's baths, and with the mass 1."""

    size: int
    bond: float
    ground: float
    walls: tuple[float, float]
    dampings: tuple[float, float]

    def settled(self, step: float, doublings: int) -> Floats:
        """The scheme's own mean temperatures and fluxes, between baths at 1 and 0."""
        size = self.size
        stretch = np.eye(size + 1, size) - np.eye(size + 1, size, -1)
        springs = np.r_[self.walls[0], np.full(size - 1, self.bond), self.walls[1]]
        pull = stretch.T @ (springs[:, None] * stretch) + self.ground * np.eye(size)
        decay = np.ones(2 * size)
        decay[[size, -1]] = np.exp(-step / 2 * np.array(self.dampings))
        flow = np.eye(2 * size)  # of (u, v)
        for kick, drift in zip(KICKS, DRIFTS, strict=True):
            flow[size:] -= kick * step * pull @ flow[:size]
            flow[:size] += drift * step * flow[size:]
        flow *= decay[:, None]
        covariance = (1 - decay[size] ** 2) * np.outer(flow[:, size], flow[:, size])
        covariance[size, size] += 1 - decay[size] ** 2
        flow *= decay
        for _ in range(doublings):
            covariance += flow @ covariance @ flow.T
            flow = flow @ flow
        force_by_velocity = self.bond * stretch[1:-1] @ covariance[:size, size:]
        flux = -(force_by_velocity.diagonal() + force_by_velocity.diagonal(1)) / 2
        return np.array([covariance.diagonal()[size:], np.append(flux, flux[-1])])


@lru_cache(maxsize=1024)
def _errors_of(stub: Stub, step: float) -> tuple[float, Floats]:
    """The largest in a temperature, and each bond's relative error in the flux."""
    with np.errstate(all="ignore"):  # the step may be too long for the stub
        found, truth = stub.settled(step, _DOUBLINGS), stub.settled(step / 8, _DOUBLINGS + 3)
        temperature, flux = np.nan_to_num(found - truth, nan=1.0).clip(-1, 1)
    # The real chain is longer. On random ones, that has raised the errors by up to these factors.
    scale = max(np.abs(truth[1]).max(), 1e-300)
    return 1.6 * float(np.abs(temperature).max()), 1.05 * flux[:-1] / scale


class SteadyError:
    def __init__(self, problem: Problem, typical: LinearChain) -> None:
        """`typical` is the chain with the stiffness that it has at the highest temperature."""
        self._problem, self._typical = problem, typical
        # The flux in a bond next to a bath has an error of its own, of about (ω·Δt)²/12. It hardly
        # counts in the mean flux, so a run that asks for that mean allows these two bonds more.
        self._outer_weight = 1 / 7 if "mean_flux" in problem.measured else 1.0
        self.resolving_step = math.inf if problem.chain.harmonic else self._resolving_step()

    @property
    def _rarest(self) -> float:
        """The energy of a realization's hardest collision, over the temperature."""
        phase = self._typical.top_frequency() * self._problem.duration
        return math.log(1 + self._problem.chain.size * phase)

    def _frequency_of_collision(self, hardness: float) -> float:
        """Of one with this energy over the temperature. One bond is that stiff at a time."""
        hard = self._problem.chain.stiffened(hardness * self._problem.peak_of_heat)
        return hard._replace(bonds=(hard.bonds + self._typical.bonds) / 2).top_frequency()

    def _resolving_step(self) -> float:
        """The longest that follows the collisions. A rarer and harder one may take fewer steps."""
        return min(
            min(1 + 0.09 * hardness, 2.4) / self._frequency_of_collision(hardness)
            for hardness in (1, 2, 4, 8, self._rarest)
        )

    def bias(self, step: float, of_waves: float) -> float:
        """As a share of a result's peak, with that of the waves in the bulk."""
        if step > _BLOWS_UP * self.resolving_step:
            return math.inf
        everywhere, in_outer_bond = self._at_baths(step)
        # These three are largest in different places, and have any sign.
        heat = self._of_collisions if self._problem.chain.has_bath else self._worst_drift
        everywhere = math.hypot(everywhere, of_waves, heat(step))
        return max(everywhere, self._outer_weight * in_outer_bond)

    def _of_collisions(self, step: float) -> float:
        """Their heat grows with the chain's length, while the flux that carries it off falls."""
        size = self._problem.chain.size
        rarity = math.exp(14 * (1 - self.resolving_step / step))
        return 2.5e-5 * max(size / 32, 1) ** 2 * rarity

    def _worst_drift(self, step: float) -> float:
        """With no bath, that heat gathers. This is of the unluckiest of very many realizations."""
        problem, usual = self._problem, self._typical.top_frequency()
        hardest = problem.chain.stiffened((self._rarest + 8) * problem.peak_of_heat).top_frequency()
        share = 16 / problem.chain.size
        by_hardest = 1.5e-3 * math.exp(10 * (hardest * step - 1.3)) * share
        by_usual = 1e-3 * math.exp(25 * (usual * step - 0.75)) * math.sqrt(share)
        # In a long chain, each is one of many that add up.
        gathering = usual * problem.duration * max(problem.chain.size / 128, 1) / 3e4
        return (by_hardest + by_usual) * max(gathering, 1)

    def _at_baths(self, step: float) -> tuple[float, float]:
        """In any result, and in the flux of a bond next to a bath."""
        chain = self._problem.chain
        everywhere, in_outer_bond = self._at_any_bath(step)
        stubs = self._stubs()
        if not stubs:
            return everywhere, in_outer_bond
        hot, cold = sorted((wall.temperature or 0.0 for wall in chain.walls), reverse=True)
        everywhere, in_outer_bond = (
            everywhere / 8,
            0.0,
        )  # since a stub's errors can cancel by chance
        for temperature, flux in (_errors_of(stub, step) for stub in stubs):
            middle = flux[len(flux) // 2]
            mean = middle + (flux - middle).sum() / (chain.size - 1)
            everywhere = max(everywhere, temperature * (1 - cold / hot), abs(middle), abs(mean))
            in_outer_bond = max(in_outer_bond, np.abs(flux).max())
        return float(everywhere), float(in_outer_bond)

    def _stubs(self) -> list[Stub]:
        """For a uniform chain between two baths: at rest, and as stiff as the heat makes it."""
        chain = self._problem.chain
        is_uniform = not any(np.ptp(chain.values(key)) for key in chain.differing_keys)
        if not (is_uniform and all(wall.temperature for wall in chain.walls)):
            return []
        mass = chain.at_end("mass")
        left, right = (wall.damping / mass for wall in chain.walls)
        found = []
        for linear in chain.stiffened(0.0), self._typical:
            first, bond, last = (float(each / mass) for each in linear.bonds[[0, 1, -1]])
            if bond > 0:
                ground = float(linear.ground[0] / mass)
                found.append(
                    Stub(min(chain.size, _STUB), bond, ground, (first, last), (left, right))
                )
        return found

    def _at_any_bath(self, step: float) -> tuple[float, float]:
        """The same by bounds that have held on random harmonic chains."""
        chain = self._problem.chain
        everywhere = in_outer_bond = 0.0
        for end, wall in zip((0, -1), chain.walls, strict=True):
            if wall.temperature:
                damping = step * wall.damping / chain.at_end("mass", end)
                phase = step * self._typical.frequency_at(end)
                of_bath = damping * (damping / 10 + phase / 20)
                everywhere = max(everywhere, of_bath + phase**2 / min(14 * (chain.size - 1), 100))
                in_outer_bond = max(in_outer_bond, of_bath + phase**2 / 7)
        return everywhere, in_outer_bond
