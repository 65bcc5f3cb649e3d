from hookechain import grid
from hookechain.md.direct import Direct
from hookechain.md.sampling import recorded_points
from hookechain.md.superposition import Superposition
from hookechain.pipeline import md_spec, shards
from hookechain.pipeline.job import current_job

with current_job() as job:
    ensemble = md_spec.decode_ensemble(job.settings)
    points, heated = recorded_points(ensemble), grid.sources(ensemble.problem).site
    engine = Superposition.measure(Direct(ensemble, points), len(heated), len(points.time))
    shards.write_response(job, engine)
