"""All that a job is told. It is written when a run starts, so no later edit reaches the job."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from hookechain.errors import RunError
from hookechain.jobs import seal
from hookechain.jobs.fingerprint import code_of, digest, installed


def path_of(rule: str, wildcards: Any) -> Path:
    return Path(".snakemake/hookechain/tickets", digest([rule, dict(wildcards.items())]))


@dataclass(frozen=True)
class Ticket:
    script: str
    settings: dict[str, Any]
    inputs: dict[str, tuple[str, str | None]]  # by name: the path and its fingerprint
    outputs: list[str]
    code: str
    libraries: dict[str, str]  # their versions
    conda: bool

    @cached_property
    def fingerprint(self) -> str:
        """What the outputs must hold. No path or date enters it."""
        inputs = {name: fingerprint for name, (_, fingerprint) in self.inputs.items()}
        return digest([self.settings, inputs, self.code, self.libraries])

    def write(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps({key: getattr(self, key) for key in self.__annotations__}))

    @classmethod
    def read(cls, path: Path) -> "Ticket":
        return cls(**json.loads(path.read_text()))

    def check(self) -> None:
        """Stop a job that would not make what its fingerprint says."""
        changed = [
            path
            for path, fingerprint in self.inputs.values()
            if seal.fingerprint_in(Path(path)) != fingerprint
        ]
        if not self.conda:  # there the environment file decides
            changed += [name for name, used in self.libraries.items() if installed(name) != used]
        if code_of(Path(self.script))[0] != self.code:
            changed.append(f"the code of {Path(self.script).stem}")
        if changed:
            raise RunError(f"{changed[0]} changed after this run was planned: start it again.")
