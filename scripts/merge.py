from hookechain.pipeline import shards
from hookechain.pipeline.job import Job


def main(job: Job) -> None:
    shards.merge(job, on_map=False)
