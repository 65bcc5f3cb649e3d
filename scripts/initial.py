from hookechain import grid
from hookechain.pipeline.job import current_job

with current_job() as job:
    problem = job.problem
    job.write({"site": problem.chain.sites, "temperature": grid.initial_temperature(problem)})
