"""The settings of MD jobs. They stand apart so that no other job depends on MD's code."""

from hookechain.md.ensemble import Ensemble
from hookechain.pipeline.spec import Settings, decode_problem


def decode_ensemble(data: Settings) -> Ensemble:
    """The unit kicks draw no random numbers, so their job is told no seed."""
    problem, seed = decode_problem(data["problem"]), data.get("seed", 0)
    return Ensemble(problem=problem, name=data["name"], seed=seed, time_step=data["time_step"])


def shard_settings(merge: Settings, ensemble: Ensemble, index: int) -> Settings:
    """What one shard of a merge is made with.

    `auto` is resolved for the shard's own end, so asking for more realizations never changes a
    finished shard's engine.
    """
    start = index * merge["shard_size"]
    stop = min(start + merge["shard_size"], merge["realizations"])
    shard = {"start": start, "stop": stop, "engine": ensemble.engine_for(merge["engine"], stop)}
    return {key: merge[key] for key in Ensemble.model_fields} | shard
