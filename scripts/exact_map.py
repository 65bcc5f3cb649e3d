from hookechain.jobs.job import Job
from hookechain.methods.exact.smoothed_map import smoothed_map


def main(job: Job) -> None:
    points, temperature = smoothed_map(job.problem)
    job.write(points._asdict() | {"temperature": temperature})
