from hookechain.jobs.job import Job
from hookechain.methods.continuum.corrected import CORRECTED


def main(job: Job) -> None:
    columns, facts = CORRECTED.solve(job.problem)
    job.write(columns, **facts)
