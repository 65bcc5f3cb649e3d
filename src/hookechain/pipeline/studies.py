"""The experiments behind the open questions. They run through the same rules as any other."""

import math
from typing import Any

from hookechain.model.value import validated
from hookechain.pipeline.config import (
    MAX_SHARDS,
    STUDY_PREFIX,
    Config,
    Experiment,
    ExperimentConfig,
    resolve,
)

STRETCHES = (1, 2, 4, 8)
STIFFNESS_RATIOS = (1.0, 1e-1, 1e-2, 1e-3, 1e-4)
SOFT_PARTICLES = 400


def _profile(shape: str, stretch: int = 1, shift: int = 0) -> dict[str, Any]:
    return {"shape": shape} | {
        "rectangle": {"start": 25 * stretch + shift, "width": 50 * stretch},
        "step": {"width": 50 * stretch},
        "gaussian": {"center": 50 * stretch, "sigma": 15 * stretch},
    }[shape]


def _shard_size(realizations: int, wanted: int) -> int:
    # These sizes are inherited, so they must not refuse a run that never builds the studies.
    return max(wanted, -(-realizations // MAX_SHARDS))


def _corrected() -> dict[str, dict[str, Any]]:
    return {
        f"corrected-{shape}-x{stretch}": {
            "chain": {"particles": 500 * stretch},
            "profile": _profile(shape, stretch),
            "snapshots": [time * stretch for time in (100, 200, 300)],
            "history": {"sites": list(range(10)), "until": 100 * stretch, "every": 0.25},
            "methods": ["exact", "continuum", "corrected"],
        }
        for shape in ("rectangle", "step", "gaussian")
        for stretch in STRETCHES
    }


def _decay() -> dict[str, dict[str, Any]]:
    return {
        f"decay-{shape}": {
            "chain": {"particles": 3500},
            "profile": _profile(shape),
            "history": {"sites": [0], "until": 3210, "every": 0.25},
            "methods": ["exact", "continuum"],
        }
        for shape in ("rectangle", "step")
    }


def _kapitza(config: Config) -> dict[str, dict[str, Any]]:
    stiff = {"particles": 500}
    free = {"chain": stiff, "profile": _profile("rectangle"), "methods": ["exact"]}
    return {"kapitza-free": free | {"snapshots": [100]}} | {
        f"kapitza-{ratio:g}": {
            "chain": {"segments": [{"particles": SOFT_PARTICLES, "stiffness": ratio}, stiff]},
            "profile": _profile("rectangle", shift=SOFT_PARTICLES),
            "snapshots": [100],
            "methods": ["md", "exact"],
            "shard_size": _shard_size(config.realizations, 4 * config.shard_size),
            "time_step": 0.01,
            "engine": "auto",
        }
        for ratio in STIFFNESS_RATIOS
    }


def _nonlinearity(config: Config) -> dict[str, dict[str, Any]]:
    sizes = config.open_questions
    realizations = sizes.realizations or max(config.realizations // 5, 2)
    return {
        f"nonlinearity-{beta!r}".replace("+", ""): {
            # Stiffened bonds carry heat faster than sound; particles at rest cost nothing.
            "chain": {
                "particles": 200 + math.ceil(sizes.times[-1] * (2 + beta**0.25)),
                "beta": beta,
            },
            "profile": _profile("rectangle"),
            "snapshots": sizes.times,
            "methods": ["md"] if beta else ["md", "exact"],
            "realizations": realizations,
            "shard_size": _shard_size(realizations, sizes.shard_size),
            "time_step": sizes.time_step,
            "engine": "auto",
        }
        for beta in (0.0, *sizes.betas)
    }


def study_experiments(config: Config) -> dict[str, Experiment]:
    """Every study's experiments, named study-<study>-<case>."""
    entries = _corrected() | _decay() | _kapitza(config) | _nonlinearity(config)
    key = "open_questions"
    return {
        STUDY_PREFIX + name: resolve(
            config, STUDY_PREFIX + name, validated(ExperimentConfig, entry, key), key
        )
        for name, entry in entries.items()
    }
