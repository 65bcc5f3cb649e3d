from hookechain.jobs.job import Job
from hookechain.jobs.merge import merge


def main(job: Job) -> None:
    merge(job, on_map=False)
