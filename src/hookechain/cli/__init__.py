"""The `hookechain` command: Snakemake, pointed at the workflow that comes with the package."""

import argparse
import json
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from hookechain import __version__
from hookechain.errors import InputError
from hookechain.jobs.locations import ROOT

OWN_OUTPUT = "--snakemake-output"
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
        epilog="Examples: hookechain run --cores 2; hookechain run --profile slurm. "
        f"{OWN_OUTPUT} shows Snakemake's own output in place of the progress bars.",
    )
    parser.add_argument("--version", action="version", version=f"hookechain {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("run", help="run the pipeline into ./results; takes Snakemake's arguments")
    commands.add_parser("resume", help="finish a run that was killed; takes the same arguments")
    init = commands.add_parser("init", help="write a commented config to start from")
    init.add_argument("file", nargs="?", default="config.yaml", type=Path)
    return parser


def _find_a_cache() -> None:
    """Snakemake stops if it cannot write under HOME, and matplotlib lists its fonts again."""
    folder = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    try:
        os.makedirs(os.path.join(folder, "snakemake"), exist_ok=True)
        tempfile.TemporaryFile(dir=os.path.join(folder, "snakemake")).close()
    except OSError:
        os.environ["XDG_CACHE_HOME"] = cache = os.path.abspath(".snakemake/cache")
        os.environ.setdefault("MPLCONFIGDIR", os.path.join(cache, "matplotlib"))


def _run(arguments: list[str], resume: bool) -> None:
    from snakemake import cli as snakemake  # slow to import, and `init` does without

    from hookechain.cli.arguments import CONFIGFILES, checked, is_plain_run

    try:
        arguments, files = checked(arguments, parser := snakemake.get_argument_parser())
    except InputError as error:
        sys.exit(f"Error: {error}.")
    own_output = OWN_OUTPUT in arguments
    arguments = [argument for argument in arguments if argument != OWN_OUTPUT]
    calm = not own_output and is_plain_run(arguments, parser)
    os.environ[CONFIGFILES] = json.dumps(list(map(str, files)))
    _find_a_cache()
    if resume:
        unlock = subprocess.run(snakemake_command(["--unlock", *arguments]), capture_output=True)
        if unlock.returncode:
            sys.exit(unlock.stderr.decode(errors="replace"))
    snakemake.main(["--logger=hookechain"] * calm + snakemake_command(arguments)[3:])


def main() -> None:
    verb, *arguments = sys.argv[1:] or ["--help"]
    try:
        if verb in ("run", "resume"):
            _run(arguments, resume=verb == "resume")
        else:
            _init(_parser().parse_args([verb, *arguments]).file)
    except KeyboardInterrupt:
        print("\nInterrupted. Run the same command to go on.", file=sys.stderr)
        sys.exit(130)
