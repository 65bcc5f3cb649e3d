from hookechain.jobs.job import Job
from hookechain.paper.claims import evidence


def main(job: Job) -> None:
    for output in job.outputs:
        job.write(getattr(evidence, output.stem)(), f"/{output.name}")
