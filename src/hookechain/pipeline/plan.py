"""The experiments that a config calls for, and the paper's figures that they allow."""

from hookechain import paper
from hookechain.errors import InputError
from hookechain.jobs import spec
from hookechain.model.value import suggestion
from hookechain.pipeline.config import STUDY_PREFIX, Config, Experiment, selected_experiments
from hookechain.pipeline.studies import study_experiments


class Plan:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.selected = selected_experiments(config)
        self.experiments = self.selected | study_experiments(config)
        self.paper = [] if config.only else [n for n in paper.EXPERIMENTS if n in self.selected]
        self.figures = [n for n in range(1, 9) if self.paper and self._drawable(n)]

    def __getitem__(self, name: str) -> Experiment:
        if name not in self.experiments:
            hint = suggestion(name, self.selected)
            raise InputError(f"this config builds no experiment '{name}'; {hint}")
        return self.experiments[name]

    def notes(self) -> list[str]:
        """What is left out, and the warnings."""
        notes = [note for experiment in self.selected.values() for note in experiment.notes]
        missing = [n for n in paper.FIGURES if self.paper and n not in self.figures]
        return notes + [f"Figure {n} is left out: the config lacks what it shows." for n in missing]

    def study(self, study: str) -> list[str]:
        return [name for name in self.experiments if name.startswith(f"{STUDY_PREFIX}{study}-")]

    def store_tables(self) -> None:
        """Put the tables where jobs read them, out of the reach of later edits."""
        spec.TABLES.mkdir(parents=True, exist_ok=True)
        tables = (spec.stored_rows(experiment.problem) for experiment in self.experiments.values())
        for digest, rows in {rows.digest: rows for rows in tables if rows}.items():
            (spec.TABLES / "new").write_bytes(rows.packed)
            (spec.TABLES / "new").replace(spec.TABLES / digest)

    def _drawable(self, number: int) -> bool:
        if number not in paper.FIGURES:
            return True
        name, record = paper.FIGURES[number]
        if name not in self.selected or not getattr(self.selected[name].problem, record):
            return False
        ring, free = self.selected[name], self.selected.get("rectangle")
        return number != 8 or bool(
            "md" in ring.methods
            and free
            and "exact" in free.methods
            and {*ring.problem.snapshots} & {*free.problem.snapshots}
        )
