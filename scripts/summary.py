from hookechain.analysis.case import cases_in
from hookechain.analysis.summary import summary
from hookechain.jobs.job import Job


def main(job: Job) -> None:
    cases = [case for method, table in job.frames().items() for case in cases_in(method, table)]
    job.write(summary(cases))
