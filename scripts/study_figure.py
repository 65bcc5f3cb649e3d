from hookechain.pipeline.job import current_job
from hookechain.plots import study_figures, style

with current_job() as job, style.applied():
    style.save(getattr(study_figures, job.settings["study"])(job.frames()), job.outputs)
