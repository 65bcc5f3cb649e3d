from hookechain.jobs import shards
from hookechain.jobs.job import Job


def main(job: Job) -> None:
    shards.merge(job, on_map=True)
