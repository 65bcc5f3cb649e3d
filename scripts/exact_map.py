from hookechain import grid
from hookechain.jobs.job import Job
from hookechain.solutions import exact


def main(job: Job) -> None:
    problem = job.problem.model_copy(update={"observables": None})
    points = grid.map_points(problem)
    job.write(points._asdict() | {"temperature": exact.solve(problem, points)["temperature"]})
