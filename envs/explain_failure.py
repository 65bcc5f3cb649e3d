"""Say why pip could not install the pins. The Makefile pipes pip's messages into this script."""

import platform
import shlex
import shutil
import sys
import sysconfig

_OLDEST_GLIBC = 2, 28
_CONDA = (
    "Try a conda environment with conda-forge's python, numba, pyarrow, pandas, scipy and gmpy2, "
    "and run `pip install .` and `hookechain run --cores all` in it."
)


def _has_compiler() -> bool:
    command = shlex.split(sysconfig.get_config_var("CC") or "cc")
    return shutil.which(command[0]) is not None


def explanation(messages: str) -> str:
    """What to use on a platform that lacks a wheel. For any other cause, it is pip's messages."""
    no_wheel = "No matching distribution" in messages and "Retrying" not in messages
    library, version = platform.libc_ver()
    if no_wheel and (platform.system(), platform.machine()) == ("Darwin", "x86_64"):
        return (
            "The pinned numba has no wheel for an Intel Mac. Use a Linux computer or container. "
            "On Apple silicon, use a Python that is built for arm64."
        )
    if no_wheel and library == "glibc" and tuple(map(int, version.split(".")[:2])) < _OLDEST_GLIBC:
        return f"The pinned wheels need glibc 2.28, and this system has {version}. {_CONDA}"
    if "immutables" in messages and sys.version_info >= (3, 14) and not _has_compiler():
        return (
            "Snakemake needs the package immutables, which has no wheel for this Python, and "
            "there is no C compiler to build it. Install gcc, or delete .venv and run "
            "`make PYTHON=python3.13`."
        )
    return messages.strip()


if __name__ == "__main__":
    sys.exit(explanation(sys.stdin.read()))
