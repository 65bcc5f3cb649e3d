"""The direct engine: step every trajectory, and hold each to its energy balance."""

from itertools import product

import numpy as np

from hookechain.errors import RunError, only_words
from hookechain.methods.md import choice
from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.saving import State
from hookechain.methods.md.scheme import Scheme, Variant
from hookechain.methods.md.settling import Settling
from hookechain.methods.md.starts import BondByBond, Projection, Start, ThermalStart, start_of
from hookechain.methods.md.vector import Vector
from hookechain.methods.md.windows import Samples
from hookechain.model import Floats, heating
from hookechain.model.grid import Points
from hookechain.model.stiffening import breaking_distance, edge_of_domain
from hookechain.model.thermal import way_to_gibbs_state

_TOO_HOT = (
    "This law cannot hold so much heat: lower the temperature, or make the bond stronger. "
    "A polynomial needs beta > 0."
)


class _Probes:
    """What the kernel must record for some points, and how to read it."""

    def __init__(self, scheme: Scheme, points: Points) -> None:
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
        self,
        ensemble: Ensemble,
        points: Points,
        realizations: int = 1,
        variant: Variant | None = None,
    ) -> None:
        """`realizations` is how many it will step, if that is known. It affects the speed alone."""
        self.points = points
        self._cancelled = False
        self.scheme = Scheme(ensemble)
        stepped = 1 if ensemble.is_one_trajectory else realizations
        self.variant = variant or choice.quickest(self.scheme, stepped)
        self.probes = _Probes(self.scheme, points)
        self._thermal = self._thermal_start() if ensemble.problem.thermal else None
        correlates = any(each.is_correlation for each in ensemble.problem.measured.values())
        self._means = self._thermal.means() if self._thermal and correlates else {}
        self._heated = (
            heating.heated_particles(ensemble.problem).site - self.scheme.chain.sites.start
        )

    def _thermal_start(self) -> ThermalStart:
        ensemble = self.scheme.ensemble
        match way_to_gibbs_state(self.scheme.chain):
            case "bond by bond":
                return BondByBond(ensemble)
            case "projection":
                return Projection(ensemble)
        return Settling(ensemble, Direct, self.variant)

    @property
    def records(self) -> int:
        return len(self.probes.records)

    def cancel(self) -> None:
        """Make the calls that other threads are in end soon."""
        self._cancelled = True
        if isinstance(self._thermal, Settling):
            self._thermal.cancel()

    def __call__(self, initial: Floats) -> tuple[Floats, float]:
        """One row of records per row of `initial`, and the largest relative energy drift."""
        batch = self.started(initial, 0)
        return batch.record(self.points), batch.drift

    def started(self, initial: Floats, first: int, is_resumed: bool = False) -> "Batch":
        """The realizations `first`, `first` + 1, … at t = 0. Their noise depends on that number.

        Those that will be handed a saved state need no start of their own.
        """
        problem, realizations = self.scheme.ensemble.problem, range(first, first + len(initial))
        needs_start = not (problem.only_kicked or is_resumed)
        start = start_of(problem, self._thermal, realizations) if needs_start else None
        return Batch(self, initial, first, start)

    def from_start(self, start: Start, first: int) -> "Batch":
        """The same from this state, in a problem with no profile."""
        return Batch(self, np.empty((len(start.velocity), 0)), first, start)

    def gibbs_means(self) -> dict[int, Floats]:
        """What each correlation's two factors are less, by its place among the quantities."""
        problem = self.scheme.ensemble.problem
        observables = enumerate(problem.measured.values(), 1)
        return {
            index: self._means.get(each.formula.text, np.zeros((2, 1)))
            for index, each in observables
            if each.is_correlation
        }

    def vectors(self, initial: Floats, first: int, start: Start | None) -> list[Vector]:
        """Lanes that are left over repeat the last row."""
        found = []
        for lane in range(0, len(initial), self.variant.lanes):
            rows = np.minimum(np.arange(lane, lane + self.variant.lanes), len(initial) - 1)
            own = initial[rows], start.rows(rows) if start else None
            found.append(Vector(self.scheme, self.variant, first + lane, self._heated, *own))
        return found

    def step(
        self, vector: Vector, probes: _Probes, out: Floats, last: bool, samples: Samples | None
    ) -> float:
        """Fill `out` with a row for each of the first lanes, and return their largest drift."""
        recorded = vector.record(probes.records, self._is_cancelled, samples)
        if vector.has_broken(len(out)):
            raise RunError(f"{self.scheme.ensemble.name}: a bond has broken. {_TOO_HOT}")
        drifts, passed_through = (each[: len(out)] for each in vector.balance())
        limits = self.scheme.ensemble.drift_limits(passed_through, last)
        if (is_over := ~(drifts <= limits)).any():  # NaN too is over the limit
            raise RunError(self._advice(drifts[is_over].max(), limits[is_over].min()))
        probes.read(recorded, out)
        return float(drifts.max())

    def _is_cancelled(self) -> bool:
        return self._cancelled

    @only_words
    def _advice(self, drift: float, limit: float) -> str:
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
        if limit < np.inf:
            what += f" (limit {limit:.2g})"
        return f"{ensemble.name}: energy is not conserved: a realization's energy {what}. {cure}"


class Batch:
    """Some realizations, which can be recorded at ever later points."""

    def __init__(self, direct: Direct, initial: Floats, first: int, start: Start | None) -> None:
        self._direct = direct
        self._count = len(initial)
        self.drift = 0.0
        lanes = direct.variant.lanes
        self._rows = [slice(start, start + lanes) for start in range(0, len(initial), lanes)]
        self._vectors = direct.vectors(initial, first, start)

    def record(self, points: Points, last: bool = True, samples: Samples | None = None) -> Floats:
        """As the engine does. `drift` is then the largest at the last of these points."""
        direct = self._direct
        probes = direct.probes if points is direct.points else _Probes(direct.scheme, points)
        out = np.empty((self._count, len(probes.records)))
        drifts = []
        for vector, rows in zip(self._vectors, self._rows, strict=True):
            own = samples._replace(sums=samples.sums[rows]) if samples else None
            drifts.append(direct.step(vector, probes, out[rows], last, own))
        self.drift = max(drifts)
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
