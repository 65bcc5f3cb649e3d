"""The experiments behind the open questions, at the sizes that the config asks for."""

import math
from functools import cache
from typing import Any

from hookechain.config.schema import MAX_SHARDS, STUDY_PREFIX, Config, ExperimentConfig, Sweep
from hookechain.inputs.yaml_file import read_yaml
from hookechain.model.value import validated
from hookechain.store.locations import ROOT


@cache
def _written() -> dict[str, Any]:
    return dict(read_yaml(ROOT / "workflow" / "open_questions.yaml")["experiments"])


def _sampled(realizations: int, shard_size: int) -> dict[str, int]:
    # These sizes are inherited, so they must not refuse a run that never builds the studies.
    shard_size = max(shard_size, -(-realizations // MAX_SHARDS))
    return {"realizations": realizations, "shard_size": shard_size}


def study_entries(config: Config) -> dict[str, ExperimentConfig | Sweep]:
    """By the names study-<study>-<part>."""
    entries = dict(_written())
    sizes = config.open_questions
    count = sizes.realizations or max(config.realizations // 5, 2)
    entries["kapitza-junction"] = entries["kapitza-junction"] | _sampled(
        config.realizations, 4 * config.shard_size
    )
    scale = count / entries["nonlinearity-time"]["realizations"]
    # Stiffened bonds carry heat faster than sound; particles at rest cost nothing.
    particles = 200 + math.ceil(sizes.times[-1] * (2 + sizes.betas[-1] ** 0.25))
    entries["nonlinearity-time"] = (
        entries["nonlinearity-time"]
        | _sampled(count, sizes.shard_size)
        | {"snapshots": sizes.times, "time_step": sizes.time_step}
        | {"chain": {"particles": particles}, "sweep": {"chain.beta": [0, *sizes.betas]}}
    )
    cases = []
    for case in entries["width-anharmonic"]["sweep"]:
        realizations = max(round(scale * case["realizations"]), 20)
        cases.append(case | _sampled(realizations, case["shard_size"]))
    entries["width-anharmonic"] = entries["width-anharmonic"] | {"sweep": cases}
    found = validated(Config, {"experiments": entries}, "open_questions").experiments
    return {STUDY_PREFIX + name: entry for name, entry in found.items()}
