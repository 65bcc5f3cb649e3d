from hookechain.jobs.job import Job
from hookechain.paper.claims.register import CLAIMS, for_terminal, summary
from hookechain.paper.verdict import Data


def main(job: Job) -> None:
    verdicts, plots = CLAIMS.judge_with_plots(Data(job.frames(), job.problems))
    job.write(verdicts, summary=summary(verdicts))
    job.write(plots, "claim_plots.parquet")
    job.write_file(for_terminal(verdicts), "verdicts.txt")
