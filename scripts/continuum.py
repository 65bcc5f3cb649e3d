from hookechain.jobs.job import Job
from hookechain.lattice import grid
from hookechain.solutions.continuum import continuum, validity


def main(job: Job) -> None:
    problem = job.problem
    points = grid.wanted_points(problem)
    found = continuum.solve(problem, points)
    warnings = validity.check(problem, "continuum", points, found, continuum.solve)
    job.write(points._asdict() | found, warnings=warnings)
