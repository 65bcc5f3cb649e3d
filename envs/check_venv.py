"""Tell the Makefile whether .venv still serves this folder. Run it with .venv's own Python.

It prints "ready"; "unpinned" if a pinned package is missing or has another version; or "foreign"
if .venv imports other code than this folder's, as after the folder was renamed or copied.
"""

import re
import sysconfig
from importlib.util import find_spec
from pathlib import Path


def _normal(name: str) -> str:
    return re.sub(r"[-_.]+", "_", name).lower()


def _imports_this_folder() -> bool:
    package = find_spec("hookechain")
    if package is None or package.origin is None:
        return False
    return Path(package.origin).resolve() == Path("src/hookechain/__init__.py").resolve()


def _has_the_pins() -> bool:
    """By the names of the packages' folders, which is much quicker than asking pip."""
    folders = Path(sysconfig.get_path("purelib")).glob("*.dist-info")
    installed = {_normal(folder.stem) for folder in folders}
    pins = re.findall(r"^(\S+)==(\S+)$", Path("envs/requirements.txt").read_text(), re.MULTILINE)
    return all(_normal(f"{name}-{version}") in installed for name, version in pins)


if not _imports_this_folder():
    print("foreign")
elif not _has_the_pins():
    print("unpinned")
else:
    print("ready")
