from hookechain import grid
from hookechain.jobs.job import Job
from hookechain.solutions import exact


def main(job: Job) -> None:
    problem = job.problem
    points = grid.wanted_points(problem)
    job.write(points._asdict() | exact.solve(problem, points, split_at=problem.snapshots))
