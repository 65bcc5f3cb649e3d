"""The direct engine: step every trajectory, by the tuned kernel if it can and else plainly."""

from itertools import product

import numpy as np

from hookechain.errors import RunError, only_words
from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.progress import State
from hookechain.methods.md.starts import Start, Starts
from hookechain.methods.md.trajectory import PlainScheme, Trajectory
from hookechain.methods.md.tuned import tuning
from hookechain.methods.md.tuned.scheme import Scheme
from hookechain.methods.md.tuned.support import is_tuned
from hookechain.methods.md.tuned.trajectories import Trajectories, Variant
from hookechain.model import Floats, heating
from hookechain.model.grid import Points
from hookechain.model.stiffening import breaking_distance, edge_of_domain

_ON_THE_WAY = 10  # the error oscillates, so before the last time it may be so much larger
_TOO_HOT = (
    "This law cannot hold so much heat: lower the temperature, or make the bond stronger. "
    "A polynomial needs beta > 0."
)

Vector = Trajectories | Trajectory


class _Probes:
    """What the kernel must record for some points, and how to read it."""

    def __init__(self, scheme: Scheme | PlainScheme, points: Points) -> None:
        here = points.site - scheme.chain.sites.start
        probes = [scheme.probe(part, here) for part in scheme.ensemble.parts]
        self._units = np.concatenate([factors for *_, factors in probes])
        steps = np.rint(points.time / scheme.ensemble.time_step).astype(np.int64)
        records = np.concatenate([np.c_[steps, 0 * rows + part, rows] for part, rows, _ in probes])
        order = np.argsort(records[:, 0], kind="stable")
        self.records = records[order]
        self._unsort = np.empty_like(order)
        self._unsort[order] = np.arange(len(order))

    def read(self, recorded: Floats, out: Floats) -> None:
        np.take(recorded[: len(out)], self._unsort, 1, out, "clip")
        out *= self._units


