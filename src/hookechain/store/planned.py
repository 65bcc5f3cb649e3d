"""The record of what the last run planned for an experiment or a sweep.

`load` goes by it, and so does `hookechain clean`. It is written before the run's first job, and
travels with the results.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from hookechain.errors import RunError
from hookechain.store.files import atomic

FILE = "planned.json"


class Planned(NamedTuple):
    fingerprints: dict[str, str]  # by each result's path from the folder
    cases: list[dict[str, Any]]  # of a sweep, as its stacked tables list them
    tables: list[list[str]]  # the kinds of table that each of those cases has


def write(folder: Path, planned: Planned) -> None:
    text = json.dumps(planned._asdict(), indent=0, sort_keys=True)
    with suppress(OSError, ValueError):
        if (folder / FILE).read_text("utf-8") == text:
            return
    with atomic(folder / FILE) as scratch:
        scratch.write_text(text, "utf-8")


def read(folder: Path) -> Planned:
    try:
        return Planned(**json.loads((folder / FILE).read_text("utf-8")))
    except (ValueError, TypeError):
        raise RunError(
            f"{folder / FILE} is damaged. Run the pipeline, which writes it anew."
        ) from None
