"""An ensemble of realizations: its settings, their checks, and the choice of engine."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hookechain.errors import InputError, only_words
from hookechain.md.integrator import DAMPING_LIMIT, STABILITY_LIMIT
from hookechain.md.method import MD, SUPERPOSITION
from hookechain.model.observables import Part, parts_read
from hookechain.model.problem import Problem, is_multiple
from hookechain.model.value import Real, Value, Whole

MAX_STEPS = 10**10
MAX_RESPONSE = 250_000_000  # heated particles × points: 2 GB
# One multiply-add of the matrix product, in particle-steps of the kernel.
PRODUCT_COST = 0.08
BATCH_VALUES = 2**22  # drawn or recorded at once, unless the smallest batch needs more

Engine = Literal["auto", "direct", "superposition"]
Seed = Annotated[Whole, Field(ge=0, lt=2**64)]
Realizations = Annotated[Whole, Field(ge=2, le=10**10)]
TimeStep = Annotated[Real, Field(ge=1e-9)]


class Ensemble(Value):
    """All that a realization's trajectory depends on, but for its index."""

    problem: Problem
    name: str
    seed: Seed
    time_step: TimeStep
    # Whether no bit may depend on the last time, so that the run can be extended.
    keep_state: bool = False

    @model_validator(mode="after")
    @only_words
    def _check_step(self) -> Self:
        problem, step = self.problem, self.time_step
        if obstacle := MD.obstacle(problem):
            raise InputError(f"md does not apply: {obstacle}", "snapshots")
        limit = STABILITY_LIMIT / problem.chain.hot_frequency(0.0)
        if rate := problem.chain.damping_rate:
            limit = min(limit, DAMPING_LIMIT / rate)
        if step > limit:
            raise InputError(
                f"{step:g} is unstable for this chain's springs, masses and ends. "
                f"The limit is {limit:.3g}, and accuracy needs about a tenth of that or less",
                "time_step",
            )
        if self.steps > MAX_STEPS:
            raise InputError(f"{self.steps:,} steps; the limit is {MAX_STEPS:,}", "time_step")
        times = [("snapshots", time) for time in problem.snapshots]
        if problem.average:
            times.append(("average.every", problem.average.every))
        if problem.source and (problem.source.until or math.inf) < problem.duration:
            times.append(("source.until", problem.source.until or 0.0))
        if problem.history:
            times.append(("history.every", problem.history.every))
            times.append(("history", problem.history.last))
        for key, time in times:
            if not is_multiple(time, step):
                raise InputError(
                    f"{time!r} is no multiple of time_step = {step!r}; change one of them", key
                )
        return self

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

    @property
    def parts(self) -> tuple[Part, ...]:
        """What is recorded of the state at each point."""
        return parts_read(self.problem.chain, self.problem.observables)

    @property
    def records(self) -> int:
        """How many numbers are taken from a trajectory."""
        return self.problem.points * len(self.parts)

    @property
    def batch_values(self) -> int:
        """An eighth of the numbers that a batch of realizations draws or records, at most."""
        return max(self.records, self.kicks, BATCH_VALUES // 8)

    @property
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
