"""The `hookechain` command: Snakemake, pointed at the workflow that comes with the package."""

import argparse
import os
import shlex
import subprocess
import sys
from pathlib import Path

from hookechain import __version__

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the workflow inside the package; a clone has it at the top.
ROOT = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parents[1]
_SLURM = ("slurm", "workflow/profiles/slurm")
_SLURM_PROFILE = ROOT / "workflow" / "profiles" / "slurm"


def snakemake_command(arguments: list[str]) -> list[str]:
    """The user's arguments as they are, but for the name of the packaged SLURM profile."""
    command = [sys.executable, "-m", "snakemake", f"--snakefile={ROOT / 'Snakefile'}"]
    for before, argument in zip(["", *arguments], arguments, strict=False):
        flag, _, value = argument.partition("=")
        if before == "--profile" and argument in _SLURM and not Path(argument).is_dir():
            argument = str(_SLURM_PROFILE)
        elif flag == "--profile" and value in _SLURM and not Path(value).is_dir():
            argument = f"--profile={_SLURM_PROFILE}"
        command.append(argument)
    return command


def _init(file: Path) -> None:
    try:
        with file.open("xb") as stream:
            stream.write((ROOT / "config.yaml").read_bytes())
    except OSError as error:
        sys.exit(f"Error: {file} was not written: {error.strerror}.")
    flag = "" if file == Path("config.yaml") else f" --configfile {shlex.quote(str(file))}"
    print(f"Wrote {file}. Edit it, then: hookechain run --cores 2{flag}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hookechain",
        description="Heat transport in a Hooke chain with a free end (arXiv:2202.00381).",
        epilog="Examples: hookechain run --cores 2; hookechain run --profile slurm",
    )
    parser.add_argument("--version", action="version", version=f"hookechain {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("run", help="run the pipeline into ./results; takes Snakemake's arguments")
    commands.add_parser("resume", help="finish a run that was killed; takes the same arguments")
    init = commands.add_parser("init", help="write a commented config to start from")
    init.add_argument("file", nargs="?", default="config.yaml", type=Path)
    return parser


def main() -> None:
    verb, *arguments = sys.argv[1:] or ["--help"]
    if verb == "resume":
        if status := subprocess.call(snakemake_command(["--unlock", *arguments])):
            sys.exit(status)
    elif verb != "run":
        _init(_parser().parse_args([verb, *arguments]).file)
        return
    os.execv(sys.executable, snakemake_command(arguments))
