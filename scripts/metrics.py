from hookechain.analysis.metrics import metrics
from hookechain.pipeline.job import Job


def main(job: Job) -> None:
    job.write(metrics(job.problem, job.frames()))
