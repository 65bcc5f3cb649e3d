from hookechain.analysis.sweeps import stacked
from hookechain.jobs.job import Job


def main(job: Job) -> None:
    table = stacked(list(job.frames().values()), [case["values"] for case in job.settings["cases"]])
    job.write(table, **table.attrs)
