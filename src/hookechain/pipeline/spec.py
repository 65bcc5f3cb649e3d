"""Problems as plain data: what a job is told, and what its result records."""

import hashlib
import json
from typing import Any

from hookechain.errors import RunError
from hookechain.model.problem import Problem
from hookechain.model.value import validated

Settings = dict[str, Any]


def canonical(data: Any) -> str:
    return json.dumps(data, sort_keys=True, separators=(",", ":"))


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def encode_problem(problem: Problem) -> Settings:
    """A table that came from a file is named by the file and a digest of its rows."""
    data = problem.model_dump(mode="json", exclude_none=True)
    if "file" in data["profile"]:
        data["table_digest"] = digest(canonical(data["profile"].pop("rows")))
    return data


def decode_problem(data: Settings) -> Problem:
    problem = validated(Problem, {k: v for k, v in data.items() if k != "table_digest"})
    if encode_problem(problem) != data:
        raise RunError(f"{data['profile'].get('file')} changed during the run: start it again.")
    return problem
