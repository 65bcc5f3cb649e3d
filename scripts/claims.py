from hookechain.analysis.claims import CLAIMS
from hookechain.analysis.verdict import Data, as_text
from hookechain.pipeline.job import current_job

with current_job() as job:
    verdicts = CLAIMS.judge(Data(job.frames(), job.problems))
    job.write(verdicts)
    job.write_text(as_text(verdicts), "verdicts.txt")
