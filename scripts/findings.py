from hookechain.analysis.findings import FINDINGS
from hookechain.analysis.verdict import Data, as_text
from hookechain.pipeline.job import current_job

with current_job() as job:
    verdicts = FINDINGS.judge(Data(job.frames(), {}))
    job.write(verdicts)
    job.write_text(as_text(verdicts), "verdicts.txt")
