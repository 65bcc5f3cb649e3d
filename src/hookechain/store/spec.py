"""Problems as plain data: what a job is told, and what its result records."""

from functools import lru_cache
from pathlib import Path
from typing import Any

from hookechain.errors import RunError
from hookechain.inputs.rows import Rows
from hookechain.inputs.table_file import shown_name
from hookechain.model.problem import Problem
from hookechain.model.value import validated
from hookechain.store.code import digest
from hookechain.store.locations import STATE

Settings = dict[str, Any]
# Each table's rows as they were when a run was planned, under their digest.
TABLES = STATE / "tables"
DIGESTS = {"profile": "table_digest", "source": "source_digest"}
_MOST_ROWS_INLINE = 1000


def stored_rows(problem: Problem) -> dict[str, Rows]:
    """The tables that `encode_problem` names by their digest alone, by the key of each."""
    return {
        key: table.rows
        for key, table in problem.tables.items()
        if table.file or len(table.rows) > _MOST_ROWS_INLINE
    }


def encode_problem(problem: Problem) -> Settings:
    stored = stored_rows(problem)
    where: dict[str, Any] = {"profile": {"rows"}, "source": {"shape": {"rows"}}}
    left_out = {key: where[key] for key in stored}
    data = problem.model_dump(mode="json", exclude_none=True, exclude=left_out)
    for key, table in problem.tables.items():
        if table.file:
            data[key]["file"] = shown_name(table.file)
    return data | {DIGESTS[key]: rows.digest for key, rows in stored.items()}


def is_whole(file: Path) -> bool:
    """Of a table's rows under their digest."""
    return file.is_file() and digest(file.read_bytes()) == file.name


@lru_cache(maxsize=2)
def _read_rows(file: Path) -> Rows:
    """The file's name is the digest of its content."""
    if not is_whole(file):
        raise RunError(f"the run's copy of a table, {file}, is missing or damaged: start it again.")
    return Rows.unpacked(file.read_bytes())


def decode_problem(
    data: Settings, at_hand: dict[str, Rows] | None = None, folder: Path = TABLES
) -> Problem:
    """The rows of a table that is named by its digest are `at_hand`, or else in `folder`."""
    fields = {key: value for key, value in data.items() if key not in DIGESTS.values()}
    for key, name in DIGESTS.items():
        if name in data:
            rows = (at_hand or {}).get(key) or _read_rows(folder / data[name])
            fields[key] = data[key] | {"rows": rows}
    return validated(Problem, fields)
