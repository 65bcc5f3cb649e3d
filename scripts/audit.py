from hookechain.md.direct import Direct
from hookechain.md.sampling import audit, recorded_points
from hookechain.pipeline import md_spec, shards
from hookechain.pipeline.job import current_job

with current_job() as job:
    ensemble = md_spec.decode_ensemble(job.settings)
    direct = Direct(ensemble, recorded_points(ensemble))
    found = audit(ensemble, direct, shards.read_response(job), job.settings["realizations"])
    job.write({name: [value] for name, value in found.items()})
