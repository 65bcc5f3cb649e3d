from hookechain import grid
from hookechain.pipeline.job import current_job
from hookechain.solutions import corrected

with current_job() as job:
    problem = job.problem
    points = grid.wanted_points(problem)
    job.write(points._asdict() | corrected.solve(problem, points))
