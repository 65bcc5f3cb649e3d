"""MD's intermediate files: the response matrix, and shards of moments."""

from pathlib import Path
from typing import Any

from hookechain.errors import RunError
from hookechain.jobs import store
from hookechain.jobs.job import Job
from hookechain.lattice.grid import Points
from hookechain.md.ensemble import Ensemble
from hookechain.md.sampling import points_to_record
from hookechain.md.superposition import Superposition


def ensemble_of(job: Job) -> Ensemble:
    """The unit kicks draw no random numbers, so their job is told no seed."""
    name, seed = job.settings["name"], job.settings.get("seed", 0)
    return Ensemble(problem=job.problem, name=name, seed=seed, time_step=job.settings["time_step"])


def points_of(job: Job) -> Points:
    """MD records the space-time map where no exact solution can draw it."""
    return points_to_record(ensemble_of(job), job.settings.get("map", False))


def read_checked(path: Path, job: Job, **expected: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """No fingerprint covers these files, since they may be deleted. So look at what made them."""
    columns, about = store.read_arrays(path)
    wanted = {key: job.settings.get(key) for key in Ensemble.model_fields} | expected
    same_settings = all(about["settings"].get(key, value) == value for key, value in wanted.items())
    if not (same_settings and about["code"] in job.script["code"].values()):
        raise RunError(
            f"{path} was made with other settings or code. Run again with all the rules."
        )
    return columns, about


def read_response(job: Job) -> Superposition:
    columns, about = read_checked(job.inputs["response"], job)
    return Superposition(columns["velocity"].reshape(about["shape"]), about["energy_drift"])
