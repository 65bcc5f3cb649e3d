from hookechain.jobs.job import Job
from hookechain.paper.report.pages import studies_page


def main(job: Job) -> None:
    job.write_file(studies_page(job.settings, job.frames(), job.inputs), "report.html")
