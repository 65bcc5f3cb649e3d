from hookechain.jobs.job import Job
from hookechain.paper.studies.register import FINDINGS
from hookechain.paper.verdict import Data, as_text


def main(job: Job) -> None:
    verdicts = FINDINGS.judge(Data(job.frames(), {}))
    job.write(verdicts)
    job.write_file(as_text(verdicts), "verdicts.txt")
