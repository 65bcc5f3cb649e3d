"""MD's intermediate files: the response matrix, and shards of moments with their merge."""

from functools import reduce
from pathlib import Path
from typing import Any

from hookechain.errors import RunError
from hookechain.jobs import store
from hookechain.jobs.job import Job
from hookechain.lattice.grid import Points, wanted_points
from hookechain.md.accuracy import step_warnings
from hookechain.md.ensemble import Ensemble
from hookechain.md.sampling import Moments, points_to_record
from hookechain.md.superposition import Superposition


def ensemble_of(job: Job) -> Ensemble:
    """The unit kicks draw no random numbers, so their job is told no seed."""
    name, seed = job.settings["name"], job.settings.get("seed", 0)
    return Ensemble(problem=job.problem, name=name, seed=seed, time_step=job.settings["time_step"])


def points_of(job: Job) -> Points:
    """MD records the space-time map where no exact solution can draw it."""
    return points_to_record(ensemble_of(job), job.settings.get("map", False))


def _read(path: Path, job: Job, **expected: int) -> tuple[dict[str, Any], dict[str, Any]]:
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
    columns, about = _read(job.inputs["response"], job)
    return Superposition(columns["velocity"].reshape(about["shape"]), about["energy_drift"])


def merge(job: Job, on_map: bool) -> None:
    """Add up the shards in order, and store the wanted points or those of the space-time map."""
    size, total, engines = job.settings["shard_size"], job.settings["realizations"], set()

    def shard(start: int) -> Moments:
        stop = min(start + size, total)
        columns, about = _read(job.inputs[f"shards/{start // size}"], job, start=start, stop=stop)
        engines.add(about["settings"]["engine"])
        return Moments.of(stop - start, columns, job.problem.observables, about["energy_drift"])

    moments = reduce(Moments.merged, map(shard, range(0, total, size)))
    columns = points_of(job)._asdict() | moments.estimate(job.problem.observables)
    map_starts = len(wanted_points(job.problem).time)
    rows = slice(map_starts, None) if on_map else slice(map_starts)
    job.write(
        {name: values[rows] for name, values in columns.items()},
        engines=sorted(engines),
        energy_drift=moments.energy_drift,
        warnings=[] if on_map else step_warnings(job.problem, job.settings["time_step"], total),
    )
