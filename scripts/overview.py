from hookechain.pipeline.job import current_job
from hookechain.plots import overview, style

with current_job() as job, style.applied():
    style.save(overview.draw(job.settings["name"], job.problem, job.frames()), job.outputs, dpi=130)
