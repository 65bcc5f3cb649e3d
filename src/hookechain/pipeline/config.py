"""The config's schema, and the experiments that it resolves to."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

from pydantic import Field, field_validator

from hookechain.errors import InputError
from hookechain.jobs.spec import Settings, encode_problem
from hookechain.md.ensemble import Engine, Ensemble, Realizations, Seed, TimeStep
from hookechain.model.problem import AS_SET, METHODS, Method, Problem
from hookechain.model.profile import Table
from hookechain.model.value import ONE_OR_MANY, Real, Value, Whole, suggestion, validated

MAX_SHARDS = 50_000
STUDY_PREFIX = "study-"
NAME_PATTERN = r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}"

ShardSize = Annotated[Whole, Field(ge=1)]


class ExperimentConfig(Problem):
    """One entry under `experiments`. A setting left out comes from the top level."""

    methods: Annotated[tuple[Method, ...], ONE_OR_MANY, Field(min_length=1), AS_SET] | None = None
    realizations: Realizations | None = None
    shard_size: ShardSize | None = None
    time_step: TimeStep | None = None
    engine: Engine | None = None


class OpenQuestions(Value):
    """The sizes of the study of nonlinearity, the only costly one."""

    betas: Annotated[
        tuple[Annotated[Real, Field(gt=0)], ...], ONE_OR_MANY, Field(min_length=1), AS_SET
    ] = (0.1, 0.5, 2.0, 8.0)
    times: Annotated[
        tuple[Annotated[Real, Field(ge=100)], ...], ONE_OR_MANY, Field(min_length=1), AS_SET
    ] = (100.0, 150.0, 200.0, 300.0, 400.0)
    realizations: Realizations | None = None
    shard_size: ShardSize = 2500
    time_step: TimeStep = 0.05


class Config(Value):
    """The whole config."""

    seed: Seed = 1
    realizations: Realizations = 100_000
    shard_size: ShardSize = 12_500
    time_step: TimeStep = 0.01
    engine: Engine = "auto"
    audit_realizations: Whole = Field(default=256, ge=0, le=10**6)
    only: Annotated[tuple[str, ...], ONE_OR_MANY] = ()
    experiments: dict[str, ExperimentConfig] = Field(default_factory=dict)
    open_questions: OpenQuestions = OpenQuestions()

    @field_validator("experiments", mode="before")
    @classmethod
    def _check_names(cls, experiments: Any) -> Any:
        folders: dict[str, str] = {}
        for name in experiments if isinstance(experiments, dict) else ():
            if not isinstance(name, str):
                raise InputError(
                    "put this name in quotes: YAML does not read it as text", str(name)
                )
            if not re.fullmatch(NAME_PATTERN, name) or name.endswith("."):
                raise InputError(
                    "not a safe folder name: use up to 64 ASCII letters, digits, '_', '-' and "
                    "'.', with a letter or digit first and no '.' last",
                    repr(name),
                )
            if name.lower().startswith(STUDY_PREFIX):
                raise InputError(f"names that start with '{STUDY_PREFIX}' are reserved", name)
            if (twin := folders.setdefault(name.lower(), name)) != name:
                raise InputError(f"shares a folder with '{twin}' where case is ignored", name)
        return experiments


@dataclass(frozen=True)
class Experiment:
    """An experiment with every default filled in. Without MD it has no ensemble."""

    name: str
    problem: Problem
    methods: tuple[str, ...]
    ensemble: Ensemble | None
    realizations: int
    shard_size: int
    engine: Engine
    audit_realizations: int
    notes: tuple[str, ...]

    @property
    def md(self) -> Ensemble:
        if self.ensemble is None:
            raise InputError(f"{self.name}: md is not among its methods")
        return self.ensemble

    def solvable(self, method: str) -> Problem:
        if obstacle := self.problem.obstacle(method):
            raise InputError(f"{self.name}: {method} does not apply: {obstacle}")
        return self.problem

    @property
    def shards(self) -> int:
        return -(-self.realizations // self.shard_size) if self.ensemble else 0

    @property
    def map(self) -> str:
        """The table that the space-time map is drawn from."""
        return "md_map" if self.problem.obstacle("exact") else "exact_map"

    @property
    def superposed(self) -> bool:
        """Whether any shard takes the short cut."""
        if self.ensemble is None:
            return False
        return self.ensemble.engine_for(self.engine, self.realizations) == "superposition"

    @property
    def audited(self) -> int:
        """How many realizations are stepped to check that short cut."""
        return self.audit_realizations if self.superposed else 0

    @cached_property
    def settings(self) -> Settings:
        """All that a job of this experiment may be told."""
        common = {"name": self.name, "problem": encode_problem(self.problem)}
        if self.ensemble is None:
            return common
        sampling = {key: getattr(self, key) for key in ("realizations", "shard_size", "engine")}
        return common | sampling | self.ensemble.model_dump(include={"seed", "time_step"})

    def shard(self, index: str) -> Settings:
        """One shard's range and engine.

        `auto` is resolved for the shard's own end, so asking for more realizations never changes
        a finished shard's engine.
        """
        start = int(index) * self.shard_size
        stop = min(start + self.shard_size, self.realizations)
        if start >= stop:
            raise InputError(f"{self.name} has no shard {index} under this config")
        return {"start": start, "stop": stop, "engine": self.md.engine_for(self.engine, stop)}


def resolve(config: Config, name: str, entry: ExperimentConfig, key: str) -> Experiment:
    """Fill in an entry's defaults and check what depends on them. `key` is its path."""
    problem = Problem(**{field: getattr(entry, field) for field in Problem.model_fields})
    methods, notes = [], []
    for method in METHODS:
        obstacle = problem.obstacle(method)
        if entry.methods is not None and method not in entry.methods:
            continue
        if obstacle is None:
            methods.append(method)
        elif entry.methods is None:
            notes.append(f"{name}: {method} is left out: {obstacle}.")
        else:
            raise InputError(f"{method} does not apply: {obstacle}", f"{key}.methods")
    if isinstance(problem.profile, Table) and problem.profile.file:
        notes.append(f"{name}: read {problem.profile.file}: {problem.profile.summary}.")
    notes += (f"Warning: {name}: {warning}." for warning in problem.warnings())

    realizations = entry.realizations or config.realizations
    shard_size, engine = entry.shard_size or config.shard_size, entry.engine or config.engine
    ensemble = None
    if "md" in methods:
        step = entry.time_step or config.time_step
        settings = {"problem": problem, "name": name, "seed": config.seed, "time_step": step}
        ensemble = validated(Ensemble, settings, key)
        try:
            ensemble.engine_for(engine, realizations)
        except InputError as error:
            raise InputError(error.message, f"{key}.{error.key}") from None
    sampling = ensemble, realizations, shard_size, engine, config.audit_realizations
    experiment = Experiment(name, problem, tuple(methods), *sampling, tuple(notes))
    if experiment.shards > MAX_SHARDS:
        raise InputError(
            f"{realizations:,} realizations make {experiment.shards:,} shards of {shard_size:,}; "
            f"the limit is {MAX_SHARDS:,} shards",
            f"{key}.shard_size",
        )
    return experiment


def selected_experiments(config: Config) -> dict[str, Experiment]:
    """The experiments to build, by name."""
    if not config.experiments:
        raise InputError("there is none to run", "experiments")
    for name in config.only:
        if name not in config.experiments:
            hint = suggestion(name, config.experiments)
            raise InputError(f"there is no experiment '{name}'; {hint}", "only")
    return {
        name: resolve(config, name, config.experiments[name], f"experiments.{name}")
        for name in sorted(set(config.only or config.experiments))
    }
