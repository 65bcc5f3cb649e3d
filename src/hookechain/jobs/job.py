"""A script's view of its job."""

import os
import time
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NotRequired, TypedDict

from hookechain import __version__
from hookechain.errors import RunError
from hookechain.inputs.table_file import read_table
from hookechain.model.problem import Problem
from hookechain.store import kept, parquet, recipe, seal, spec
from hookechain.store.files import atomic, link
from hookechain.store.recipe import LIBRARIES

if TYPE_CHECKING:
    import pandas as pd

END_VARIABLE = "HOOKECHAIN_END"  # when a cluster will kill the job, in seconds since 1970


class Files(TypedDict):
    inputs: dict[str, str]  # by the names that the rule gives them
    outputs: list[str]
    folder: str  # the run's own. Under `shadow:`, a job works in another
    options: NotRequired[dict[str, Any]]  # what changes no result, and so no fingerprint


class Job:
    """What a rule's command says of its job, and its threads."""

    def __init__(
        self, script: recipe.Script, settings: spec.Settings, files: Files, threads: int
    ) -> None:
        self.script = script
        self.settings = settings
        self.threads = threads
        self.inputs = {name: Path(file) for name, file in files["inputs"].items()}
        self.outputs = [Path(file) for file in files["outputs"]]
        self._files = files
        self.folder = Path(files["folder"])
        self.options = files.get("options", {})
        self.fingerprint = recipe.fingerprint(script, settings, files["inputs"])
        for key in spec.DIGESTS:
            if f"{key}_table" in self.inputs:
                self._check_table(key)

    @cached_property
    def problem(self) -> Problem:
        return self._decoded(self.settings["problem"])

    @property
    def problems(self) -> dict[str, Problem]:
        """For a job that spans experiments."""
        return {name: self._decoded(data) for name, data in self.settings["problems"].items()}

    @property
    def seconds_left(self) -> float:
        """Until its time limit on a cluster."""
        return float(os.environ.get(END_VARIABLE) or "inf") - time.time()

    @property
    def maker(self) -> dict[str, Any]:
        """The code and the versions that make this job's results."""
        versions = {library: recipe.installed(library) for library in LIBRARIES}
        code = self.script["code"][self.script["file"]]
        return {"code": code, "versions": {"hookechain": __version__} | versions}

    def frames(self) -> "dict[str, pd.DataFrame]":
        """Every input that is one of our tables."""
        return {
            name: parquet.read_frame(path)
            for name, path in self.inputs.items()
            if path.suffix == ".parquet"
        }

    def write(
        self, columns: "Mapping[str, Any] | pd.DataFrame", name: str = "", **facts: Any
    ) -> None:
        """Store a table as the job's first output, or as the one whose name ends so."""
        self._check_unchanged()
        about = {"settings": self.settings, "fingerprint": self.fingerprint} | self.maker
        output = self._output(name)
        if self.options.get("filed"):
            filed = kept.place(self.folder / output, self.fingerprint)
            parquet.write(filed, columns, about | facts)
            link(filed, output)
        else:
            parquet.write(output, columns, about | facts)

    def write_file(self, content: str | bytes, name: str = "") -> None:
        """Store a figure, a page or a text."""
        self._check_unchanged()
        path = self._output(name)
        data = content.encode() if isinstance(content, str) else content
        with atomic(path) as scratch:
            scratch.write_bytes(seal.added(data, path.suffix, self.fingerprint))

    def _output(self, name: str) -> Path:
        return next(path for path in self.outputs if path.as_posix().endswith(name))

    def _decoded(self, problem: spec.Settings) -> Problem:
        return spec.decode_problem(problem, folder=self.folder / spec.TABLES)

    def _check_unchanged(self) -> None:
        """A module may have been edited before it was imported, or an input before it was read."""
        recipe.check_unchanged(self.script)
        now = recipe.fingerprint(self.script, self.settings, self._files["inputs"])
        if now != self.fingerprint:
            raise RunError("an input changed while this job was running: start the run again.")

    def _check_table(self, key: str) -> None:
        """The run was planned with a table that another rule may since have rebuilt."""
        file = self.inputs[f"{key}_table"]
        planned = self.settings["problem"]
        columns = planned[key].get("columns")
        quantity = "power" if key == "source" else "temperature"
        rows = read_table(str(file), tuple(columns) if columns else None, quantity)
        if rows.digest != planned[spec.DIGESTS[key]]:
            raise RunError(
                f"{file} was rebuilt after this run was planned with its old numbers. "
                "Run the same command again, which will use the new ones."
            )
