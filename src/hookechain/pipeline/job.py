"""A script's view of its job. It is called as `script.py LOG THREADS OUTPUT... < SPEC`."""

import json
import logging
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hookechain import __version__
from hookechain.errors import InputError, RunError
from hookechain.model.problem import Problem
from hookechain.pipeline import spec, store

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger("hookechain")
LIBRARIES = ("numpy", "scipy", "numba", "pandas", "pyarrow")


@dataclass(frozen=True)
class Job:
    settings: spec.Settings
    inputs: dict[str, Path]
    outputs: list[Path]
    threads: int
    code: str
    fingerprint: str

    @property
    def problem(self) -> Problem:
        return spec.decode_problem(self.settings["problem"])

    @property
    def problems(self) -> dict[str, Problem]:
        """For a job that spans experiments."""
        return {name: spec.decode_problem(p) for name, p in self.settings["problems"].items()}

    def frames(self) -> "dict[str, pd.DataFrame]":
        """Every input table, by the name that the plan gave it."""
        tables = {name: path for name, path in self.inputs.items() if path.suffix == ".parquet"}
        return {name: store.read_frame(path) for name, path in tables.items()}

    def output(self, name: str) -> Path:
        return next(path for path in self.outputs if path.name == name)

    def write(
        self, columns: "Mapping[str, Any] | pd.DataFrame", name: str | None = None, **facts: Any
    ) -> None:
        """Store a table as the job's first output, or as the one with this file name."""
        about = {
            "settings": self.settings,
            "code": self.code,
            "fingerprint": self.fingerprint,
            "versions": {"hookechain": __version__} | {name: version(name) for name in LIBRARIES},
        }
        store.write(self.output(name) if name else self.outputs[0], columns, about | facts)

    def write_text(self, text: str, name: str) -> None:
        with store.atomic(self.output(name)) as scratch:
            scratch.write_text(text, encoding="utf-8")


@contextmanager
def current_job() -> Iterator[Job]:
    """Log to the job's file, and repeat on the terminal whatever stops it."""
    log_file, threads, *outputs = sys.argv[1:]
    text = sys.stdin.read().strip()
    data = json.loads(text)
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.ERROR)
    to_file = logging.FileHandler(log_file, "w", encoding="utf-8")
    to_file.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    logging.basicConfig(format="\nError: %(message)s\n", handlers=[terminal, to_file])
    logging.captureWarnings(True)
    log.setLevel(logging.INFO)
    log.info("making %s on %s thread(s)", ", ".join(outputs), threads)
    started = time.monotonic()
    try:
        yield Job(
            data["settings"],
            {name: Path(path) for name, path in data["inputs"].items()},
            [Path(path) for path in outputs],
            int(threads),
            data["code"],
            spec.digest(text),
        )
    except Exception as error:
        log.error("%s", error, exc_info=not isinstance(error, InputError | RunError))
        sys.exit(1)
    log.info("done in %.1f s", time.monotonic() - started)
