from hookechain import grid
from hookechain.jobs.job import Job
from hookechain.solutions import corrected


def main(job: Job) -> None:
    problem = job.problem
    points = grid.wanted_points(problem)
    job.write(points._asdict() | corrected.solve(problem, points))
