from hookechain.md.sampling import recorded_points, sample
from hookechain.md.superposition import Propagate
from hookechain.pipeline import md_spec, shards
from hookechain.pipeline.job import current_job

with current_job() as job:
    ensemble = md_spec.decode_ensemble(job.settings)
    points = recorded_points(ensemble)
    engine: Propagate
    if job.settings["engine"] == "direct":
        from hookechain.md.direct import Direct  # only this engine needs numba

        engine = Direct(ensemble, points)
    else:
        engine = shards.read_response(job)
    realizations = range(job.settings["start"], job.settings["stop"])
    shards.write_shard(job, points, sample(ensemble, engine, realizations, job.threads))
