from hookechain.jobs.job import Job
from hookechain.lattice import grid
from hookechain.solutions.continuum import corrected, validity


def main(job: Job) -> None:
    problem = job.problem
    points = grid.wanted_points(problem)
    found = corrected.solve(problem, points)
    warnings = validity.check(problem, "corrected", points, found, corrected.solve)
    job.write(points._asdict() | found, warnings=warnings)
