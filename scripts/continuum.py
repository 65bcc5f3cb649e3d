from hookechain.jobs.job import Job
from hookechain.solutions.continuum.method import CONTINUUM


def main(job: Job) -> None:
    columns, facts = CONTINUUM.solve(job.problem)
    job.write(columns, **facts)
