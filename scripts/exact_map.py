from hookechain.jobs.job import Job
from hookechain.methods.exact.smoothed_map import smoothed_map


def main(job: Job) -> None:
    job.write(smoothed_map(job.problem))
