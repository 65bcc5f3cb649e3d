"""An ensemble of realizations: its settings, their checks, and the choice of engine."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainSerializer, WrapValidator, model_validator

from hookechain.errors import InputError, only_words
from hookechain.methods.md.integrator import stable_step
from hookechain.methods.md.support import MD, SUPERPOSITION
from hookechain.model import Floats
from hookechain.model.chain import Chain
from hookechain.model.local_state import Component, components_read
from hookechain.model.problem import Problem
from hookechain.model.times import is_multiple
from hookechain.model.value import Real, Value, Whole, as_it_is, remembered

SHORTEST_STEP = 1e-9

MAX_STEPS = 10**10
MAX_REMEMBERED = 2**24  # a batch then takes about 3 GB
# Beyond this the step no longer resolves the hardest bonds of an anharmonic chain.
MAX_ENERGY_DRIFT = 1e-3
_ON_THE_WAY = 10  # the error oscillates, so before the last time it may be so much larger
_POOR_CONDUCTOR = 0.05  # N times the share of a bath's power that passes through such a chain
_LONG_CHAIN = 20_000
_MANY_SAMPLES, _MANY_PERIODS = 50, 1000
MAX_RESPONSE = 250_000_000  # heated particles × points: 2 GB
# One multiply-add of the matrix product, in particle-steps of the kernel.
PRODUCT_COST = 0.08
BATCH_VALUES = 2**22  # drawn or recorded at once, unless the smallest batch needs more

Engine = Literal["auto", "direct", "superposition"]
Seed = Annotated[Whole, Field(ge=0, lt=2**64)]
Realizations = Annotated[Whole, Field(ge=2, le=10**10)]
_Step = Annotated[Real, Field(ge=SHORTEST_STEP)]


def is_mean_over_time(problem: Problem) -> bool:
    """Whether every result is one, of a chain that noise or chaos makes forget its start."""
    forgets_its_start = problem.noisy or not problem.chain.harmonic
    is_mean = problem.origins or (problem.has_heat and problem.average and not problem.history)
    return bool(is_mean and forgets_its_start and not problem.drives)


def allowed_bias(problem: Problem) -> float:
    """What `auto` allows, as a share of a result's peak."""
    if not problem.has_heat:
        return 1e-4
    return 3e-3 if is_mean_over_time(problem) else 1e-3


def is_steady_mean(problem: Problem) -> bool:
    """Whether every result is a long mean over the time of a chain that baths keep warm."""
    chain, average = problem.chain, problem.average
    if not (average and chain.has_bath) or problem.history or problem.source or problem.drives:
        return False
    return average.count > _MANY_SAMPLES and average.over * chain.top_frequency > _MANY_PERIODS


def _conducts(chain: Chain) -> bool:
    """Whether heat flows from one end to the other, and is lost nowhere else."""
    cold, hot = sorted(wall.temperature or 0.0 for wall in chain.walls)
    return cold < 0.8 * hot and all(wall.damping for wall in chain.walls) and not chain.friction


def _or_auto(step: Any, as_number: Callable[[Any], float]) -> Any:
    return step if isinstance(step, str) and step == "auto" else as_number(step)


if TYPE_CHECKING:
    TimeStep = float | Literal["auto"]
else:  # a union would give two messages for one mistake
    TimeStep = Annotated[_Step, WrapValidator(_or_auto), PlainSerializer(as_it_is)]


