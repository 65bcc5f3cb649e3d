"""Problems as plain data: what a job is told, and what its result records."""

from functools import lru_cache
from pathlib import Path
from typing import Any

from hookechain.model.problem import Problem
from hookechain.model.profile import Table
from hookechain.model.rows import Rows
from hookechain.model.value import validated

Settings = dict[str, Any]
# Each table's rows as they were when a run was planned, under their digest.
TABLES = Path(".snakemake/hookechain/tables")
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
def _rows(digest: str) -> Rows:
    return Rows.unpacked((TABLES / digest).read_bytes())


def decode_problem(data: Settings, rows: Rows | None = None) -> Problem:
    fields = {key: value for key, value in data.items() if key != "table_digest"}
    if "table_digest" in data:
        fields["profile"] = data["profile"] | {"rows": rows or _rows(data["table_digest"])}
    return validated(Problem, fields)
