"""How a run's settings differ from the paper's."""

from typing import Any

from hookechain.jobs.spec import Settings, encode_problem
from hookechain.model.value import flattened
from hookechain.paper import settings as paper


def departures(experiments: dict[str, Settings]) -> list[tuple[str, Any, Any]]:
    """(key, this run's value, the paper's) for each setting that differs."""
    found: list[tuple[str, Any, Any]] = []
    sampling = {"realizations": paper.REALIZATIONS, "time_step": paper.TIME_STEP}
    for name, problem in paper.EXPERIMENTS.items():
        if name not in experiments:
            found.append((name, "not run, or swept", "run"))
            continue
        run = experiments[name]
        ours = dict(flattened(run["problem"])) | {key: run.get(key, "no MD") for key in sampling}
        theirs = dict(flattened(encode_problem(problem))) | sampling
        found += [
            (f"{name}.{key}", ours.get(key, "not set"), theirs.get(key, "not set"))
            for key in theirs | ours
            if ours.get(key) != theirs.get(key)
        ]
        absent = [method for method in ("exact", "continuum") if method not in run["methods"]]
        found += [(f"{name}: {method}", "not run", "run") for method in absent]
    return found + [
        (name, "added", "absent") for name in experiments if name not in paper.EXPERIMENTS
    ]
