from hookechain.jobs.job import Job
from hookechain.paper.claims.register import for_terminal, judged
from hookechain.paper.verdict import Data


def main(job: Job) -> None:
    verdicts, plots = judged(Data(job.frames(), job.problems))
    job.write(verdicts, **verdicts.attrs)
    job.write(plots, "claim_plots.parquet")
    job.write_file(for_terminal(verdicts), "verdicts.txt")
