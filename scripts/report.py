from hookechain.jobs.job import Job
from hookechain.paper.report.pages import paper_page


def main(job: Job) -> None:
    job.write_file(paper_page(job.settings, job.frames(), job.inputs), "report.html")
