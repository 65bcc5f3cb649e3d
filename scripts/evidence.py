from hookechain.analysis import evidence
from hookechain.pipeline.job import current_job

with current_job() as job:
    for output in job.outputs:
        job.write(getattr(evidence, output.stem)(), output.name)
