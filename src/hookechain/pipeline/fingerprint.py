"""Digests of the code that a script runs. Snakemake does not follow imports, so this does."""

import ast
from functools import cache
from importlib.metadata import version
from pathlib import Path

from hookechain.pipeline.spec import canonical, digest

PACKAGE = Path(__file__).resolve().parents[1]


@cache
def _imports(file: Path) -> frozenset[Path]:
    """The package's modules that a file imports, inside functions too."""
    names = []
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.ImportFrom):
            names += [f"{node.module}", *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    modules = (name.split(".") for name in names if name.startswith("hookechain."))
    files = (PACKAGE.joinpath(*parts[1:-1], f"{parts[-1]}.py") for parts in modules)
    return frozenset(file for file in files if file.is_file())


def sources(script: Path) -> set[Path]:
    """A script, all the modules that it reaches, and the templates that go with them."""
    found, pending = {script}, [script]
    while pending:
        new = _imports(pending.pop()) - found
        found |= new
        pending += new
    folders = {file.parent / "templates" for file in found}
    return found | {file for folder in folders for file in folder.glob("*.j2")}


@cache
def code_digest(script: Path, libraries: tuple[str, ...]) -> str:
    """It changes with the text of the sources or a library's version, not with dates or paths."""
    texts = sorted(digest(file.read_text(encoding="utf-8")) for file in sources(script))
    return digest(canonical([texts, {name: version(name) for name in libraries}]))
