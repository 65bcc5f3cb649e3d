from hookechain.analysis.claims import CLAIMS
from hookechain.analysis.verdict import Data, as_text
from hookechain.jobs.job import Job


def main(job: Job) -> None:
    verdicts = CLAIMS.judge(Data(job.frames(), job.problems))
    job.write(verdicts)
    job.write_file(as_text(verdicts), "verdicts.txt")
