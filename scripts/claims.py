from hookechain.analysis.claims import CLAIMS, summary
from hookechain.analysis.verdict import Data, as_text
from hookechain.jobs.job import Job


def main(job: Job) -> None:
    verdicts, plots = CLAIMS.judge_with_plots(Data(job.frames(), job.problems))
    job.write(verdicts, summary=summary(verdicts))
    job.write(plots, "claim_plots.parquet")
    job.write_file(as_text(verdicts), "verdicts.txt")
