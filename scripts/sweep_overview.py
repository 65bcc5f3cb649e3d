from hookechain.jobs.job import Job
from hookechain.pages import overlay, style


def main(job: Job) -> None:
    with style.applied():
        job.write_file(
            style.rendered(overlay.of_sweep(job.settings["name"], job.frames()), dpi=130)
        )
