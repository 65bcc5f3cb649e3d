"""Problems as plain data: what a job is told, and what its result records."""

from functools import lru_cache
from pathlib import Path
from typing import Any

from hookechain.jobs.locations import STATE
from hookechain.model.problem import Problem
from hookechain.model.profile import Table
from hookechain.model.rows import Rows
from hookechain.model.value import validated

Settings = dict[str, Any]
# Each table's rows as they were when a run was planned, under their digest.
TABLES = STATE / "tables"
_MOST_ROWS_INLINE = 1000


def stored_rows(problem: Problem) -> Rows | None:
    """The rows that `encode_problem` names by their digest alone."""
    profile = problem.profile
    if isinstance(profile, Table) and (profile.file or len(profile.rows) > _MOST_ROWS_INLINE):
        return profile.rows
    return None


def encode_problem(problem: Problem) -> Settings:
    if (rows := stored_rows(problem)) is None:
        return problem.model_dump(mode="json", exclude_none=True)
    data = problem.model_dump(mode="json", exclude_none=True, exclude={"profile": {"rows"}})
    return data | {"table_digest": rows.digest}


@lru_cache(maxsize=1)
def _read_rows(file: Path) -> Rows:
    return Rows.unpacked(file.read_bytes())


def decode_problem(data: Settings, rows: Rows | None = None, folder: Path = TABLES) -> Problem:
    """If the problem names a table by its digest, its rows are `rows`, or else in `folder`."""
    fields = {key: value for key, value in data.items() if key != "table_digest"}
    if "table_digest" in data:
        rows = rows or _read_rows(folder / data["table_digest"])
        fields["profile"] = data["profile"] | {"rows": rows}
    return validated(Problem, fields)
