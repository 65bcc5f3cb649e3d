"""An experiment with every default filled in."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from hookechain.config.schema import MAX_SHARDS, Config, ExperimentConfig
from hookechain.errors import InputError
from hookechain.inputs.table_file import shown_name
from hookechain.jobs import memory
from hookechain.methods.md.ensemble import Engine, Ensemble
from hookechain.methods.md.time_step import PAPER_STEP, ensemble_with, warnings_of
from hookechain.methods.registry import METHODS
from hookechain.model import doubts
from hookechain.model.problem import Problem
from hookechain.pages.quantities import Picture, picture_of
from hookechain.store.spec import Settings, encode_problem


@dataclass(frozen=True, eq=False)
class Experiment:
    """Without MD it has no ensemble. The `name` in its settings is that of its random stream."""

    name: str
    problem: Problem
    methods: tuple[str, ...]
    ensemble: Ensemble | None
    realizations: int
    shard_size: int
    engine: Engine
    audit_realizations: int
    notes: tuple[str, ...]
    values: dict[str, Any] = field(default_factory=dict)  # of a sweep's keys, in one of its cases
    keep_state: bool = False

    @property
    def md(self) -> Ensemble:
        if self.ensemble is None:
            raise InputError(f"{self.name}: md is not among its methods")
        return self.ensemble

    def solvable(self, method: str) -> Problem:
        if obstacle := METHODS[method].obstacle(self.problem):
            raise InputError(f"{self.name}: {method} does not apply: {obstacle}")
        return self.problem

    def warnings(self) -> list[str]:
        """What the user should know before any job starts."""
        found = doubts.warnings(self.problem)
        if self.ensemble:
            found += warnings_of(self.ensemble, self.realizations)
        return found

    @property
    def label(self) -> str:
        """What a sweep's case is called in a message."""
        return ", ".join(f"{path} = {value!s:.40}" for path, value in self.values.items())

    @property
    def as_a_case(self) -> dict[str, Any]:
        """Its name, values and recorded views, as a sweep's table has them."""
        problem = self.settings["problem"]
        views = {"snapshots": problem.get("snapshots"), "history": problem.get("history")}
        return {"name": self.name, "values": self.values} | views

    @property
    def tables(self) -> list[str]:
        """The kinds of table that a run builds for it, and that a sweep stacks."""
        kinds = [*self.methods, "metrics"]
        if self.audited:
            kinds.append("audit")
        if self.values and (self.problem.chain.disordered or self.problem.motion):
            kinds.append("initial")  # any other experiment has it for its overview
        if self.values and self.map and self._shows_waves:
            kinds.append(self.map)  # likewise
        return kinds

    @property
    def _shows_waves(self) -> bool:
        pictures = (picture_of(name, None) for name in self.problem.quantities)
        return self.problem.moved and Picture.WAVE in pictures

    @property
    def shards(self) -> int:
        return -(-self.realizations // self.shard_size) if self.ensemble else 0

    @cached_property
    def map(self) -> str | None:
        """The table that the space-time map is drawn from, if there is a course of time to draw."""
        if self.problem.origins or (self.problem.steady and not self.problem.duration):
            return None
        if not METHODS["exact"].obstacle(self.problem):
            return "exact_map"
        return "md_map" if self.ensemble else None

    @cached_property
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
        if self.map == "md_map":
            sampling["map"] = True
        if self.keep_state:
            sampling["keep_state"] = True
        return common | sampling | self.ensemble.model_dump(include={"name", "seed", "time_step"})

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


def _methods(problem: Problem, entry: ExperimentConfig, key: str) -> tuple[list[str], list[str]]:
    """Those that were asked for, or else all that apply, and a note on what is left out."""
    methods, notes = [], []
    obstacles = {name: method.obstacle(problem) for name, method in METHODS.items()}
    for method, obstacle in obstacles.items():
        if entry.methods is not None and method not in entry.methods:
            continue
        if obstacle is None:
            methods.append(method)
            notes += [f"{note}." for note in METHODS[method].notes(problem)]
        elif entry.methods is not None:
            raise InputError(f"{method} does not apply: {obstacle}", f"{key}.methods")
        elif not (method == "corrected" and problem.chain.ring):  # nobody looks for an end there
            notes.append(f"{method} is left out: {obstacle}.")
    if not methods:
        reasons = f"md: {obstacles['md']}. exact: {obstacles['exact']}"
        raise InputError(f"no method applies. {reasons}", f"{key}.snapshots")
    return methods, notes


def _engine(config: Config, entry: ExperimentConfig, key: str) -> Engine:
    engine = entry.engine or config.engine
    if entry.keep_state and engine == "superposition":
        raise InputError("superposition has no state to keep; use direct or auto", f"{key}.engine")
    return "direct" if entry.keep_state else engine


def resolve(config: Config, name: str, entry: ExperimentConfig, key: str) -> Experiment:
    """Fill in an entry's defaults and check what depends on them. `key` is its path."""
    problem = Problem(**{name: getattr(entry, name) for name in Problem.model_fields})
    methods, notes = _methods(problem, entry, key)
    notes += [f"{note}." for note in doubts.notes(problem)]
    for table in problem.tables.values():
        if table.file:
            notes.append(f"read {shown_name(table.file)}: {table.summary}.")

    realizations = entry.realizations or config.realizations
    shard_size = entry.shard_size or config.shard_size
    engine = _engine(config, entry, key)
    ensemble = None
    if "md" in methods:
        ensemble = ensemble_with(
            problem,
            entry.time_step or config.time_step,
            key,
            name=entry.stream or name,
            seed=config.seed if entry.seed is None else entry.seed,
            keep_state=entry.keep_state,
        )
        if ensemble.is_one_trajectory:
            shard_size = max(shard_size, realizations)
        if ensemble.auto_step and ensemble.time_step < PAPER_STEP:
            notes.append(f"time_step: auto takes {ensemble.time_step:.12g}.")
        try:
            ensemble.engine_for(engine, realizations)
            memory.check_buffer(ensemble)
        except InputError as error:
            raise InputError(error.message, f"{key}.{error.key}") from None
        if "{" in ensemble.name and name in config.experiments:
            notes.append(f"the stream {ensemble.name} is plain text: only a sweep fills in keys.")
    experiment = Experiment(
        name=name,
        problem=problem,
        methods=tuple(methods),
        ensemble=ensemble,
        realizations=realizations,
        shard_size=shard_size,
        engine=engine,
        audit_realizations=config.audit_realizations,
        notes=tuple(notes),
        keep_state=entry.keep_state,
    )
    if experiment.shards > MAX_SHARDS:
        raise InputError(
            f"{realizations:,} realizations make {experiment.shards:,} shards of {shard_size:,}; "
            f"the limit is {MAX_SHARDS:,} shards",
            f"{key}.shard_size",
        )
    return experiment
