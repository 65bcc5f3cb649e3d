from hookechain.jobs import shards
from hookechain.jobs.job import Job
from hookechain.md.sampling import sample
from hookechain.md.superposition import Propagate


def main(job: Job) -> None:
    ensemble = shards.ensemble_of(job)
    points = shards.points_of(job)
    realizations = range(job.settings["start"], job.settings["stop"])
    engine: Propagate
    if job.settings["engine"] == "direct":
        from hookechain.md.direct import Direct  # only this engine needs numba

        engine = Direct(ensemble, points, len(realizations))
    else:
        engine = shards.read_response(job)
    moments = sample(ensemble, engine, realizations, job.threads)
    columns = points._asdict() | moments.columns(job.problem.observables)
    job.write(columns, energy_drift=moments.energy_drift)
