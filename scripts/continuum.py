from hookechain import grid
from hookechain.jobs.job import Job
from hookechain.solutions import continuum


def main(job: Job) -> None:
    problem = job.problem
    points = grid.wanted_points(problem)
    job.write(points._asdict() | continuum.solve(problem, points))
