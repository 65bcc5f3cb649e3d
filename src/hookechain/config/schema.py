"""The config's schema."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import Field, PlainValidator, ValidationInfo, field_validator

from hookechain.config.sweep import cases_of, entry_of_case
from hookechain.errors import InputError
from hookechain.inputs.table_file import FoundFile
from hookechain.methods.md.ensemble import Engine, Realizations, Seed, TimeStep
from hookechain.methods.registry import MethodName
from hookechain.model.problem import Problem
from hookechain.model.times import AS_SET
from hookechain.model.value import ONE_OR_MANY, Real, Value, Whole, validated

MAX_SHARDS = 50_000
STUDY_PREFIX = "study-"
NAME_PATTERN = r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}"

ShardSize = Annotated[Whole, Field(ge=1)]
_Methods = Annotated[tuple[MethodName, ...], ONE_OR_MANY, Field(min_length=1), AS_SET]


class ExperimentConfig(Problem):
    """One entry under `experiments`. A setting left out comes from the top level."""

    methods: _Methods | None = None
    realizations: Realizations | None = None
    shard_size: ShardSize | None = None
    time_step: TimeStep | None = None
    engine: Engine | None = None
    seed: Seed | None = None
    stream: str | None = None
    keep_state: bool = False


class Case(NamedTuple):
    """One case of a sweep."""

    values: dict[str, Any]  # of the swept keys, by their paths
    written: dict[str, Any]  # all its keys, before they are checked and its files are looked for
    entry: ExperimentConfig


class Sweep(NamedTuple):
    """An entry with a `sweep`."""

    cases: tuple[Case, ...]


@contextmanager
def in_case(values: dict[str, Any], key: str = "") -> Iterator[None]:
    """Make a mistake name its case."""
    try:
        yield
    except InputError as error:
        case = ", ".join(f"{path:.80} = {value!s:.40}" for path, value in values.items())
        raise InputError(f"in the case {case}: {error}", f"{key}.sweep") from None


def located(file: str, configfiles: Sequence[Path]) -> str | FoundFile:
    """Look for a table in the working folder first, then beside the user's config files."""
    if not os.path.isfile(file):
        for config in configfiles:
            if os.path.isfile(beside := Path(config).parent / file):
                # Without `resolve`, relpath would take out a `..` that follows a link.
                return FoundFile(file, os.path.relpath(beside.parent.resolve() / beside.name))
    return file


def _with_located_files(entry: dict[str, Any], configfiles: Sequence[Path]) -> dict[str, Any]:
    found: dict[str, Any] = {
        k: _with_located_files(v, configfiles) if isinstance(v, dict) else v
        for k, v in entry.items()
    }
    if isinstance(found.get("file"), str):
        found["file"] = located(found["file"], configfiles)
    return found


def _entry(data: Any, info: ValidationInfo) -> ExperimentConfig | Sweep:
    """The context of the validation is the list of the user's config files."""
    if isinstance(data, Sweep):
        return data
    if not isinstance(data, dict):
        return ExperimentConfig.model_validate(data)
    base = {key: value for key, value in data.items() if key != "sweep"}
    configfiles = info.context or ()
    if data.get("sweep") is None:
        return ExperimentConfig.model_validate(_with_located_files(base, configfiles))
    cases = []
    for values in cases_of(data["sweep"]):
        with in_case(values):
            written = entry_of_case(base, values)
            entry = validated(ExperimentConfig, _with_located_files(written, configfiles))
        cases.append(Case(values, written, entry))
    return Sweep(tuple(cases))


Entry = Annotated[ExperimentConfig | Sweep, PlainValidator(_entry)]


class OpenQuestions(Value):
    """The sizes of the studies of nonlinearity, the only costly ones."""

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
    time_step: TimeStep = "auto"
    engine: Engine = "auto"
    audit_realizations: Whole = Field(default=256, ge=0, le=10**6)
    checkpoint_minutes: Real = Field(default=10, gt=0, le=1e6)
    max_runtime: Whole = Field(default=1440, ge=1, le=10**6)
    keep_shards: bool = False
    only: Annotated[tuple[Annotated[str, Field(coerce_numbers_to_str=True)], ...], ONE_OR_MANY] = ()
    experiments: dict[str, Entry] = Field(default_factory=dict)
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
            if name.lower() == "index.html":
                raise InputError("this is the name of the page on your experiments", name)
            if (twin := folders.setdefault(name.lower(), name)) != name:
                raise InputError(f"shares a folder with '{twin}' where case is ignored", name)
        return experiments
