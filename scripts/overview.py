from hookechain.jobs.job import Job
from hookechain.pages import overview, style


def main(job: Job) -> None:
    with style.applied():
        figure = overview.draw(job.settings["name"], job.problem, job.frames())
        job.write_file(style.rendered(figure, dpi=130))
