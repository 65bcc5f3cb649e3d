"""MD's intermediate files: the response matrix, and shards of moments."""

import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

from hookechain.errors import RunError
from hookechain.jobs.checkpoint import Checkpoint
from hookechain.jobs.job import Job
from hookechain.jobs.kept_state import KeptState
from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.moments import Moments
from hookechain.methods.md.sampling import points_to_record, sample
from hookechain.methods.md.superposition import Superposition
from hookechain.model.grid import Points
from hookechain.store import parquet
from hookechain.store.earlier_releases import comparable
from hookechain.store.locations import beside_shard


def ensemble_of(job: Job) -> Ensemble:
    """The unit kicks draw no random numbers, so their job is told no seed."""
    name = job.settings["name"]
    seed = job.settings.get("seed", 0)
    stepping = {
        key: job.settings[key] for key in ("time_step", "keep_state") if key in job.settings
    }
    auto_step = job.options.get("auto_step", False)
    return Ensemble(problem=job.problem, name=name, seed=seed, auto_step=auto_step, **stepping)


def points_of(job: Job) -> Points:
    """MD records the space-time map where no exact solution can draw it."""
    return points_to_record(ensemble_of(job), job.settings.get("map", False))


def read_checked(path: Path, job: Job, **expected: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """No fingerprint covers these files, since they may be deleted. So look at what made them."""
    columns, about = parquet.read_arrays(path)
    wanted = {key: job.settings.get(key) for key in Ensemble.model_fields} | expected
    stored = {key: about["settings"].get(key, value) for key, value in wanted.items()}
    same_settings = comparable(stored) == comparable(wanted)
    is_kept = job.settings.get("keep_shards") and about["settings"].get("engine") == "direct"
    if not (same_settings and (is_kept or about["code"] in job.script["code"].values())):
        raise RunError(
            f"{path} was made with other settings or code. Run again with all the rules."
        )
    return columns, about


def read_response(job: Job) -> Superposition:
    columns, about = read_checked(job.inputs["response"], job)
    return Superposition(columns["velocity"].reshape(about["shape"]), about["energy_drift"])


def _realizations(job: Job) -> range:
    return range(job.settings["start"], job.settings["stop"])


def _write(job: Job, points: Points, moments: Moments, **facts: Any) -> None:
    columns = points._asdict() | moments.columns(job.problem.measured)
    job.write(columns, energy_drift=moments.energy_drift, **facts)


def superpose(job: Job) -> None:
    moments = sample(ensemble_of(job), read_response(job), _realizations(job), job.threads)
    _write(job, points_of(job), moments)


def step(job: Job) -> None:
    """From a checkpoint if there is one, or else from kept states, or else from t = 0."""
    from hookechain.methods.md.direct import Direct  # only this engine needs numba

    ensemble = ensemble_of(job)
    points = points_of(job)
    realizations = _realizations(job)
    engine = Direct(ensemble, points, len(realizations))
    states = KeptState(job, ensemble) if ensemble.keep_state else None
    checkpoints = beside_shard(job.folder / job.outputs[0], "checkpoints") / job.fingerprint
    seconds = 60 * job.options.get("checkpoint_minutes", 10)
    checkpoint = Checkpoint(checkpoints, seconds, states, job.seconds_left)
    with checkpoint.on_signals():
        moments = sample(ensemble, engine, realizations, job.threads, saver=checkpoint)
    if states:
        states.complete(moments)
    begun = {"begun_by": states.makers} if states and states.makers else {}
    _write(job, points, moments, **begun)
    shutil.rmtree(checkpoints, ignore_errors=True)
    with suppress(OSError):  # another fingerprint, or another shard, may still have some
        checkpoints.parent.rmdir()
        checkpoints.parents[1].rmdir()
