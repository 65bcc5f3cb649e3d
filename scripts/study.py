from hookechain.analysis import studies
from hookechain.analysis.verdict import Data
from hookechain.jobs.job import Job


def main(job: Job) -> None:
    job.write(getattr(studies, job.settings["study"])(Data(job.frames(), job.problems)))
