from hookechain.jobs.job import Job
from hookechain.lattice import grid


def main(job: Job) -> None:
    problem = job.problem
    columns = {"site": problem.chain.sites, "temperature": grid.initial_temperature(problem)}
    if problem.source:
        columns["power"] = grid.source_power(problem)
    if problem.chain.disordered:
        columns["mass"], columns["stiffness"] = grid.constants(problem.chain, ["mass", "stiffness"])
    if problem.motion:
        columns["displacement"], columns["velocity"] = problem.motion.arrays(problem.chain)
    job.write(columns)
