from hookechain import grid
from hookechain.pipeline.job import current_job
from hookechain.solutions import exact

with current_job() as job:
    problem = job.problem
    points = grid.map_points(problem)
    job.write(points._asdict() | {"temperature": exact.solve(problem, points)["temperature"]})
