"""Describe a sweep before it runs, in case some of its cases never finish."""

import json
from pathlib import Path
from typing import Any

from hookechain.config.experiment import Experiment
from hookechain.store.files import atomic
from hookechain.store.locations import cases_file


def as_a_case(case: Experiment) -> dict[str, Any]:
    """Its name, values and recorded views, as a sweep's table has them."""
    problem = case.settings["problem"]
    views = {"snapshots": problem.get("snapshots"), "history": problem.get("history")}
    return {"name": case.name, "values": case.values} | views


def describe(sweep: str, cases: list[Experiment]) -> None:
    described = [
        {"case": as_a_case(case), "tables": case.tables, "settings": case.settings}
        for case in cases
    ]
    with atomic(cases_file(Path("results/experiments", sweep))) as scratch:
        scratch.write_text(json.dumps(described), "utf-8")
