"""Digests of the code that a script runs. Snakemake does not follow imports, so this does."""

import ast
import hashlib
import json
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from hookechain.jobs.locations import PACKAGE

# Importing these makes a result depend, beyond rounding, on the versions of these libraries.
_LIBRARIES = {
    "numba": ("numba",),
    "hookechain.md.sampling": ("numpy",),
    "hookechain.solutions": ("scipy",),
    "matplotlib": ("matplotlib",),
}


def digest(data: Any) -> str:
    """Of bytes, or of anything that JSON can hold."""
    if not isinstance(data, bytes):
        data = json.dumps(data, sort_keys=True, separators=(",", ":")).encode()
    return hashlib.sha256(data).hexdigest()[:32]


def _meaning(node: Any) -> Any:
    """A syntax tree without its docstrings, and without the empty parts that vary with Python."""
    if isinstance(node, list):
        return [part for part in map(_meaning, node) if part]
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return None
    if isinstance(node, ast.JoinedStr):
        return ["f", *(_meaning(part) for part in node.values if getattr(part, "value", None))]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if not isinstance(node, ast.AST):
        return node
    fields = {name: _meaning(value) for name, value in ast.iter_fields(node) if name != "ctx"}
    return [type(node).__name__, {name: value for name, value in fields.items() if value}]


@cache
def _parsed(text: bytes) -> tuple[str, frozenset[str]]:
    """A module's digest, and the names that it imports, inside functions too."""
    tree, names = ast.parse(text), []
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            names += [f"{node.module}", *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    return digest(_meaning(tree)), frozenset(names)


def code_of(script: Path) -> tuple[str, list[str]]:
    """The digest of a script with all its modules and templates, and the libraries that count."""
    digests: dict[Path, str] = {}
    imported, pending = set[str](), [script]
    while pending:
        if (file := pending.pop()) not in digests and file.is_file():
            digests[file], names = _parsed(file.read_bytes())
            imported |= names
            ours = (name.split(".") for name in names if name.startswith("hookechain."))
            for path in (PACKAGE.joinpath(*parts[1:]) for parts in ours):
                pending += path.with_suffix(".py"), path / "__init__.py"
    for folder in {file.parent for file in digests}:
        for file in folder.glob("templates/*.j2"):
            digests[file] = digest(re.sub(r"(?s)\{#.*?#\}\n?", "", file.read_text("utf-8")))
    libraries = {
        library
        for module, decisive in _LIBRARIES.items()
        if any(f"{name}.".startswith(f"{module}.") for name in imported)
        for library in decisive
    }
    return digest(sorted(digests.values())), sorted(libraries)


installed = cache(version)
