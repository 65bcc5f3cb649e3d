"""Real shard jobs in this process, without Snakemake, which is slow to start."""

import signal

import pytest

import hookechain as hc
from hookechain.jobs import shards
from hookechain.jobs.checkpoint import Checkpoint
from hookechain.jobs.job import Job
from hookechain.model.problem import Problem
from hookechain.store import parquet, recipe, spec

SCRIPT = recipe.describe(["scripts/shard.py"])


def shard_job(shard, settings, threads=1, folder="", **options):
    files = {"inputs": {}, "outputs": [str(shard)], "folder": str(folder), "options": options}
    return Job(SCRIPT, settings, files, threads)


def job_in(folder, keys, threads=1, minutes=10, **changes):
    settings = {"name": "a", "seed": 1, "time_step": 0.05, "map": True, "engine": "direct"}
    settings |= {"start": 2, "stop": 75, "problem": spec.encode_problem(Problem(**keys))} | changes
    return shard_job(folder / "shards/00000.parquet", settings, threads, checkpoint_minutes=minutes)


def numbers(job):
    shards.step(job)
    return {
        name: values.tolist() for name, values in parquet.read_arrays(job.outputs[0])[0].items()
    }


def stopped(job, pauses):
    """Whether a SIGTERM at that pause came before the job's end."""
    pause, count = Checkpoint.pause, iter(range(1, 10**9))

    def with_a_signal(self, *arguments):
        if next(count) == pauses:
            self.stop(signal.SIGTERM)
        pause(self, *arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Checkpoint, "pause", with_a_signal)
        try:
            shards.step(job)
        except hc.RunError as error:
            if "told to stop" not in str(error):
                raise
            return True
    return False
