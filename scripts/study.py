from hookechain.jobs.job import Job
from hookechain.paper.studies import tables as studies
from hookechain.paper.verdict import Data


def main(job: Job) -> None:
    job.write(getattr(studies, job.settings["study"])(Data(job.frames(), job.problems)))
