from hookechain.analysis import evidence
from hookechain.jobs.job import Job


def main(job: Job) -> None:
    for output in job.outputs:
        job.write(getattr(evidence, output.stem)(), f"/{output.name}")
