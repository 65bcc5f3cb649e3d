from hookechain.analysis import studies
from hookechain.analysis.verdict import Data
from hookechain.pipeline.job import current_job

with current_job() as job:
    job.write(getattr(studies, job.settings["study"])(Data(job.frames(), job.problems)))
