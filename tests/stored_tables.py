"""A run's tables, stored as its jobs store them but without Snakemake, which is slow to start."""

import os
import warnings

import yaml

import hookechain as hc
from hookechain.analysis.metrics import metrics
from hookechain.analysis.sweeps import stacked
from hookechain.config.config_files import layered
from hookechain.config.plan import Plan
from hookechain.store import parquet

MINE = {"chain": {"particles": 60}, "profile": {"shape": "step", "width": 10}, "snapshots": [10]}


def _solved(case, method):
    problem = case.problem
    asked = {key: value for key, value in problem if value and key != "velocities"}
    if method == "md":
        asked |= {key: case.settings[key] for key in ("realizations", "time_step", "seed", "name")}
    solve = hc.molecular_dynamics if method == "md" else getattr(hc, method)
    with warnings.catch_warnings(action="ignore"):
        table = solve(**asked)
    del table.attrs["method"]
    return table


def run(results, text="", date=None, **keys):
    """Store the experiment `mine` with these keys, and date the files that are written."""
    entry = MINE | {"realizations": 2000} | yaml.safe_load(f"{{{text}}}") | keys
    plan = Plan(layered([{"experiments": {"mine": entry}}]))

    def write(name, kind, table):
        file = results / "experiments" / name / f"{kind}.parquet"
        parquet.write(file, table, table.attrs)
        if date:
            os.utime(file, (date, date))

    by_kind = {}
    for case in plan.cases("mine"):
        tables = {method: _solved(case, method) for method in case.methods}
        tables["metrics"] = metrics(case.problem, tables)
        tables["metrics"].attrs["settings"] = {"problem": case.settings["problem"]}
        for kind, table in tables.items():
            write(case.name, kind, table)
            by_kind.setdefault(kind, []).append((case, table))
    for kind, found in by_kind.items() if plan.swept else ():
        whole = stacked([table for _, table in found], [case.values for case, _ in found])
        whole.attrs["settings"] = {"cases": [_described(case) for case, _ in found]}
        write("mine", kind, whole)
    return results


def _described(case):
    views = {key: case.settings["problem"].get(key) for key in ("snapshots", "history")}
    return {"name": case.name, "values": case.values} | views
