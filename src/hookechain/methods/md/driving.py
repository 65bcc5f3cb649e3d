"""The drives of the ends, as the numbers that a kernel needs in each stage of a step.

A stage's time comes from the step's number, so it does not matter where a run was stopped.
"""

from functools import lru_cache

import numpy as np

from hookechain.errors import RunError
from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.integrator import DRIFTS, KICKS
from hookechain.methods.md.kernels import stage
from hookechain.model import Floats
from hookechain.model.ends import End

_STEPS_AT_ONCE, _KEPT_BLOCKS = 2**12, 32
_SIMPSON = np.array([1, 4, 1]) / 6
_EDGES = np.append(np.cumsum([0, *DRIFTS[:-1]]), 1.0)  # of the drifts, as shares of a step
_SHARES = np.interp(np.arange(9) / 2, np.arange(5), _EDGES)  # with their middles


class Driving:
    def __init__(self, ensemble: Ensemble) -> None:
        self._ensemble = ensemble
        self.steps_at_once = min(_STEPS_AT_ONCE, ensemble.steps + 1)
        # All the realizations of a job take the same numbers.
        self.block = lru_cache(maxsize=_KEPT_BLOCKS)(self._block)

    def _block(self, first: int) -> Floats:
        """[step - first, stage, end, column]. See kernels/stage.py for the columns."""
        ensemble, chain = self._ensemble, self._ensemble.problem.chain
        steps = np.arange(first, min(first + self.steps_at_once, ensemble.steps))
        times = np.add.outer(_SHARES, steps) * ensemble.time_step
        table = np.zeros((self.steps_at_once, 4, 2, 6))
        for drive in ensemble.problem.drives:
            values = drive.at(times, drive.kind == "wall")
            if not (is_finite := np.isfinite(values).all(axis=0)).all():
                raise RunError(f"{drive.key} is not finite at t = {times[~is_finite].min():g}.")
            end = chain.at_end("mass", drive.end), chain.walls[drive.end]
            add = self._of_force if drive.kind == "force" else self._of_wall
            for column, numbers in add(*end, drive.end, *values).items():
                table[: len(steps), :, drive.end, column] += numbers.T
        return table

    def _over_drifts(self, values: Floats, rate: float = 0.0) -> Floats:
        """The integral over each drift of these values, times the decay at this rate."""
        spans = self._ensemble.time_step * np.array(DRIFTS)[:, None]
        weights = spans * _SIMPSON * np.exp(-rate * spans * [0, 0.5, 1])
        return sum((weights[:, [i]] * values[i::2][:4] for i in range(3)), np.zeros(1))

    def _of_force(self, mass: float, wall: End, end: int, force: Floats) -> dict[int, Floats]:
        """Its work is taken in the drift. In the kick that would be of third order."""
        rate = 0.0 if wall.temperature else wall.damping / mass  # a cold dashpot acts in the drift
        by_v = self._over_drifts(force, rate)
        push = self._kicks / mass * force[:-1:2]
        return {stage.PUSH: push, stage.WORK_BY_V: by_v, stage.FED_BY_V: by_v}

    def _of_wall(
        self, mass: float, wall: End, end: int, place: Floats, velocity: Floats
    ) -> dict[int, Floats]:
        """It stretches the spring. Through the dashpot it is one more force, of γ·velocity."""
        spans = self._ensemble.time_step * np.array(DRIFTS)[:, None]
        found = {
            stage.WALL_VELOCITY: np.diff(place[::2], axis=0) / spans,
            stage.BY_TENSION: (1 if end else -1) * self._kicks * velocity[:-1:2],
        }
        if wall.damping:
            found |= self._of_force(mass, wall, end, wall.damping * velocity)
            found[stage.WORK_BY_V] = -found[stage.FED_BY_V]
            found[stage.WORK_ALONE] = wall.damping * self._over_drifts(velocity**2)
        return found

    @property
    def _kicks(self) -> Floats:
        return np.asarray(self._ensemble.time_step * np.array(KICKS)[:, None])
