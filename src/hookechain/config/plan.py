"""The experiments that a config calls for, and the paper's figures that they allow."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from hookechain.analysis.seeds import is_seed
from hookechain.config import cost
from hookechain.config.cases import resolve_sweep
from hookechain.config.experiment import Experiment, resolve
from hookechain.config.schema import STUDY_PREFIX, Config, Sweep
from hookechain.config.studies import study_entries
from hookechain.errors import InputError
from hookechain.jobs import memory
from hookechain.model.value import suggestion
from hookechain.paper import settings as paper
from hookechain.paper.figures.plan import Computed, is_drawable, why_no_overlay

MAX_JOBS = 250_000
_MANY_JOBS = 10_000

# Each of the user's names, with a sweep's cases or the one experiment of that name.
Cases = dict[str, list[Experiment]]

_MOST_NOTES, _MOST_NAMED = 12, 3


def _jobs(cases: list[Experiment]) -> int:
    """The shards and the tables. The few other jobs make no difference."""
    return sum(case.shards + len(case.tables) for case in cases)


def _check_jobs(experiments: Cases) -> None:
    """Snakemake would take many minutes, and gigabytes, only to plan more."""
    jobs = {name: _jobs(cases) for name, cases in experiments.items()}
    total = sum(jobs.values())
    if total > MAX_JOBS:
        largest = max(jobs, key=jobs.__getitem__)
        raise InputError(
            f"the run has {total:,} jobs, {jobs[largest]:,} of them here; the limit is "
            f"{MAX_JOBS:,}. Raise shard_size, or run fewer cases at a time",
            f"experiments.{largest}",
        )


def _costs(cases: list[Experiment]) -> Iterator[tuple[str, cost.Cost]]:
    """Of the jobs that can be large, each with what it does."""
    yield "reading its tables", cost.reading(cases)
    for case in cases:
        for method in case.methods:
            if method == "md":
                yield method, cost.shard(case, str(case.shards - 1))
            else:
                yield method, cost.solution(case, method)


def _notes_on_size(experiments: Cases) -> list[str]:
    """What to say before Snakemake starts to plan, which it does in silence."""
    found = []
    available = memory.free_bytes() / 1e6
    for name, cases in experiments.items():
        needed, job = max((each.mem_mb(attempt=1), job) for job, each in _costs(cases))
        if needed > available:
            found.append(
                f"Warning: {name}: {job} may need {needed / 1000:,.1f} GB of memory, and "
                f"{available / 1000:,.1f} GB are free here. Ask for fewer particles, times or "
                "cases, or run it on a cluster."
            )
    total = sum(_jobs(cases) for cases in experiments.values())
    if total > _MANY_JOBS:
        found.append(f"Planning about {total:,} jobs, which can take minutes.")
    return found


def _which(cases: list[Experiment], total: int) -> str:
    """Name the cases of a sweep that a note is about, unless it is about all."""
    if len(cases) == total:
        return ""
    labels = [case.label for case in cases[:_MOST_NAMED]] + ["…"] * (len(cases) > _MOST_NAMED)
    return f" ({len(cases)} of {total} cases: {'; '.join(labels)})"


def _chosen(config: Config) -> list[str]:
    if not config.experiments:
        raise InputError("there is none to run", "experiments")
    for name in config.only:
        if name not in config.experiments:
            hint = suggestion(name, config.experiments)
            raise InputError(f"there is no experiment '{name}'; {hint}", "only")
    return sorted(set(config.only or config.experiments))


class Plan:
    """`selected` and `swept` are the user's; `experiments` and `sweeps` have the studies' too."""

    def __init__(self, config: Config) -> None:
        self.config = config
        names = _chosen(config)
        self.experiments: dict[str, Experiment] = {}
        self.sweeps: dict[str, list[Experiment]] = {}
        entries = {name: config.experiments[name] for name in names} | study_entries(config)
        for name, entry in entries.items():
            key = "open_questions" if name.startswith(STUDY_PREFIX) else f"experiments.{name}"
            if isinstance(entry, Sweep):
                self.sweeps[name] = resolve_sweep(config, name, entry, key)
                self.experiments |= {case.name: case for case in self.sweeps[name]}
            else:
                self.experiments[name] = resolve(config, name, entry, key)
        self.swept = [name for name in names if name in self.sweeps]
        self.selected = {name: self[name] for name in names if name not in self.sweeps}
        self.paper = [] if config.only else [n for n in paper.EXPERIMENTS if n in self.selected]
        self.names = [*self.selected, *self.swept]
        self.beyond_paper = [name for name in self.names if name not in self.paper]
        self.of_figures = {n: Computed(self[n].problem, self[n].methods) for n in self.paper}
        self.figures = [n for n in range(1, 9) if self.paper and is_drawable(n, self.of_figures)]
        _check_jobs(self._own_cases)

    def __getitem__(self, name: str) -> Experiment:
        if name not in self.experiments:
            hint = suggestion(name, self.config.only or self.config.experiments)
            raise InputError(f"this config builds no experiment '{name}'; {hint}")
        return self.experiments[name]

    def cases(self, name: str) -> list[Experiment]:
        """A sweep's cases, or the one experiment of this name."""
        return self.sweeps.get(name) or [self[name]]

    @property
    def own_experiments(self) -> list[Experiment]:
        """The user's, with the cases of their sweeps, but not the studies'."""
        return [case for cases in self._own_cases.values() for case in cases]

    @property
    def _own_cases(self) -> dict[str, list[Experiment]]:
        return {name: self.cases(name) for name in self.names}

    def has_summary(self, name: str) -> bool:
        """Whether it asks for a number of the whole chain, or sweeps a seed."""
        cases = self.cases(name)
        asked = (each for case in cases for each in case.problem.measured.values())
        return any(each.level for each in asked) or any(map(is_seed, cases[0].values))

    def notes_of(self, name: str) -> list[str]:
        """What was read and what is left out, in an experiment or in any case of a sweep."""
        notes = dict.fromkeys(note for case in self.cases(name) for note in case.notes)
        return list(notes)[:_MOST_NOTES]

    def notes(self) -> list[str]:
        """What was read, what is left out, and the warnings."""
        notes = []
        for name, cases in self._own_cases.items():
            found = defaultdict(list)
            for case in cases:
                for note in case.notes:
                    found["", note].append(case)
                for warning in case.warnings():
                    found["Warning: ", f"{warning}."].append(case)
            for (lead, note), some in list(found.items())[:_MOST_NOTES]:
                notes.append(f"{lead}{name}{_which(some, len(cases))}: {note}")
        notes += _notes_on_size(self._own_cases)
        if 8 in self.figures and (reason := why_no_overlay(self.of_figures)):
            notes.append(f"Warning: {reason}.")
        missing = [n for n in paper.FIGURES if self.paper and n not in self.figures]
        return notes + [f"Figure {n} is left out: the config lacks what it shows." for n in missing]

    def options(self, name: str | None) -> dict[str, Any]:
        """What a job is told beside its settings. None of it changes a result."""
        config = self.config
        # A job that is killed with no warning must not have spent its whole turn unsaved.
        minutes = min(config.checkpoint_minutes, config.max_runtime / 3)
        options: dict[str, Any] = {"checkpoint_minutes": minutes, "keep_shards": config.keep_shards}
        experiment = self.experiments.get(name or "")
        if experiment and experiment.label:
            options["case"] = experiment.label
        if experiment and experiment.ensemble:
            options["auto_step"] = experiment.ensemble.auto_step
        return options

    def study(self, study: str) -> list[str]:
        return [name for name in self.experiments if name.startswith(f"{STUDY_PREFIX}{study}-")]