class Ensemble(Value):
    """All that a realization's trajectory depends on, but for its index."""

    problem: Problem
    name: str
    seed: Seed
    time_step: _Step
    # Whether no bit may depend on the last time, so that the run can be extended.
    keep_state: bool = False
    # Whether `auto` chose the step. That changes no bit, but holds the energy to auto's limit.
    auto_step: bool = False

    @model_validator(mode="after")
    @only_words
    def _check_step(self) -> Self:
        problem, step = self.problem, self.time_step
        if obstacle := MD.obstacle(problem):
            raise InputError(f"md does not apply: {obstacle}", "snapshots")
        for name, observable in problem.measured.items():
            if observable.statistic == "variance" and (problem.average or problem.origins):
                raise InputError(
                    f"MD finds {name} from all realizations at one instant, so it cannot average "
                    "it over time. Give `snapshots` as a range instead",
                    "observables",
                )
        if self.remembered_values > MAX_REMEMBERED:
            raise InputError(
                f"the longest lag needs a buffer of {self.remembered_values:,} numbers for each "
                f"realization, which would not fit in memory; the limit is {MAX_REMEMBERED:,}. "
                "Take a shorter lag, fewer particles or a longer `every`",
                "origins",
            )
        limit = stable_step(problem.chain)
        if step > limit:
            raise InputError(
                f"{step:g} is unstable for this chain's springs, masses and ends. "
                f"The limit is {limit:.3g}, and accuracy needs about a tenth of that or less",
                "time_step",
            )
        if self.steps > MAX_STEPS:
            raise InputError(f"{self.steps:,} steps; the limit is {MAX_STEPS:,}", "time_step")
        for key, time in problem.sampled_intervals:
            if not is_multiple(time, step):
                below = math.floor(time / step) * step
                raise InputError(
                    f"{time!r} is no multiple of time_step = {step!r}. Change the step, or take "
                    f"{below:.12g} or {below + step:.12g}",
                    key,
                )
        return self

    def drift_limits(self, passed_through: Floats, is_over: bool) -> Floats:
        """On the error of each realization's energy, as a share of all that came in.

        Between unlike baths, the integrator's heat must also be small beside the heat that has
        passed through the chain. An eighth of their ratio is the error of the temperature.
        """
        problem = self.problem
        limit = math.inf if problem.chain.harmonic else MAX_ENERGY_DRIFT
        if self.auto_step:
            limit = min(allowed_bias(problem), MAX_ENERGY_DRIFT)
        if problem.origins and limit < math.inf:  # among very many, one has a hard collision
            limit = allowed_bias(problem)
        limits = np.full(len(passed_through), limit if is_over else _ON_THE_WAY * limit)
        if is_over and self.auto_step and is_steady_mean(problem) and _conducts(problem.chain):
            # In one realization, little may have passed by chance.
            least = _POOR_CONDUCTOR / problem.chain.size
            limits = np.fmin(limits, 8 * allowed_bias(problem) * np.fmax(passed_through, least))
        return limits

    @property
    def moves(self) -> bool:
        """Whether the displacements are followed, and not only the stretches."""
        return self.problem.chain.onsite_law is not None or "u" in self.problem.variables

    @property
    def skips_rest(self) -> bool:
        """Whether the particles that no wave has reached stay exactly at rest, and are skipped."""
        problem, chain = self.problem, self.problem.chain
        is_pulse = problem.only_kicked and not (problem.noisy or chain.friction)
        return is_pulse and chain.bond is None and not self.moves

    @property
    def smallest_batch(self) -> int:
        """It fills whole vectors on any CPU, so that its sums do not depend on the CPU.

        A very long chain with a formula is costly, and has few realizations. Taken singly, these
        keep more threads busy.
        """
        chain = self.problem.chain
        return 1 if (chain.bond or chain.onsite) and chain.size > _LONG_CHAIN else 8

    @property
    def is_one_trajectory(self) -> bool:
        """With no heat, one realization stands for all, unless each must keep its state."""
        return not (self.problem.has_heat or self.keep_state)

    @property
    def remembered_values(self) -> int:
        """With origins, those of the correlations' samples within the longest lag."""
        problem = self.problem
        correlated = (each for each in problem.measured.values() if each.is_correlation)
        width = sum(1 if each.level else problem.chain.size for each in correlated)
        return width * round(problem.last_wanted / problem.origins.every) if problem.origins else 0

    @property
    def bytes_of_buffer(self) -> int:
        """For a batch, with the copies that its Fourier transforms make."""
        return 8 * self.remembered_values * (2 * self.smallest_batch + 10)

    @property
    def step_of_kept_states(self) -> int:
        """With origins it is the last step that any larger `over` takes in the same way."""
        origins = self.problem.origins
        return round((origins.over - origins.every) / self.time_step) if origins else self.steps

    @property
    def steps(self) -> int:
        return round(self.problem.duration / self.time_step)

    @property
    def kicks(self) -> int:
        """The number of heated particles, at most."""
        profile = self.problem.profile
        return len(self.problem.heated) * (2 if profile and profile.mirrored else 1)

    @property
    def particle_steps(self) -> int:
        """The work of one trajectory, with nothing skipped."""
        return self.problem.chain.size * self.steps

    @remembered
    def parts(self) -> tuple[Component, ...]:
        """What is recorded of the state at each point."""
        local = (each for each in self.problem.measured.values() if each.is_local)
        return components_read(self.problem.chain, (n for each in local for n in each.variables))

    @property
    def records(self) -> int:
        """How many numbers are taken from a trajectory."""
        return self.problem.points * len(self.parts)

    @property
    def batch_values(self) -> int:
        """An eighth of the numbers that a batch of realizations draws or records, at most."""
        return max(self.records, self.kicks, BATCH_VALUES // 8)

    @remembered
    @only_words
    def obstacle(self) -> str | None:
        """Why superposition is invalid, or None if it is valid."""
        if obstacle := SUPERPOSITION.obstacle(self.problem):
            return obstacle
        if missing := SUPERPOSITION.left_out(self.problem):
            return f"superposition would have to store the whole chain for {missing[0]}"
        if self.responses > MAX_RESPONSE:
            return (
                f"superposition would store {self.responses:,} responses (limit {MAX_RESPONSE:,})"
            )
        return None

    @property
    def responses(self) -> int:
        return self.kicks * self.records

    def engine_for(self, engine: Engine, realizations: int) -> str:
        """Resolve `auto` for this many realizations; refuse superposition where it is invalid."""
        if engine == "superposition" and self.obstacle:
            raise InputError(f"{self.obstacle}; use direct or auto", "engine")
        if engine != "auto":
            return engine
        short_cut = self.kicks * self.particle_steps + PRODUCT_COST * realizations * self.responses
        cheaper = short_cut < realizations * self.particle_steps
        return "superposition" if cheaper and not self.obstacle else "direct"
