from hookechain.jobs.job import Job
from hookechain.pages import style
from hookechain.paper.figures import study_figures


def main(job: Job) -> None:
    with style.applied():
        figure = getattr(study_figures, job.settings["study"])(job.frames(), job.problems)
        for kind in "png", "pdf":
            job.write_file(style.rendered(figure, kind), kind)
