from hookechain import grid
from hookechain.jobs.job import Job
from hookechain.solutions import exact, validity


def main(job: Job) -> None:
    problem = job.problem
    points = grid.wanted_points(problem)
    found = exact.solve(problem, points, split_at=problem.snapshots)
    warnings = validity.warnings(problem, "exact", points, found["temperature"])
    job.write(points._asdict() | found, warnings=warnings)
