from hookechain.jobs.job import Job
from hookechain.paper.studies.register import STUDIES
from hookechain.paper.verdict import Data


def main(job: Job) -> None:
    job.write(STUDIES[job.settings["study"]].table(Data(job.frames(), job.problems)))
