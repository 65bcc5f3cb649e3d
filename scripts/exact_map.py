from hookechain import grid
from hookechain.jobs.job import Job
from hookechain.solutions import exact


def main(job: Job) -> None:
    problem = job.problem
    points = grid.map_points(problem)
    job.write(points._asdict() | {"temperature": exact.solve(problem, points)["temperature"]})
