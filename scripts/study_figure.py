from hookechain.jobs.job import Job
from hookechain.paper.figures import study_figures
from hookechain.plots import style


def main(job: Job) -> None:
    with style.applied():
        figure = getattr(study_figures, job.settings["study"])(job.frames(), job.problems)
        for kind in "png", "pdf":
            job.write_file(style.rendered(figure, kind), kind)
