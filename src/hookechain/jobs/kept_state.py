"""Under `keep_state`, a shard's last states and its sums, from which a later run goes on."""

import json
import logging
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from hookechain.errors import RunError
from hookechain.jobs import extension
from hookechain.jobs.extension import Earlier
from hookechain.jobs.job import Job
from hookechain.jobs.released_states import migrated
from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.moments import Moments
from hookechain.methods.md.sampling import points_to_record, stop_of_full_batches
from hookechain.methods.md.saving import State
from hookechain.model import Ints
from hookechain.model.grid import wanted_points
from hookechain.store import files
from hookechain.store.files import atomic
from hookechain.store.locations import beside_shard

log = logging.getLogger(__name__)


class KeptState:
    """Each fingerprint has a folder of its own, so no run harms an earlier one's states."""

    def __init__(self, job: Job, ensemble: Ensemble) -> None:
        self._job = job
        self._ensemble = ensemble
        self._stop: int = job.settings["stop"]
        self._stop_of_full = stop_of_full_batches(
            ensemble, range(job.settings["start"], self._stop)
        )
        file = job.folder / job.outputs[0]
        self._folder = beside_shard(file, "states") / job.fingerprint
        any_code = job.options.get("keep_shards", False)
        shard = extension.Shard(file, job.settings, job.script, ensemble, any_code)
        found = (
            None if "forced" in job.options else extension.best_earlier(shard, files.load_arrays)
        )
        self._earlier = found if isinstance(found, Earlier) else None
        self.going_on = range(0)
        self._since = 0
        self.makers: list[dict[str, Any]] = []  # the other code that began these trajectories
        if isinstance(found, str):
            log.info("starting again from t = 0: %s", found)
        elif found:
            self.going_on = found.realizations
            self._since = round(found.duration / ensemble.time_step)
            self.makers = [maker for maker in found.about["makers"] if maker != job.maker]
            log.info("going on from the states that were kept at t = %g", found.duration)

    @property
    def origin(self) -> str:
        """A name for the step that it starts from, and the realizations that start there."""
        return f"from-{self._since}-until-{self.going_on.stop}"

    def since(self, batch: range) -> int:
        return self._since if batch.start < self.going_on.stop else 0

    def start_of(self, batch: range) -> State | None:
        """Gathered by realization, since an earlier release may have had other batches."""
        if not (self._earlier and self.since(batch)):
            return None
        parts = []
        for held, file in self._earlier.files_with(batch):
            state = migrated(_read(file), self._ensemble)
            rows = slice(max(batch.start - held.start, 0), batch.stop - held.start)
            parts.append({name: values[rows] for name, values in state.items()})
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def keep(self, batch: range, state: State) -> None:
        _save(extension.batch_file(self._folder, batch), state)

    def summed(self, batch: range, sums: Moments) -> None:
        """Give the sums up to this batch the rows that began in the earlier run, if that is due.

        Those of the full batches are kept apart, for a later run with more realizations.
        """
        stop = min(batch.stop, self._stop)
        if stop not in (self.going_on.stop, self._stop_of_full):
            return
        # With origins, the states hold their sums themselves.
        if self._earlier and stop <= self.going_on.stop and not self._ensemble.problem.origins:
            if stop < self.going_on.stop and not self._earlier.sums(stop).exists():
                return  # the release 0.2.0 kept none
            self._fill_in(sums, self._earlier, stop)
        if stop == self._stop_of_full < self._stop:
            _save(extension.sums_file(self._folder, stop, self._stop), sums.sums)

    def complete(self, sums: Moments) -> None:
        """From now on, a later run can go on from this one."""
        job = self._job
        _save(extension.sums_file(self._folder, self._stop, self._stop), sums.sums)
        about = {
            "settings": job.settings,
            "made_by": extension.code_and_libraries(job.script),
            "makers": [*self.makers, job.maker],
        }
        with suppress(FileNotFoundError), atomic(self._folder / extension.ABOUT) as scratch:
            scratch.write_text(json.dumps(about), "utf-8")
        files.clear_scratch(self._folder)

    def _fill_in(self, sums: Moments, earlier: Earlier, stop: int) -> None:
        then = earlier.about["settings"]["problem"]
        times = {key: then.get(key) for key in ("snapshots", "history")}
        problem = self._ensemble.problem.model_copy(update=times)
        earlier_keys, _ = self._rows(self._ensemble.model_copy(update={"problem": problem}))
        keys, first_steps = self._rows(self._ensemble)
        begun = first_steps < self._since
        order = np.argsort(earlier_keys, kind="stable")
        found = order.take(np.searchsorted(earlier_keys[order], keys[begun]), mode="clip")
        if not np.array_equal(earlier_keys[found], keys[begun]):
            raise RunError(f"{earlier.folder} lacks rows that this run needs. Delete that folder.")
        stored = Moments.of_sums(sums.realizations, _read(earlier.sums(stop)), 0.0)
        for ours, theirs in zip(sums.sums.values(), stored.sums.values(), strict=True):
            by_quantity = ours.reshape(-1, len(keys))
            by_quantity[:, begun] = theirs.reshape(len(by_quantity), len(earlier_keys))[:, found]

    def _rows(self, ensemble: Ensemble) -> tuple[Ints, Ints]:
        """A key for each row, and the step of its first sample. Equal keys hold equal sums."""
        problem = ensemble.problem
        points = points_to_record(ensemble, self._job.settings.get("map", False))
        steps = np.rint(points.time / ensemble.time_step).astype(np.int64)
        is_average = np.isin(points.time, problem.snapshots if problem.average else ())
        is_on_map = np.arange(len(steps)) >= len(wanted_points(problem).time)
        is_average &= ~is_on_map  # the map's rows are instants
        window = round(problem.average.over / ensemble.time_step) if problem.average else 0
        keys = 3 * (steps * problem.chain.size + points.site) + is_average + 2 * is_on_map
        return keys, steps - window * is_average


def _save(file: Path, arrays: State) -> None:
    # The scratch file goes only when a twin of this job has finished, and so has written this too.
    with suppress(FileNotFoundError):
        files.save_arrays(file, arrays)


def _read(file: Path) -> State:
    if saved := files.load_arrays(file):
        return saved
    raise RunError(f"{file} is damaged, or has gone while this job ran. Delete it and run again.")
