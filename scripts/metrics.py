from hookechain.analysis.metrics import metrics
from hookechain.jobs.job import Job


def main(job: Job) -> None:
    job.write(metrics(job.problem, job.frames()))
