"""Under `keep_state`, a shard's last states and its sums, from which a later run goes on."""

import json
import logging
import shutil
from collections.abc import Iterable
from typing import Any

import numpy as np

from hookechain.errors import RunError
from hookechain.jobs import extension
from hookechain.jobs.job import Job
from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.moments import Moments
from hookechain.methods.md.progress import State
from hookechain.methods.md.sampling import points_to_record
from hookechain.model import Ints
from hookechain.model.grid import wanted_points
from hookechain.store import files
from hookechain.store.files import atomic
from hookechain.store.locations import beside_shard

log = logging.getLogger(__name__)


class KeptState:
    """Each run writes to a folder of its own, so the earlier one's stays whole until the end."""

    def __init__(self, job: Job, ensemble: Ensemble, batches: Iterable[range]) -> None:
        self._job = job
        self._ensemble = self._earlier_ensemble = ensemble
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
            if files.load_arrays(earlier.folder / f"{name}.npz") is None:
                obstacle = f"{earlier.folder / name}.npz is missing or damaged"
        if obstacle:
            log.info("starting again from t = 0: %s", obstacle)
            return
        self.since = round(earlier.duration / job.settings["time_step"])
        about = json.loads((earlier.folder / extension.ABOUT).read_text("utf-8"))
        times = {key: about["settings"]["problem"].get(key) for key in ("snapshots", "history")}
        earlier_problem = ensemble.problem.model_copy(update=times)
        self._earlier_ensemble = ensemble.model_copy(update={"problem": earlier_problem})
        self.makers = [maker for maker in about["makers"] if maker != job.maker]
        log.info("going on from the states that were kept at t = %g", earlier.duration)

    def start_of(self, batch: range) -> State | None:
        return self._read(f"batch-{batch.start}") if self.since else None

    def keep(self, batch: range, state: State) -> None:
        files.save_arrays(self._folder / f"batch-{batch.start}.npz", state)

    def completed(self, sums: Moments) -> Moments:
        """With the earlier run's sums in the rows that began before its end.

        This run is then the one that is kept.
        """
        job = self._job
        if self.since:
            self._fill_in(sums)
        files.save_arrays(self._folder / "sums.npz", sums.sums)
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

    def _fill_in(self, sums: Moments) -> None:
        earlier = Moments.of_sums(sums.realizations, self._read("sums"), 0.0)
        keys, first_steps = self._rows(self._ensemble)
        earlier_keys, _ = self._rows(self._earlier_ensemble)
        begun = first_steps < self.since
        order = np.argsort(earlier_keys, kind="stable")
        found = order.take(np.searchsorted(earlier_keys[order], keys[begun]), mode="clip")
        if not np.array_equal(earlier_keys[found], keys[begun]):
            raise RunError(f"{self._earlier} lacks rows that this run needs. Delete that folder.")
        for ours, theirs in zip(sums.sums.values(), earlier.sums.values(), strict=True):
            by_quantity = ours.reshape(-1, len(keys))
            by_quantity[:, begun] = theirs.reshape(len(by_quantity), len(earlier_keys))[:, found]

    def _rows(self, ensemble: Ensemble) -> tuple[Ints, Ints]:
        """A key for each row, and the step of its first sample. Equal keys hold equal sums."""
        problem = ensemble.problem
        points = points_to_record(ensemble, self._job.settings.get("map", False))
        steps = np.rint(points.time / ensemble.time_step).astype(np.int64)
        is_average = np.isin(points.time, problem.snapshots if problem.average else ())
        is_average[len(wanted_points(problem).time) :] = False  # the map's rows are instants
        window = round(problem.average.over / ensemble.time_step) if problem.average else 0
        keys = 2 * (steps * problem.chain.size + points.site) + is_average
        return keys, steps - window * is_average

    def _read(self, name: str) -> State:
        if saved := files.load_arrays(self._earlier / f"{name}.npz"):
            return saved
        raise RunError(f"{self._earlier} changed while this job was running: start the run again.")
