"""Members that released classes had, and that are now functions elsewhere.

They are added to their classes on import. Type checkers do not see them, so our own code cannot
call them by mistake. Each imports what it needs, since its class may be loaded before that.
"""

from collections.abc import Iterator
from types import ModuleType
from typing import Any


class _Problem:
    def obstacle(self: Any, method: str) -> str | None:
        from hookechain.methods import METHODS

        return METHODS[method].obstacle(self)

    def reach(self: Any, time: float) -> range:
        from hookechain.model.reach import of_heat

        return of_heat(self, time)

    def particles_needed(self: Any, time: float) -> int:
        from hookechain.model.reach import particles_needed

        return particles_needed(self, time)

    def warnings(self: Any) -> list[str]:
        from hookechain.model.doubts import warnings

        return warnings(self)

    def far_end_warning(self: Any) -> str | None:
        from hookechain.model.doubts import far_end_warning

        return far_end_warning(self)

    def extent_by(self: Any, time: float) -> int:
        from hookechain.solutions.exact.extent import extent_of

        return extent_of(self, time)

    @property
    def extent(self: Any) -> int:
        return int(self.extent_by(self.duration))

    @property
    def by_modes(self: Any) -> bool:
        from hookechain.solutions.exact.routes import has_modes

        return has_modes(self.chain)

    @property
    def stiff(self: Any) -> bool:
        from hookechain.solutions.exact.routes import needs_precise_modes

        return needs_precise_modes(self)

    @property
    def stiffening(self: Any) -> float:
        return float(6 * max(self.chain.beta, 0.0) * self.peak)

    @property
    def dense(self: Any) -> bool:
        from hookechain.solutions.exact.routes import prefers_dense_matrix

        return prefers_dense_matrix(self)

    @property
    def records_per_point(self: Any) -> int:
        from hookechain.model.observables import parts_read

        return len(parts_read(self.chain, self.observables))

    @property
    def records(self: Any) -> int:
        return int(self.points * self.records_per_point)


class _Route:
    def around(self: Any, time: float, sites: Any) -> Iterator[Any]:
        from hookechain.released.wrappers import AROUND, Around

        waves = (self.waves(kind, time, sites + shift) for kind, shift in AROUND)
        return (Around(*blocks) for blocks in zip(*waves, strict=True))


MODULES: dict[str, dict[str, type]] = {
    "model.problem": {"Problem": _Problem},
    "solutions.exact.interface": {"Route": _Route},
}


def add_to(module: ModuleType) -> None:
    for name, old in MODULES.get(module.__name__.removeprefix("hookechain."), {}).items():
        for key, member in vars(old).items():
            if not key.startswith("_"):
                setattr(getattr(module, name), key, member)
