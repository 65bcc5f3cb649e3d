"""The mean over an experiment's shards."""

from functools import reduce

from hookechain.jobs.job import Job
from hookechain.jobs.shards import points_of, read_checked
from hookechain.lattice.grid import wanted_points
from hookechain.md.accuracy import step_warnings
from hookechain.md.sampling import Moments
from hookechain.model import doubts


def merge(job: Job, on_map: bool) -> None:
    """Add up the shards in order, and store the wanted points or those of the space-time map."""
    size, total, engines = job.settings["shard_size"], job.settings["realizations"], set()

    def shard(start: int) -> Moments:
        stop = min(start + size, total)
        columns, about = read_checked(
            job.inputs[f"shards/{start // size}"], job, start=start, stop=stop
        )
        engines.add(about["settings"]["engine"])
        return Moments.of(stop - start, columns, job.problem.observables, about["energy_drift"])

    moments = reduce(Moments.merged, map(shard, range(0, total, size)))
    columns = points_of(job)._asdict() | moments.estimate(job.problem.observables)
    map_starts = len(wanted_points(job.problem).time)
    rows = slice(map_starts, None) if on_map else slice(map_starts)
    warnings = doubts.warnings(job.problem)
    warnings += step_warnings(job.problem, job.settings["time_step"], total)
    job.write(
        {name: values[rows] for name, values in columns.items()},
        engines=sorted(engines),
        energy_drift=moments.energy_drift,
        warnings=[] if on_map else warnings,
    )
