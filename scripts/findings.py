from hookechain.analysis.findings import FINDINGS
from hookechain.analysis.verdict import Data, as_text
from hookechain.jobs.job import Job


def main(job: Job) -> None:
    verdicts = FINDINGS.judge(Data(job.frames(), {}))
    job.write(verdicts)
    job.write_file(as_text(verdicts), "verdicts.txt")
