from hookechain.md.direct import Direct
from hookechain.md.sampling import audit, recorded_points
from hookechain.pipeline import shards
from hookechain.pipeline.job import Job


def main(job: Job) -> None:
    ensemble = shards.ensemble_of(job)
    direct = Direct(ensemble, recorded_points(ensemble))
    found = audit(ensemble, direct, shards.read_response(job), job.settings["realizations"])
    job.write({name: [value] for name, value in found.items()})
