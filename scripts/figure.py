from hookechain.jobs.job import Job
from hookechain.pages import style
from hookechain.paper.figures import paper_figures


def main(job: Job) -> None:
    with style.applied():
        problem = job.problem if "problem" in job.settings else None
        figure = paper_figures.draw(job.settings["number"], job.frames(), problem)
        for kind in "png", "pdf":
            job.write_file(style.rendered(figure, kind), kind)
