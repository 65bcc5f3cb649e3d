from hookechain.pipeline.job import current_job
from hookechain.report.pages import studies_page

with current_job() as job:
    job.write_text(studies_page(job.settings, job.frames(), job.inputs), "report.html")
