from hookechain.jobs.job import Job
from hookechain.pages import overlay, sheet, style


def main(job: Job) -> None:
    with style.applied(), style.below_the_users():
        job.write_file(sheet.as_png(overlay.of_sweep(job.settings["name"], job.frames())))
