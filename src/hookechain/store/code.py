"""Digests of the code that a script runs. Snakemake does not follow imports, so this does."""

import ast
import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from hookechain.store.locations import PACKAGE

# Importing these makes a result depend, beyond rounding, on the versions of these libraries.
_LIBRARIES = {
    "numba": "numba",
    "hookechain.methods.md.sampling": "numpy",
    "hookechain.methods.exact": "scipy",
    "matplotlib": "matplotlib",
}
# These cannot change a result's numbers, so neither they nor what only they import count.
_LEFT_OUT = (
    # A reader's whole effect is the rows or keys that it gives, which the settings cover.
    "hookechain.inputs.table_",
    "hookechain.inputs.text",
    "hookechain.inputs.yaml_file",
    # These decide whether a job runs, and where its file goes.
    "hookechain.model.checks",
    "hookechain.errors",
    "hookechain.store.code",
    "hookechain.store.files",
    "hookechain.store.kept",
    "hookechain.store.locations",
    "hookechain.store.recipe",
    "hookechain.store.seal",
    "hookechain.methods.md.support",
    # It chooses between variants that give the same bits.
    "hookechain.methods.md.choice",
)
# No result holds the text of these errors.
_ERRORS = ("InputError", "RunError")
_TEMPLATE_COMMENT = re.compile(r"(?s)\{#.*?#\}\n?")
_answers: dict[Path, tuple[list[Path], Any, tuple[str, list[str]]]] = {}


def digest(data: Any) -> str:
    """Of bytes, or of anything that JSON can hold."""
    if not isinstance(data, bytes):
        data = json.dumps(data, sort_keys=True, separators=(",", ":")).encode()
    return hashlib.sha256(data).hexdigest()[:32]


def _is_named(node: Any, *names: str) -> bool:
    return isinstance(node, ast.Name) and node.id in names


def _is_only_words(node: Any) -> bool:
    """A docstring, a log line, the making of an error, or a function marked with `only_words`."""
    if isinstance(node, ast.FunctionDef):
        return any(_is_named(mark, "only_words") for mark in node.decorator_list)
    if isinstance(node, ast.Call):
        return _is_named(node.func, *_ERRORS)
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        called = node.value.func
        return isinstance(called, ast.Attribute) and _is_named(called.value, "log")
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _meaning(node: Any) -> Any:
    """A syntax tree without its words, and without the empty parts that vary with Python."""
    if isinstance(node, list):
        return [part for part in map(_meaning, node) if part]
    if _is_only_words(node):
        return None
    if isinstance(node, ast.JoinedStr):
        return ["f", *(_meaning(part) for part in node.values if getattr(part, "value", None))]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if not isinstance(node, ast.AST):
        return node
    fields = {name: _meaning(value) for name, value in ast.iter_fields(node) if name != "ctx"}
    return [type(node).__name__, {name: value for name, value in fields.items() if value}]


def _imported_names(statements: Iterable[Any]) -> Iterator[str]:
    """Inside functions too. It skips expressions, which make up most of a syntax tree."""
    for statement in statements:
        if isinstance(statement, ast.ImportFrom):
            yield f"{statement.module}"
            yield from (f"{statement.module}.{alias.name}" for alias in statement.names)
        elif isinstance(statement, ast.Import):
            yield from (alias.name for alias in statement.names)
        for block in "body", "orelse", "finalbody", "handlers", "cases":
            yield from _imported_names(getattr(statement, block, ()))


@cache
def _parsed(text: bytes) -> tuple[str, frozenset[str]]:
    """A module's digest, and the names that it imports."""
    tree = ast.parse(text)
    return digest(_meaning(tree)), frozenset(_imported_names(tree.body))


@cache
def _files_of(module: str) -> list[Path]:
    """Where one of our modules may be. For an imported function, neither file exists."""
    path = PACKAGE.joinpath(*module.split(".")[1:])
    return [path.with_suffix(".py"), path / "__init__.py"]


def _libraries_that_count(imported: set[str]) -> list[str]:
    libraries = set()
    for module, library in _LIBRARIES.items():
        if any(name == module or name.startswith(f"{module}.") for name in imported):
            libraries.add(library)
    return sorted(libraries)


def _read_code(script: Path) -> tuple[dict[Path, str], set[str]]:
    """The digest of each file that a script consists of, and all the names that they import."""
    digests: dict[Path, str] = {}
    imported = set[str]()
    pending = [script]
    while pending:
        file = pending.pop()
        if file in digests or not file.is_file():
            continue
        digests[file], names = _parsed(file.read_bytes())
        for name in names - imported:
            if name.startswith("hookechain.") and not name.startswith(_LEFT_OUT):
                pending += _files_of(name)
        imported |= names
    for folder in {file.parent for file in digests} if "jinja2" in imported else ():
        for template in folder.glob("templates/*.j2"):
            digests[template] = digest(_TEMPLATE_COMMENT.sub("", template.read_text("utf-8")))
    return digests, imported


def _stamps(files: Iterable[Path]) -> list[tuple[int, int, int]]:
    stats = [os.stat(file) for file in files]
    return [(stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) for stat in stats]


def code_of(script: Path) -> tuple[str, list[str]]:
    """The digest of a script with all its modules and templates, and the libraries that count.

    A warm worker asks before and after each job, so the answer is kept until a file is touched.
    """
    if script in _answers:
        files, stamps, answer = _answers[script]
        with suppress(OSError):
            if _stamps(files) == stamps:
                return answer
    digests, imported = _read_code(script)
    answer = digest(sorted(digests.values())), _libraries_that_count(imported)
    _answers[script] = list(digests), _stamps(digests), answer
    return answer
