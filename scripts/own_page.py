from hookechain.jobs.job import Job
from hookechain.pages.own_page import own_page


def main(job: Job) -> None:
    job.write_file(own_page(job.settings, job.frames(), job.inputs))
