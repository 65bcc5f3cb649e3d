from hookechain.jobs.job import Job
from hookechain.pages import style
from hookechain.paper.figures import figure_data, paper_figures
from hookechain.store import seal


def main(job: Job) -> None:
    number, problems = job.settings["number"], job.problems
    data = figure_data.of_figure(number, job.frames(), problems)
    text = data.to_csv(index=False, lineterminator="\n").encode()
    job.write_file(text, "csv")
    with style.applied():
        figure = paper_figures.draw(number, data, problems)
        job.write_file(style.rendered(figure, Source=seal.of_data(text)), "png")
        job.write_file(style.rendered(figure, "pdf"), "pdf")
