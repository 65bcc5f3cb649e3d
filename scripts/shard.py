from hookechain.jobs import shards
from hookechain.jobs.job import Job


def main(job: Job) -> None:
    if job.settings["engine"] == "direct":
        shards.step(job)
    else:
        shards.superpose(job)
