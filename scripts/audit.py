from hookechain.jobs import shards
from hookechain.jobs.job import Job
from hookechain.methods.md.direct import Direct
from hookechain.methods.md.sampling import audit


def main(job: Job) -> None:
    ensemble = shards.ensemble_of(job)
    direct = Direct(ensemble, shards.points_of(job), job.settings["realizations"])
    found = audit(ensemble, direct, shards.read_response(job), job.settings["realizations"])
    job.write({name: [value] for name, value in found.items()})
