from hookechain.analysis.claims import CLAIMS, for_terminal, summary
from hookechain.analysis.verdict import Data
from hookechain.jobs.job import Job


def main(job: Job) -> None:
    verdicts, plots = CLAIMS.judge_with_plots(Data(job.frames(), job.problems))
    job.write(verdicts, summary=summary(verdicts))
    job.write(plots, "claim_plots.parquet")
    job.write_file(for_terminal(verdicts), "verdicts.txt")
