from hookechain import grid
from hookechain.jobs.job import Job
from hookechain.solutions import corrected, validity


def main(job: Job) -> None:
    problem = job.problem
    points = grid.wanted_points(problem)
    found = corrected.solve(problem, points)
    warnings = validity.warnings(problem, "corrected", points, found["temperature"])
    job.write(points._asdict() | found, warnings=warnings)
