from hookechain.analysis.metrics import metrics
from hookechain.pipeline.job import current_job

with current_job() as job:
    job.write(metrics(job.problem, job.frames()))
