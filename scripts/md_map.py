from hookechain.pipeline import shards
from hookechain.pipeline.job import current_job

with current_job() as job:
    shards.merge(job, on_map=True)
