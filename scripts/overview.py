from hookechain.jobs.job import Job
from hookechain.pages import overview, sheet, style


def main(job: Job) -> None:
    with style.applied(), style.below_the_users():
        found = overview.of_experiment(job.settings["name"], job.problem, job.frames())
        job.write_file(sheet.as_png(found))
