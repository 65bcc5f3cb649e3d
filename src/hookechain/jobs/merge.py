"""The mean over an experiment's shards."""

import json
from collections import defaultdict
from functools import reduce
from typing import Any

import numpy as np

from hookechain.errors import RunError
from hookechain.jobs.job import Job
from hookechain.jobs.shards import ensemble_of, points_of, read_checked
from hookechain.methods.md.moments import Moments
from hookechain.methods.md.time_step import warnings_of
from hookechain.model import doubts
from hookechain.model.grid import wanted_points


def _is_todays(maker: dict[str, Any], job: Job) -> bool:
    libraries = job.script["libraries"].items()
    same_libraries = all(maker["versions"].get(name, now) == now for name, now in libraries)
    return same_libraries and maker["code"] in job.script["code"].values()


def merge(job: Job, on_map: bool) -> None:
    """Add up the shards in order, and store the wanted points or those of the space-time map."""
    size = job.settings["shard_size"]
    total = job.settings["realizations"]
    engines = set()
    points = points_of(job)._asdict()
    kept = defaultdict(list)

    def shard(start: int) -> Moments:
        stop = min(start + size, total)
        file = job.inputs[f"shards/{start // size}"]
        columns, about = read_checked(file, job, start=start, stop=stop)
        if not all(np.array_equal(columns[name], values) for name, values in points.items()):
            raise RunError(f"{file} has other rows than today's shards. Delete it and run again.")
        for maker in *about.get("begun_by", ()), {key: about[key] for key in ("code", "versions")}:
            if not _is_todays(maker, job):
                kept[json.dumps(maker, sort_keys=True)].append(start // size)
        engines.add(about["settings"]["engine"])
        return Moments.of_columns(
            stop - start, columns, job.problem.measured, about["energy_drift"]
        )

    moments = reduce(Moments.merged, map(shard, range(0, total, size)))
    columns = points | moments.estimate(job.problem.measured)
    for name, observable in job.problem.measured.items():
        if on_map and not observable.is_local:
            del columns[name], columns[f"{name}_stderr"]
    map_starts = len(wanted_points(job.problem).time)
    rows = slice(map_starts, None) if on_map else slice(map_starts)
    warnings = doubts.warnings(job.problem)
    warnings += warnings_of(ensemble_of(job), total)
    makers = [json.loads(maker) | {"shards": shards} for maker, shards in kept.items()]
    kept_shards: dict[str, Any] = {"kept_shards": makers} if makers else {}
    job.write(
        {name: values[rows] for name, values in columns.items()},
        engines=sorted(engines),
        time_step=job.settings["time_step"],
        energy_drift=moments.energy_drift,
        warnings=[] if on_map else warnings,
        **kept_shards,
    )
