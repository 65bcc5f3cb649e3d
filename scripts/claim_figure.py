from hookechain.jobs.job import Job
from hookechain.pages import style
from hookechain.paper.figures import claim_figures


def main(job: Job) -> None:
    points = job.frames()["plots"]
    with style.applied():
        figure = claim_figures.draw(points[points["id"] == job.settings["claim"]])
        job.write_file(style.rendered(figure, dpi=140))
