from hookechain.jobs.job import Job
from hookechain.paper.claims import closed_forms_evidence, comparisons_evidence, pictures


def main(job: Job) -> None:
    functions = vars(closed_forms_evidence) | vars(comparisons_evidence) | vars(pictures)
    for output in job.outputs:
        job.write(functions[output.stem](), f"/{output.name}")
