from hookechain.jobs.job import Job
from hookechain.paper import reference


def main(job: Job) -> None:
    found = reference.compare(job.frames())
    job.write(found, headline=reference.headline(found), **found.attrs)
    job.write_file(reference.as_text(found), "reference.txt")
