from hookechain.jobs.job import Job
from hookechain.paper.claims import derivation_evidence


def main(job: Job) -> None:
    for output in job.outputs:
        job.write(getattr(derivation_evidence, output.stem)(), f"/{output.name}")
