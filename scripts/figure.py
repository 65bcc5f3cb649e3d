from hookechain.pipeline.job import current_job
from hookechain.plots import paper_figures, style

with current_job() as job, style.applied():
    problem = job.problem if "problem" in job.settings else None
    style.save(paper_figures.draw(job.settings["number"], job.frames(), problem), job.outputs)
