"""MD's intermediate files: the response matrix, and shards of moments with their checked merge."""

from functools import reduce
from pathlib import Path

from hookechain.errors import RunError
from hookechain.grid import Points, wanted_points
from hookechain.md.sampling import Moments, recorded_points
from hookechain.md.superposition import Superposition
from hookechain.pipeline import md_spec, spec, store
from hookechain.pipeline.job import Job


def write_response(job: Job, engine: Superposition) -> None:
    columns = {"velocity": engine.response.ravel()}
    job.write(columns, shape=engine.response.shape, energy_drift=engine.energy_drift)


def read_response(job: Job) -> Superposition:
    path = job.inputs["response"]
    columns, about = store.read_arrays(path)
    if about["settings"] != {key: job.settings[key] for key in about["settings"]}:
        raise RunError(f"{path} was made with other settings. Delete it and run again.")
    return Superposition(columns["velocity"].reshape(about["shape"]), about["energy_drift"])


def write_shard(job: Job, points: Points, moments: Moments) -> None:
    columns = points._asdict() | {"sum2": moments.sum2, "sum4": moments.sum4}
    job.write(columns, energy_drift=moments.energy_drift)


def _read_shard(path: Path, wanted: spec.Settings, code: str) -> Moments:
    columns, about = store.read_arrays(path)
    found = about["settings"]
    differing = sorted(key for key in wanted if found.get(key) != wanted[key])
    if differing and set(differing) <= {"start", "stop"}:
        fault = (
            f"is duplicated or misplaced: it holds realizations {found.get('start')} up to "
            f"{found.get('stop')}, not {wanted['start']} up to {wanted['stop']}"
        )
    elif differing or about["code"] != code:
        fault = f"is foreign: it was made with another {' and '.join(differing) or 'code version'}"
    else:
        count = wanted["stop"] - wanted["start"]
        return Moments(count, columns["sum2"], columns["sum4"], about["energy_drift"])
    raise RunError(f"{path} {fault}. Delete it and run again: the other shards are kept.")


def merge(job: Job, on_map: bool) -> None:
    """Add up the shards in order, and store the wanted points or those of the space-time map."""
    ensemble = md_spec.decode_ensemble(job.settings)
    count = -(-job.settings["realizations"] // job.settings["shard_size"])
    wanted = [md_spec.shard_settings(job.settings, ensemble, index) for index in range(count)]
    shards = (
        _read_shard(job.inputs[f"shard {index}"], settings, job.settings["shard_code"])
        for index, settings in enumerate(wanted)
    )
    moments = reduce(Moments.merged, shards)
    columns = recorded_points(ensemble)._asdict() | moments.estimate()
    map_starts = len(wanted_points(ensemble.problem).time)
    rows = slice(map_starts, None) if on_map else slice(map_starts)
    job.write(
        {name: values[rows] for name, values in columns.items()},
        engines=sorted({settings["engine"] for settings in wanted}),
        energy_drift=moments.energy_drift,
    )
