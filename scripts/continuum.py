from hookechain import grid
from hookechain.pipeline.job import current_job
from hookechain.solutions import continuum

with current_job() as job:
    problem = job.problem
    points = grid.wanted_points(problem)
    job.write(points._asdict() | continuum.solve(problem, points))
