from hookechain.jobs.job import Job
from hookechain.methods.continuum.continuum import CONTINUUM


def main(job: Job) -> None:
    columns, facts = CONTINUUM.solve(job.problem)
    job.write(columns, **facts)
