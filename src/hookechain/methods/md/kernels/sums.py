"""Add up samples where the state is, by the observables' own formulas.

Each run's formulas become one small function, with a loop along the chain for each depth of their
sums. What depends on neither the state nor the time is worked out beforehand.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numba import cfunc, typeof, types

from hookechain.methods.md.kernels.elementary import LIBRARY
from hookechain.methods.md.kernels.lanes import as_wide_as, at, internal, rows_of
from hookechain.methods.md.kernels.stage import WORK, Arrays, Laws, Numbers, forces_of
from hookechain.model import Floats, Ints
from hookechain.model.calculation import defined
from hookechain.model.chain import Chain
from hookechain.model.local_state import VARIABLES
from hookechain.model.observables import Observable


class Sampling(NamedTuple):
    """The samples that a kernel takes on its way."""

    steps: Ints
    places: Ints  # [sample, quantity]: the first row of `sums` to which it is added, or -1
    sums: Floats  # flat, with the lanes side by side
    constants: Floats  # [constant, particle]
    time_step: float
    address: int  # of the compiled function


class Around(NamedTuple):
    """What a `LocalState` gives, at one particle."""

    velocity: Any
    displacement: Any
    stretch: Any
    bond_velocity: Any
    force: Any
    kinetic_energy: Any
    energy_before: Any
    energy_after: Any
    onsite_energy: Any
    work: Any


@lru_cache(maxsize=32)
def _around_for(laws: Laws, width: int) -> Callable[..., Around]:
    rows = rows_of(width)
    tension = forces_of(laws.bond, laws.onsite).tension
    law_energy = internal(laws.bond.functions_with(LIBRARY).energy)
    is_pulled = laws.onsite is not None
    onsite_energy = internal((laws.onsite or laws.bond).functions_with(LIBRARY).energy)

    @internal
    def share_of_bond(chain: Numbers, n: int, r: Any) -> Any:
        """A particle has half of a bond's energy, but all of that of a bond to a wall."""
        end = min(n, 1)
        is_outer = not chain.ring and n == end * chain.size
        if is_outer and not chain.bonded[end]:
            return chain.wall_springs[end] / 2 * r * r
        return (1.0 if is_outer else 0.5) * law_energy(r, *at(chain.of_bonds, n))

    @internal
    def around(state: Arrays, chain: Numbers, n: int, glide: Any) -> Around:
        v, r, u, work = rows(state.v), rows(state.r), rows(state.u), rows(state.work)
        is_last, zero = n == chain.size - 1, as_wide_as(0.0, glide)
        has_bond = chain.ring or not is_last
        here, force = v[n] - glide, tension(chain, n + 1, r[n + 1], False)
        return Around(
            velocity=here,
            displacement=u[n],
            stretch=r[n + 1] if has_bond else zero,
            bond_velocity=(here + (v[0 if is_last else n + 1] - glide)) / 2,
            force=force if has_bond else zero,
            kinetic_energy=at(chain.mass, n) / 2 * here * here,
            energy_before=share_of_bond(chain, n, r[n]),
            energy_after=share_of_bond(chain, n + 1, r[n + 1]),
            onsite_energy=as_wide_as(onsite_energy(u[n], *at(chain.of_particles, n)), here)
            if is_pulled
            else zero,
            work=work[WORK] + work[2 + WORK],
        )

    return around  # type: ignore[no-any-return]


@cache
def _variables() -> dict[str, Any]:
    return {f"{name}_of": internal(variable.of) for name, variable in VARIABLES.items()}


@lru_cache(maxsize=64)
def _compiled(source: str, laws: Laws, width: int, signature: Any) -> Any:
    own = {"around": _around_for(laws, width), "rows": rows_of(width), "as_wide_as": as_wide_as}
    function = defined(source, LIBRARY | _variables() | own)
    return cfunc(signature, _nrt=False, error_model="numpy")(function)


