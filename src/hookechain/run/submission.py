"""Freeze a run's plan, so that no later edit reaches its jobs.

Snakemake reads the Snakefile again on each node of a cluster. There an environment variable names
the frozen plan, which is read in place of the config.
"""

import atexit
import os
import pickle
import shutil
import sys
import uuid
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from hookechain.config.plan import Plan
from hookechain.errors import RunError
from hookechain.store import spec
from hookechain.store.files import atomic
from hookechain.store.locations import STATE
from hookechain.store.recipe import Script

_PREFIX = "HOOKECHAIN_PLAN_"
_PLANS = STATE / "plans"


class Forced(NamedTuple):
    """What the user's flags force. A cluster's node cannot tell, since it always gets --force."""

    all: bool
    names: frozenset[str]  # of rules or files
    files: frozenset[Path]

    @classmethod
    def by(cls, flags: Any) -> "Forced | None":
        names = frozenset({*flags.forcerun, *(flags.targets if flags.forcetargets else ())})
        files = frozenset(Path(os.path.abspath(name)) for name in names)
        return cls(flags.forceall, names, files) if flags.forceall or names else None


@dataclass
class Submission:
    """A plan, or the mistake in the config that stands in its way, and the code of each rule."""

    plan: Plan | None
    mistake: str = ""
    layers: list[dict[str, Any]] = field(default_factory=list)  # of the config, as written
    configfiles: list[Path] = field(default_factory=list)
    scripts: dict[tuple[str, ...], Script] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)  # of the libraries that jobs will have
    client: str = ""  # the command that runs a job
    forced: Forced | None = None
    name: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def valid_plan(self) -> Plan:
        if self.plan is None:
            advice = "If a rule of yours makes a missing file, ask for that file first."
            sys.exit(f"{self.mistake}\n{advice}")
        return self.plan

    @property
    def scratch(self) -> Path:
        """A folder that lasts as long as the run, for long descriptions and forced jobs' notes."""
        return _PLANS / f"{self.name}.scratch"


def next_variable(declared: Iterable[str]) -> str:
    """Each import of this workflow as a module has a plan, and so a variable, of its own."""
    return f"{_PREFIX}{sum(name.startswith(_PREFIX) for name in declared)}"


def _store_tables(plan: Plan) -> None:
    """Their rows are too many for a command line, so a job's settings name them by their digest."""
    tables = (spec.stored_rows(each.problem).values() for each in plan.experiments.values())
    for rows in chain.from_iterable(tables):
        file = spec.TABLES / rows.digest
        if not spec.is_whole(file):
            with atomic(file) as scratch:
                scratch.write_bytes(rows.packed)


def freeze(submission: Submission, variable: str) -> None:
    """Write it to a file that `variable` names, and that goes when Snakemake ends."""
    if submission.plan:
        _store_tables(submission.plan)
    _PLANS.mkdir(parents=True, exist_ok=True)
    file = _PLANS.absolute() / submission.name
    file.write_bytes(pickle.dumps(submission))
    os.environ[variable] = file.name
    atexit.register(file.unlink, missing_ok=True)
    atexit.register(shutil.rmtree, submission.scratch.absolute(), ignore_errors=True)


def keep_after_exit() -> None:
    """For jobs that start after Snakemake has ended, as with --immediate-submit."""
    for variable, name in os.environ.items():
        if variable.startswith(_PREFIX):
            kept = _PLANS / f"{name}.kept"
            kept.write_bytes((_PLANS / name).read_bytes())
            os.environ[variable] = kept.name


def received(variable: str) -> Submission:
    try:
        submission: Submission = pickle.loads((_PLANS / os.environ[variable]).read_bytes())
    except (KeyError, OSError):
        raise RunError(
            "this job cannot find the plan of its run. The nodes must share the working folder, "
            f"with its .snakemake/, and get the variable {variable}. The run must not have ended."
        ) from None
    except (pickle.UnpicklingError, AttributeError, ImportError, TypeError):
        raise RunError("the code changed after this run was planned: start it again.") from None
    return submission
