from hookechain.jobs.job import Job
from hookechain.lattice import grid
from hookechain.solutions.exact import exact


def main(job: Job) -> None:
    problem = job.problem
    points = grid.wanted_points(problem)
    found = exact.solve(problem, points, split_at=problem.snapshots)
    split = exact.split_definitions(problem)
    job.write(points._asdict() | found, warnings=exact.warnings(problem), split=split)
