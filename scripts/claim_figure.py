from hookechain.jobs.job import Job
from hookechain.plots import claim_figures, style


def main(job: Job) -> None:
    points = job.frames()["plots"]
    with style.applied():
        figure = claim_figures.draw(points[points["id"] == job.settings["claim"]])
        job.write_file(style.rendered(figure, dpi=140))