class _Quantity:
    """The lines of Python that work out one observable."""

    def __init__(self, index: int, observable: Observable, chain: Chain, first_row: int) -> None:
        self._index, self._prefix = index, f"q{index}_"
        self._observable = observable
        self._steps = steps = observable.formula.calculation
        result = observable.formula.result
        live = observable.steps_that_vary_with([*observable.variables, "t"])
        fixed = [step for step in range(result + 1) if step not in live]
        needed = steps.needed_for(result, known=fixed)
        constants = [step for step in needed if step in fixed and steps.value_of(step) is None]
        self._rows = {step: first_row + row for row, step in enumerate(constants)}
        self.constants: list[Floats] = []
        if constants:
            values = observable.constants(chain, np.array(chain.sites))
            found = steps.function(constants, list(values))(*values.values())
            self.constants = [np.broadcast_to(row, chain.size) for row in found]
        # How many loops along the chain must be over before each step is known.
        self._depths: dict[int, int] = {}
        for step in needed:
            inner = (self._depths[each] for each in steps.arguments(step) if step in live)
            self._depths[step] = max(inner, default=0) + (step in live and self._is_sum(step))
        self._sums = [step for step in needed if step in live and self._is_sum(step)]
        self.loops = self._depths[result] + (not observable.level)

    def _is_sum(self, step: int) -> bool:
        return bool(self._steps.steps[step][0] == "sum")

    def _lines_for(self, result: int) -> Iterator[str]:
        for step in self._steps.needed_for(result, known=[*self._rows, *self._sums]):
            operation, name, *_ = self._steps.steps[step]
            if step in self._rows:
                yield f"{self._prefix}{step} = constants[{self._rows[step]}, n]"
            elif operation == "name":
                yield f"{self._prefix}{step} = " + ("t" if name == "t" else f"{name}_of(here)")
            elif step not in self._sums:
                yield self._steps.assignment(step, self._prefix)

    def _added(self) -> Iterator[str]:
        result, place = self._observable.formula.result, f"place{self._index}"
        yield from self._lines_for(result)
        yield f"if {place} >= 0: sums[{place} + n] = sums[{place} + n] + {self._prefix}{result}"

    def before(self) -> Iterator[str]:
        yield f"place{self._index} = sampling.places[sample, {self._index}]"
        yield from (f"{self._prefix}{step} = as_wide_as(0.0, glide)" for step in self._sums)

    def in_loop(self, depth: int) -> Iterator[str]:
        for step in (step for step in self._sums if self._depths[step] == depth + 1):
            term = self._steps.arguments(step)[0]
            yield from self._lines_for(term)
            yield f"{self._prefix}{step} = {self._prefix}{step} + {self._prefix}{term}"
        if not self._observable.level and depth == self.loops - 1:
            yield from self._added()

    def after(self) -> Iterator[str]:
        return self._added() if self._observable.level else iter(())


class Sampler:
    """For these quantities. One that is level takes one row of the sums, and any other N."""

    def __init__(self, observables: Sequence[Observable], chain: Chain) -> None:
        quantities, constants = [], list[Floats]()
        for index, observable in enumerate(observables):
            quantities.append(_Quantity(index, observable, chain, len(constants)))
            constants += quantities[-1].constants
        self.constants = np.array(constants, float).reshape(-1, chain.size)
        self.widths = np.array([1 if each.level else chain.size for each in observables])
        lines = [
            "sums, constants = rows(sampling.sums), sampling.constants",
            "glide = rows(state.glide)[0]",
            "t = sampling.steps[sample] * sampling.time_step",
            *(line for each in quantities for line in each.before()),
        ]
        loops = [
            ("chain.size", [line for each in quantities for line in each.in_loop(depth)])
            for depth in range(max(each.loops for each in quantities))
        ]
        for count, body in *loops, ("1", [line for each in quantities for line in each.after()]):
            if body:
                lines += [f"for n in range({count}):", "    here = around(state, chain, n, glide)"]
                lines += [f"    {line}" for line in body]
        self._source = "\n    ".join(["def steps(state, chain, sampling, sample):", *lines])

    def compiled(self, laws: Laws, width: int, *arguments: Any) -> Any:
        """A `cfunc` for a state, a chain and a sampling like these."""
        signature = types.none(*map(typeof, arguments), types.int64)
        return _compiled(self._source, laws, width, signature)
