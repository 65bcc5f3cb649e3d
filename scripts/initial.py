from hookechain import grid
from hookechain.jobs.job import Job


def main(job: Job) -> None:
    problem = job.problem
    job.write({"site": problem.chain.sites, "temperature": grid.initial_temperature(problem)})
