from hookechain.errors import RunError
from hookechain.jobs.job import Job
from hookechain.paper.verdict import FAILS


def main(job: Job) -> None:
    tables = job.frames()
    faults = [
        f"claim {row.id} fails ({row.measured})"
        for row in tables["claims"].itertuples()
        if row.verdict == FAILS
    ]
    faults += [
        f"{row.experiment}/{row.method} against the reference: {row.text}"
        for row in tables["reference"].itertuples()
        if not row.agrees
    ]
    if faults:
        raise RunError("not verified: " + "; ".join(faults))
