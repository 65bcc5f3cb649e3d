"""Under `keep_state`, a shard's last states and its sums, from which a later run goes on."""

import json
import logging
import shutil
from collections.abc import Iterable
from typing import Any

import numpy as np

from hookechain.errors import RunError
from hookechain.jobs import arrays, extension
from hookechain.jobs.atomic import atomic
from hookechain.jobs.job import Job
from hookechain.jobs.locations import beside_shard
from hookechain.lattice.grid import Points, wanted_points
from hookechain.md.progress import State
from hookechain.md.sampling import Moments

log = logging.getLogger(__name__)


class KeptState:
    """Each run writes to a folder of its own, so the earlier one's stays whole until the end."""

    def __init__(self, job: Job, batches: Iterable[range]) -> None:
        self._job = job
        self.since = 0
        self._folder = beside_shard(job.outputs[0], "states") / job.fingerprint
        any_code = job.options.get("keep_shards", False)
        earlier = extension.earlier_run(job.outputs[0], job.settings, job.script, any_code)
        self._earlier = earlier.folder if earlier else self._folder
        self.makers: list[dict[str, Any]] = []  # the other code that began these trajectories
        if earlier is None:
            return
        obstacle = earlier.obstacle
        for name in () if obstacle else ("sums", *(f"batch-{batch.start}" for batch in batches)):
            if arrays.load(earlier.folder / f"{name}.npz") is None:
                obstacle = f"{earlier.folder / name}.npz is missing or damaged"
        if obstacle:
            log.info("starting again from t = 0: %s", obstacle)
            return
        self.since = round(earlier.duration / job.settings["time_step"])
        about = json.loads((earlier.folder / extension.ABOUT).read_text("utf-8"))
        self.makers = [maker for maker in about["makers"] if maker != job.maker]
        log.info("going on from the states that were kept at t = %g", earlier.duration)

    def start_of(self, batch: range) -> State | None:
        return self._read(f"batch-{batch.start}") if self.since else None

    def keep(self, batch: range, state: State) -> None:
        arrays.save(self._folder / f"batch-{batch.start}.npz", state)

    def completed(self, sums: Moments, points: Points) -> Moments:
        """With the earlier run's sums in the rows that it had. This run is then the one kept."""
        job = self._job
        keys = self._keys(points)
        if self.since:
            old = self._read("sums")
            _, ours, theirs = np.intersect1d(keys, old["keys"], return_indices=True)
            for name in "sum2", "sum4":
                table = getattr(sums, name).reshape(-1, len(keys))
                table[:, ours] = old[name].reshape(len(table), -1)[:, theirs]
        arrays.save(self._folder / "sums.npz", {"keys": keys, "sum2": sums.sum2, "sum4": sums.sum4})
        about = {
            "settings": job.settings,
            "made_by": extension.code_and_libraries(job.script),
            "makers": [*self.makers, job.maker],
        }
        with atomic(self._folder / extension.ABOUT) as scratch:
            scratch.write_text(json.dumps(about), "utf-8")
        return sums

    def delete_earlier(self) -> None:
        for folder in self._folder.parent.iterdir():
            if folder != self._folder:
                (folder / extension.ABOUT).unlink(missing_ok=True)
                shutil.rmtree(folder, ignore_errors=True)

    def _keys(self, points: Points) -> Any:
        """A number for each row, by its step, its site and whether it is of the map."""
        problem = self._job.problem
        steps = np.rint(points.time / self._job.settings["time_step"])
        on_map = np.arange(len(steps)) >= len(wanted_points(problem).time)
        return 2 * (steps.astype(np.int64) * problem.chain.size + points.site) + on_map

    def _read(self, name: str) -> State:
        if saved := arrays.load(self._earlier / f"{name}.npz"):
            return saved
        raise RunError(f"{self._earlier} changed while this job was running: start the run again.")
