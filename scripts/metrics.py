from hookechain.analysis.metrics import md_outcome, md_warnings, metrics
from hookechain.jobs.job import Job


def main(job: Job) -> None:
    found = metrics(job.problem, job.frames())
    job.write(found, warnings=md_warnings(found), md_check=md_outcome(found))
