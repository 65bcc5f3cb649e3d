from hookechain.analysis import derivation_evidence
from hookechain.jobs.job import Job


def main(job: Job) -> None:
    for output in job.outputs:
        job.write(getattr(derivation_evidence, output.stem)(), f"/{output.name}")
