from hookechain.jobs.job import Job
from hookechain.pages.archive import packed


def main(job: Job) -> None:
    job.write_file(packed(job.inputs, job.settings["config"], job.settings["tables"]))
