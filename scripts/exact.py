from hookechain.jobs.job import Job
from hookechain.methods.exact.exact import EXACT


def main(job: Job) -> None:
    columns, facts = EXACT.solve(job.problem)
    job.write(columns, **facts)
