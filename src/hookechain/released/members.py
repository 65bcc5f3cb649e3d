"""Members that released classes had, and that are now functions elsewhere.

They are added to their classes on import. Type checkers do not see them, so our own code cannot
call them by mistake. Each imports what it needs, since its class may be loaded before that.
"""

from collections.abc import Iterator
from types import ModuleType
from typing import Any


class _Problem:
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
