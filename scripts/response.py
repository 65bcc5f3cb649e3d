from hookechain.jobs import shards
from hookechain.jobs.job import Job
from hookechain.methods.md.direct import Direct
from hookechain.methods.md.superposition import Superposition
from hookechain.model import heating


def main(job: Job) -> None:
    ensemble = shards.ensemble_of(job)
    direct = Direct(ensemble, shards.points_of(job), ensemble.kicks)
    heated = heating.heated_particles(job.problem).site
    engine = Superposition.measure(direct, len(heated), direct.records, job.threads)
    columns = {"velocity": engine.response.ravel()}
    job.write(columns, shape=engine.response.shape, energy_drift=engine.energy_drift)
