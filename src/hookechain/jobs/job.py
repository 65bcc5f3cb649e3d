"""A script's view of its job."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hookechain import __version__
from hookechain.jobs import seal, spec, store
from hookechain.jobs.fingerprint import installed
from hookechain.jobs.ticket import Ticket
from hookechain.model.problem import Problem

if TYPE_CHECKING:
    import pandas as pd

LIBRARIES = ("numpy", "scipy", "numba", "pandas", "pyarrow")


@dataclass(frozen=True)
class Job:
    ticket: Ticket
    threads: int

    @property
    def settings(self) -> spec.Settings:
        return self.ticket.settings

    @cached_property
    def inputs(self) -> dict[str, Path]:
        """By the names that the rule gives them. A list's are `name/0`, `name/1`, …"""
        return {name: Path(path) for name, (path, _) in self.ticket.inputs.items()}

    @property
    def outputs(self) -> list[Path]:
        return [Path(path) for path in self.ticket.outputs]

    @cached_property
    def problem(self) -> Problem:
        return spec.decode_problem(self.settings["problem"])

    @property
    def problems(self) -> dict[str, Problem]:
        """For a job that spans experiments."""
        return {name: spec.decode_problem(p) for name, p in self.settings["problems"].items()}

    def frames(self) -> "dict[str, pd.DataFrame]":
        """Every input table."""
        tables = {name: path for name, path in self.inputs.items() if path.suffix == ".parquet"}
        return {name: store.read_frame(path) for name, path in tables.items()}

    def write(
        self, columns: "Mapping[str, Any] | pd.DataFrame", name: str = "", **facts: Any
    ) -> None:
        """Store a table as the job's first output, or as the one whose name ends so."""
        about = {
            "settings": self.settings,
            "code": self.ticket.code,
            "fingerprint": self.ticket.fingerprint,
            "versions": {"hookechain": __version__} | {lib: installed(lib) for lib in LIBRARIES},
        }
        store.write(self._output(name), columns, about | facts)

    def write_file(self, content: str | bytes, name: str = "") -> None:
        """Store a figure, a page or a text."""
        path = self._output(name)
        data = content.encode() if isinstance(content, str) else content
        with store.atomic(path) as scratch:
            scratch.write_bytes(seal.added(data, path.suffix, self.ticket.fingerprint))

    def _output(self, name: str) -> Path:
        self.ticket.check()  # again: a module may have been edited before it was imported
        return next(path for path in self.outputs if path.as_posix().endswith(name))
