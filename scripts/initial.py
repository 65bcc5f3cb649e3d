from hookechain.jobs.job import Job
from hookechain.model import heating, lattice


def main(job: Job) -> None:
    problem = job.problem
    columns = {"site": problem.chain.sites, "temperature": heating.initial_temperature(problem)}
    if problem.source:
        columns["power"] = heating.source_power(problem)
    chain = problem.chain
    keys = chain.differing_keys
    columns |= dict(zip(keys, lattice.constants(chain, keys), strict=True))
    if problem.motion:
        columns["displacement"], columns["velocity"] = problem.motion.arrays(problem.chain)
    job.write(columns)
