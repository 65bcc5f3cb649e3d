"""What each rule's job reads, is told and costs. A method here has its rule's name."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from hookechain import paper
from hookechain.errors import InputError
from hookechain.md.ensemble import Ensemble
from hookechain.model.problem import METHODS
from hookechain.pipeline import cost, md_spec, spec
from hookechain.pipeline.config import STUDY_PREFIX, Config, selected_experiments
from hookechain.pipeline.cost import Cost
from hookechain.pipeline.fingerprint import code_digest
from hookechain.pipeline.studies import study_experiments

EVIDENCE = (
    "propagator",
    "stretch",
    "boundary",
    "decay",
    "scaling",
    "pulse",
    "narrowing",
    "quadrature",
    "mirrors",
    "ripple",
    "sketch",
)
STUDIES = ("corrected", "decay", "kapitza", "nonlinearity")
# The experiment that a figure draws, and what it must have recorded.
_FIGURES = {
    3: ("rectangle", "snapshots"),
    4: ("rectangle", "history"),
    5: ("step", "snapshots"),
    6: ("step", "history"),
    7: ("double_rectangle", "snapshots"),
    8: ("mirrored_velocities", "snapshots"),
}
# The libraries whose version can change a rule's result by more than rounding.
_LIBRARIES = (
    dict.fromkeys(("response", "shard", "audit"), ("numpy", "numba"))
    | dict.fromkeys(("exact", "exact_map", "continuum", "corrected", "evidence"), ("scipy",))
    | dict.fromkeys(("overview", "figure", "study_figure"), ("matplotlib",))
)

Files = dict[str, str]


class Task(NamedTuple):
    settings: spec.Settings
    inputs: Files = {}  # noqa: RUF012  (never changed)
    cost: Cost = Cost()


def _tables(name: str, *kinds: str) -> Files:
    return {kind: f"results/experiments/{name}/{kind}.parquet" for kind in kinds}


def _evidence(*names: str) -> Files:
    return {name: f"results/evidence/{name}.parquet" for name in names}


def _under(prefix: str, files: Files) -> Files:
    return {f"{prefix}/{key}": path for key, path in files.items()}


class Plan:
    """The jobs of one validated config."""

    def __init__(self, config: Config, scripts: Path) -> None:
        self.config, self._scripts = config, scripts
        self.selected = selected_experiments(config)
        self.experiments = self.selected | study_experiments(config)
        self.paper = [] if config.only else [n for n in paper.EXPERIMENTS if n in self.selected]
        self.figures = [n for n in range(1, 9) if self.paper and self._drawable(n)]
        self._problems = {n: spec.encode_problem(e.problem) for n, e in self.experiments.items()}

    def notes(self) -> list[str]:
        """What is left out, and the warnings."""
        notes = [note for experiment in self.selected.values() for note in experiment.notes]
        missing = [n for n in _FIGURES if self.paper and n not in self.figures]
        return notes + [f"Figure {n} is left out: the config lacks what it shows." for n in missing]

    def targets(self) -> list[str]:
        files = [file for name in self.selected for file in self._results(name).values()]
        return files + (["results/report.html"] if self.paper else [])

    def code(self, rule: str) -> str:
        return code_digest(self._scripts / f"{rule}.py", _LIBRARIES.get(rule, ()))

    def describe(self, rule: str, task: Task) -> str:
        """All that a job depends on, as the one string that Snakemake compares."""
        return spec.canonical(
            {"settings": task.settings, "inputs": task.inputs, "code": self.code(rule)}
        )

    def trivial(self, rule: str) -> bool:
        """Whether all the jobs of a solution's rule are small enough for the submit node."""
        return all(
            getattr(self, rule)(name).cost.trivial
            for name, experiment in self.selected.items()
            if rule in (*experiment.methods, experiment.map)
        )

    # One experiment

    def initial(self, name: str) -> Task:
        size = self.experiments[name].problem.chain.size
        return Task({"problem": self._problems[name]}, cost=cost.tables(size))

    def exact(self, name: str) -> Task:
        return self._solution(name, "exact")

    def exact_map(self, name: str) -> Task:
        return self._solution(name, "exact", on_map=True)

    def continuum(self, name: str) -> Task:
        return self._solution(name, "continuum")

    def corrected(self, name: str) -> Task:
        return self._solution(name, "corrected")

    def response(self, name: str) -> Task:
        ensemble, settings = self._md(name)
        kept = {key: settings[key] for key in ("problem", "name", "time_step")}
        return Task(kept, cost=cost.md(ensemble, ensemble.kicks, 1))

    def shard(self, name: str, index: str) -> Task:
        ensemble, merge = self._md(name)
        settings = md_spec.shard_settings(merge, ensemble, int(index))
        count = settings["stop"] - settings["start"]
        if count < 1:
            raise InputError(f"{name} has no shard {index} under this config")
        if settings["engine"] == "direct":
            return Task(settings, cost=cost.md(ensemble, count, 0))
        return Task(settings, _tables(name, "response"), cost.md(ensemble, 0, count))

    def audit(self, name: str) -> Task:
        ensemble, settings = self._md(name)
        count = self.config.audit_realizations
        settings = {key: settings[key] for key in Ensemble.model_fields} | {"realizations": count}
        return Task(settings, _tables(name, "response"), cost.md(ensemble, count, count))

    def merge(self, name: str) -> Task:
        experiment = self.experiments[name]
        shards = {
            f"shard {index}": f"results/experiments/{name}/shards/{index:05d}.parquet"
            for index in range(experiment.shards)
        }
        rows = cost.tables(experiment.problem.points)
        settings = self._md(name)[1] | {"shard_code": self.code("shard")}
        return Task(
            settings, shards, rows._replace(seconds=len(shards) * (0.02 + rows.seconds / 50))
        )

    md_map = merge

    def metrics(self, name: str) -> Task:
        return self._about(name, _tables(name, *self.experiments[name].methods))

    def overview(self, name: str) -> Task:
        experiment = self.experiments[name]
        return self._about(
            name, _tables(name, "initial", "metrics", experiment.map, *experiment.methods)
        )

    # The paper

    def evidence(self) -> Task:
        return Task({})

    def figure(self, number: str) -> Task:
        if int(number) not in _FIGURES:
            return Task({"number": int(number)}, _evidence("sketch", "pulse"))
        if int(number) not in self.figures:
            raise InputError(f"the config lacks what figure {number} shows")
        name = _FIGURES[int(number)][0]
        task = self._about(name, _tables(name, "initial", *self.experiments[name].methods))
        free = _under("free", _tables("rectangle", *self._free_end_solutions()))
        inputs = task.inputs | (free if int(number) == 8 else {})
        return Task(task.settings | {"number": int(number)}, inputs, task.cost)

    def claims(self) -> Task:
        return self._across(self.paper, _under("evidence", _evidence(*EVIDENCE)))

    def report(self) -> Task:
        inputs = {"claims": "results/claims.parquet"}
        inputs |= {f"figure{n}": f"results/figures/figure{n}.png" for n in self.figures}
        for name in self.selected:
            files = self._results(name)
            inputs |= _under(name, {k: v for k, v in files.items() if k not in METHODS})
        return Task(self._run_settings(self.selected), inputs)

    # The open questions

    def study(self, study: str) -> Task:
        return self._across(self._study_names(study), {}, study=study)

    def study_figure(self, study: str) -> Task:
        task = self.study(study)
        table = {"table": f"results/open_questions/{study}.parquet"}
        return Task(task.settings, task.inputs | table, task.cost)

    def findings(self) -> Task:
        return Task({}, {study: f"results/open_questions/{study}.parquet" for study in STUDIES})

    def study_report(self) -> Task:
        inputs = {"claims": "results/open_questions/findings.parquet"} | self.findings().inputs
        inputs |= {f"{study}/figure": f"results/open_questions/{study}.png" for study in STUDIES}
        return Task(self._run_settings([n for s in STUDIES for n in self._study_names(s)]), inputs)

    # Shared parts

    def _solution(self, name: str, method: str, on_map: bool = False) -> Task:
        problem = self.experiments[name].problem
        if obstacle := problem.obstacle(method):
            raise InputError(f"{name}: {method} does not apply: {obstacle}")
        return Task({"problem": self._problems[name]}, cost=cost.solution(method, problem, on_map))

    def _md(self, name: str) -> tuple[Ensemble, spec.Settings]:
        experiment = self.experiments[name]
        if experiment.ensemble is None:
            raise InputError(f"{name}: md is not among its methods")
        return experiment.ensemble, {
            "problem": self._problems[name],
            "name": name,
            "seed": experiment.ensemble.seed,
            "time_step": experiment.ensemble.time_step,
            "realizations": experiment.realizations,
            "shard_size": experiment.shard_size,
            "engine": experiment.engine,
        }

    def _about(self, name: str, inputs: Files) -> Task:
        rows = self.experiments[name].problem.points * len(inputs)
        return Task({"name": name, "problem": self._problems[name]}, inputs, cost.tables(rows))

    def _across(self, names: list[str], inputs: Files, **settings: str) -> Task:
        for name in names:
            inputs = inputs | _under(name, _tables(name, *self.experiments[name].methods))
        rows = sum(3 * self.experiments[name].problem.points for name in names)
        problems = {name: self._problems[name] for name in names}
        return Task({"problems": problems, **settings}, inputs, cost.tables(rows))

    def _results(self, name: str) -> Files:
        experiment = self.experiments[name]
        audited = experiment.superposed and self.config.audit_realizations
        files = _tables(name, *experiment.methods, "metrics", *(["audit"] if audited else []))
        return files | {"overview": f"results/experiments/{name}/overview.png"}

    def _run_settings(self, names: Iterable[str]) -> spec.Settings:
        experiments = {}
        for name in names:
            experiment = self.experiments[name]
            settings = self._md(name)[1] if experiment.ensemble else self.initial(name).settings
            experiments[name] = settings | {"methods": experiment.methods}
        return {"experiments": experiments, "audit_realizations": self.config.audit_realizations}

    def _study_names(self, study: str) -> list[str]:
        return [name for name in self.experiments if name.startswith(f"{STUDY_PREFIX}{study}-")]

    def _free_end_solutions(self) -> list[str]:
        methods = self.selected["rectangle"].methods if "rectangle" in self.selected else ()
        return [method for method in ("exact", "continuum") if method in methods]

    def _drawable(self, number: int) -> bool:
        if number not in _FIGURES:
            return True
        name, record = _FIGURES[number]
        if name not in self.selected or not getattr(self.selected[name].problem, record):
            return False
        ring = self.selected[name]
        return number != 8 or (
            "md" in ring.methods
            and "exact" in self._free_end_solutions()
            and bool({*ring.problem.snapshots} & {*self.selected["rectangle"].problem.snapshots})
        )