class Direct:
    """Maps sqrt(m)·v of the heated particles at t = 0 to sqrt(m)·v at the points.

    The other parts that the observables read follow, each for all the points.
    """

    def __init__(
        self, ensemble: Ensemble, points: Points, realizations: int = 1, plain: bool = False
    ) -> None:
        """`realizations` is how many it will step, if that is known. It affects the speed alone.

        `plain` insists on the plain stepper, which agrees with the tuned kernel to rounding.
        """
        self.points = points
        self._cancelled = False
        self.tuned = is_tuned(ensemble.problem) and not plain
        self.scheme = Scheme(ensemble) if self.tuned else PlainScheme(ensemble)
        self.variant = Variant(lanes=1, fused=False)
        if isinstance(self.scheme, Scheme):
            self.variant = tuning.quickest(self.scheme, realizations)
        self.probes = _Probes(self.scheme, points)
        self._starts = None if ensemble.problem.only_kicked else Starts(ensemble)
        self._heated = (
            heating.heated_particles(ensemble.problem).site - self.scheme.chain.sites.start
        )

    @property
    def records(self) -> int:
        return len(self.probes.records)

    def cancel(self) -> None:
        """Make the calls that other threads are in end soon."""
        self._cancelled = True

    def __call__(self, initial: Floats) -> tuple[Floats, float]:
        """One row of records per row of `initial`, and the largest relative energy drift."""
        out = np.empty((len(initial), self.records))
        worst = 0.0
        lanes = self.variant.lanes
        for first in range(0, len(initial), lanes):
            vector = self.vector(initial[first : first + lanes], first)
            worst = max(worst, self.step(vector, self.probes, out[first : first + lanes]))
        return out, worst

    def started(self, initial: Floats, first: int) -> "Batch":
        """The realizations `first`, `first` + 1, … at t = 0. Their noise depends on that number."""
        return Batch(self, initial, first)

    def starts(self, first: int, count: int) -> Start | None:
        """What a thermal start or motion adds, for so many realizations and any lanes left over."""
        count += -count % self.variant.lanes
        return self._starts.of(range(first, first + count)) if self._starts else None

    def vector(self, initial: Floats, first: int, start: Start | None = None) -> Vector:
        """Lanes that are left over repeat the last row."""
        rows = initial[np.minimum(np.arange(self.variant.lanes), len(initial) - 1)]
        start = start or self.starts(first, len(rows))
        if isinstance(self.scheme, PlainScheme):
            return Trajectory(self.scheme, self._heated, rows, first, start)
        return Trajectories(self.scheme, self.variant, self._heated, rows, first, start)

    def step(self, vector: Vector, probes: _Probes, out: Floats, last: bool = True) -> float:
        """Fill `out` with a row for each of the first lanes, and return their largest drift."""
        recorded = vector.record(probes.records, self._is_cancelled)
        drift = float(vector.drift()[: len(out)].max())
        if isinstance(vector, Trajectory) and vector.has_broken():
            raise RunError(f"{self.scheme.ensemble.name}: a bond has broken. {_TOO_HOT}")
        limit = self.scheme.ensemble.drift_limit * (1 if last else _ON_THE_WAY)
        if not drift <= limit:  # NaN too is over the limit
            raise RunError(self._advice(drift))
        probes.read(recorded, out)
        return drift

    def _is_cancelled(self) -> bool:
        return self._cancelled

    @only_words
    def _advice(self, drift: float) -> str:
        ensemble = self.scheme.ensemble
        step, chain = ensemble.time_step, self.scheme.chain
        for law in filter(None, (chain.bond_law, chain.onsite_law)) if np.isnan(drift) else ():
            edges = (edge_of_domain(law, kind) for kind in chain.kinds_of(law))
            if edge := next(filter(None, edges), None):
                return (
                    f"{ensemble.name}: the chain has left the domain of its formula: {edge}. Start "
                    "within it, with less heat or motion. If the energy rises without limit at "
                    "that edge, a shorter step keeps the chain inside."
                )
        what = f"drifted by {drift:.2g} of itself" if np.isfinite(drift) else "blew up"
        cure = f"Lower time_step from {step:g}: write time_step: {step / 4:.12g}."
        if not chain.harmonic:
            cure += " Less anharmonicity or less heat would do too."
        sides = product(chain.kinds_of(chain.bond_law), (-1, 1))
        can_break = any(breaking_distance(chain.bond_law, *each) < np.inf for each in sides)
        if can_break and not drift < 1:
            cure = f"Most likely a stretched bond breaks. {_TOO_HOT}"
        if ensemble.drift_limit < np.inf:
            what += f" (limit {ensemble.drift_limit:g})"
        return f"{ensemble.name}: energy is not conserved: a realization's energy {what}. {cure}"


class Batch:
    """Some realizations, which can be recorded at ever later points."""

    def __init__(self, direct: Direct, initial: Floats, first: int) -> None:
        self._direct = direct
        self._count = len(initial)
        self.drift = 0.0
        lanes = direct.variant.lanes
        self._rows = [slice(start, start + lanes) for start in range(0, len(initial), lanes)]
        start = direct.starts(first, len(initial))
        self._vectors = [
            direct.vector(initial[rows], first + rows.start, start.rows(rows) if start else None)
            for rows in self._rows
        ]

    def record(self, points: Points, last: bool = True) -> Floats:
        """As the engine does. `drift` is then the largest at the last of these points."""
        direct = self._direct
        probes = direct.probes if points is direct.points else _Probes(direct.scheme, points)
        out = np.empty((self._count, len(probes.records)))
        vectors = zip(self._vectors, self._rows, strict=True)
        self.drift = max(direct.step(vector, probes, out[rows], last) for vector, rows in vectors)
        return out

    def state(self) -> State:
        states = [vector.state() for vector in self._vectors]
        return {
            key: np.concatenate([each[key] for each in states])[: self._count] for key in states[0]
        }

    def restore(self, state: State) -> None:
        for vector, rows in zip(self._vectors, self._rows, strict=True):
            lanes = np.minimum(np.arange(rows.start, rows.stop), self._count - 1)
            vector.restore({key: values[lanes] for key, values in state.items()})
