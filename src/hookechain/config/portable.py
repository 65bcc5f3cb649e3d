"""A run's config as one file that works in another folder, with the tables that it names."""

import os
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import Any

from hookechain.config.config_files import laid_together
from hookechain.config.schema import located
from hookechain.inputs.table_file import FoundFile

_TAKEN = ("config.yaml", "README.txt", "provenance.json", "SHA256SUMS", "results")


class Portable:
    """`keys` is the config. `files` has the path of each table here, by the name that it gets."""

    def __init__(self, layers: list[dict[str, Any]], configfiles: Sequence[Path]) -> None:
        self._configfiles = configfiles
        self.files: dict[str, str] = {}
        self.keys: dict[str, Any] = self._moved(laid_together(layers), "")

    def _moved(self, value: Any, key: str) -> Any:
        if isinstance(value, dict):
            return {name: self._moved(each, str(name)) for name, each in value.items()}
        if isinstance(value, list | tuple):
            return [self._moved(each, key) for each in value]
        is_file = isinstance(value, str | Path) and key.rpartition(".")[2] == "file"
        return self._name_for(str(value)) if is_file else value

    def _name_for(self, written: str) -> str:
        """As written if that stays inside the folder. It shows no folder of the user's machine."""
        found = located(written, self._configfiles)
        path = os.path.expanduser(found.path if isinstance(found, FoundFile) else found)
        name = PurePosixPath(written)
        if name.is_absolute() or ".." in name.parts or written.startswith("~"):
            name = PurePosixPath(name.name)
        if name.parts[0] in _TAKEN or self.files.get(str(name), path) != path:
            name = PurePosixPath("tables", str(len(self.files)), name.name)
        if os.path.isfile(path):  # an experiment that `only` leaves out may lack its table
            self.files[str(name)] = path
        return written if PurePosixPath(written) == name else str(name)
