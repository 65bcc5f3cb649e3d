"""The `hookechain` command: Snakemake, pointed at the workflow that comes with the package."""

import argparse
import gc
import io
import json
import logging
import os
import subprocess
import sys
import tempfile
from contextlib import redirect_stderr
from pathlib import Path

from hookechain import __version__
from hookechain.errors import InputError, RunError
from hookechain.run import examples, owner
from hookechain.store.locations import ROOT

OWN_OUTPUT = "--snakemake-output"
_UNREACHED_JOBS_PER_SECOND = 10_000  # as in profiles/default
_DEFAULT_PROFILE = Path("profiles/default")
_SLURM = ("slurm", "workflow/profiles/slurm")
_SLURM_PROFILE = ROOT / "workflow" / "profiles" / "slurm"
_ALL_HELP = "--snakemake-help"
_HELP_OF_RUN = f"""\
usage: hookechain {{verb}} [target ...] [options]

Compute what config.yaml asks for into ./results, or the paper if there is no such file.
Only what has changed is redone. After a run was killed, `resume` goes on with it.

targets, which stand before the options:
  verify, archive       fail if a claim does; pack the run into results/archive.zip
  open_questions        the studies beyond the paper
  results/FILE          just that file

options:
  --cores N             use so many cores, or `all`
  --configfile FILE     lay this config over config.yaml
  --config KEY=VALUE    set a key, as in realizations=2000
  --profile slurm       submit the jobs to SLURM
  -n, --dry-run         only say what would run
  -k, --keep-going      if a job fails, finish the others
  -F, --forceall        compute everything again
  {OWN_OUTPUT}    show Snakemake's output in place of the progress bars
  {_ALL_HELP}      list all of Snakemake's options, which work here too\
"""


def _profile(name: str) -> str:
    """The packaged SLURM profile can be named from any folder that has none of its own."""
    return str(_SLURM_PROFILE) if name in _SLURM and not Path(name).is_dir() else name


def _snakemake_arguments(arguments: list[str]) -> list[str]:
    # Left to itself, Snakemake would take any folder called `default` for this profile.
    profile = next(path for path in (_DEFAULT_PROFILE, ROOT / _DEFAULT_PROFILE) if path.exists())
    found = [f"--snakefile={ROOT / 'Snakefile'}", f"--workflow-profile={profile}"]
    for argument in arguments:
        if found[-1] == "--profile":
            argument = _profile(argument)
        elif argument.startswith("--profile="):
            argument = f"--profile={_profile(argument.removeprefix('--profile='))}"
        found.append(argument)
    return found


def snakemake_command(arguments: list[str]) -> list[str]:
    """Snakemake on the workflow that comes with the package, with the user's arguments.

    With -P, a file of the user's such as random.py does not take the place of a library.
    """
    return [sys.executable, "-P", "-m", "snakemake", *_snakemake_arguments(arguments)]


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
    init.add_argument(
        "--example",
        choices=list(examples.all_examples()),
        metavar="NAME",
        help="write this example with its files, in place of the paper's config",
    )
    commands.add_parser("examples", help="list the examples, with their forecast times")
    clean = commands.add_parser(
        "clean", help="list the filed work that is out of use, and delete it"
    )
    clean.add_argument("--yes", "-y", action="store_true", help="do not ask first")
    clean.add_argument("--directory", "-d", default=Path(), type=Path, help="that has results/")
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


class _WithoutProfileNotice(io.TextIOBase):
    """Standard error, but for the line in which Snakemake names our own default profile."""

    def __init__(self) -> None:
        self._stream = sys.stderr
        self._in_notice = False

    def write(self, text: str) -> int:
        self._in_notice |= text.startswith("Using workflow specific profile")
        if not self._in_notice:
            self._stream.write(text)
        self._in_notice &= not text.endswith("\n")
        return len(text)


def _lift_idle_rate_limit(parsed: argparse.Namespace) -> None:
    """No flag can switch the rate limit off, and even one that is never reached is costly.

    For each finished job, it wakes the scheduler once more every second.
    """
    limit = parsed.max_jobs_per_timespan
    is_idle = limit.max_jobs >= _UNREACHED_JOBS_PER_SECOND * limit.timespan
    is_local = parsed.executor in (None, "local")
    if is_idle and is_local and isinstance(parsed.cores, int):
        parsed.max_jobs_per_timespan = None
        if parsed.scheduler_subsample:  # with no wake-ups, one round must fill all the cores
            parsed.scheduler_subsample = max(parsed.scheduler_subsample, parsed.cores)


def _check_writable(directory: Path, names: list[str]) -> None:
    """Snakemake would stop with a traceback."""
    for folder in (directory / name for name in ("results", ".snakemake")):
        if folder.is_symlink() and not folder.exists():
            sys.exit(
                f"Error: {folder.absolute()} is a link to {folder.readlink()}, which is missing."
            )
    for name in names:
        folder = directory / name if (directory / name).exists() else directory
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=folder, buffering=0) as trial:
                trial.write(b"0")
        except OSError as error:
            sys.exit(f"Error: cannot write in {folder.absolute()}: {error.strerror}.")


def _refuse_if_alive(directory: Path) -> None:
    if others := owner.living(directory):
        sys.exit(
            f"Error: a run is still alive in this folder: {others[0]}. Wait, or stop it first."
        )


def _unlock(arguments: list[str]) -> None:
    done = subprocess.run(snakemake_command(["--unlock", *arguments]), capture_output=True)
    if done.returncode:
        sys.exit(done.stderr.decode(errors="replace"))


def _clean(directory: Path, is_confirmed: bool) -> None:
    from hookechain.run.clean import clean

    # A module's results lie under its prefix, below the folder of the workflow that imports it.
    for folder in directory, *directory.absolute().parents:
        _refuse_if_alive(folder)
    try:
        clean(directory / "results", is_confirmed)
    except RunError as error:
        sys.exit(f"Error: {error}")


def _run(arguments: list[str], resume: bool) -> None:
    gc.set_threshold(50_000)  # planning makes many objects and little garbage
    # These are slow to import, and `init` does without them.
    from snakemake import cli as snakemake
    from snakemake.exceptions import print_exception

    from hookechain.config.config_files import CONFIGFILES
    from hookechain.run.arguments import checked, is_plain_run

    try:
        arguments, files = checked(arguments)
    except InputError as error:
        sys.exit(f"Error: {error}.")
    os.environ[CONFIGFILES] = json.dumps([str(file) for file in files])
    _find_a_cache()
    logging.raiseExceptions = False  # on a full disk, each line of the log would give a traceback
    wants_own_output = OWN_OUTPUT in arguments
    arguments = [argument for argument in arguments if argument != OWN_OUTPUT]
    is_plain = is_plain_run(arguments, snakemake.get_argument_parser())
    own = ["--logger=hookechain"] if is_plain and not wants_own_output else []
    own += ["--rerun-incomplete"] if resume else []  # what a rule of the user's half wrote
    try:
        with redirect_stderr(_WithoutProfileNotice()):
            parser, parsed = snakemake.parse_args(_snakemake_arguments([*own, *arguments]))
        directory = Path(parsed.directory or "")
        # Even a dry run keeps its plan and its log in .snakemake.
        _check_writable(directory, [".snakemake", "results"] if is_plain else [".snakemake"])
        if resume:
            _refuse_if_alive(directory)
            _unlock(arguments)
        _lift_idle_rate_limit(parsed)
        succeeded = snakemake.args_to_api(parsed, parser)
    except Exception as error:
        print_exception(error)
        succeeded = False
    sys.exit(0 if succeeded else 1)


def main() -> None:
    verb, *arguments = sys.argv[1:] or ["--help"]
    try:
        if verb in ("run", "resume") and {"-h", "--help"} & set(arguments):
            print(_HELP_OF_RUN.format(verb=verb))
            return
        if verb in ("run", "resume"):
            arguments = ["--help"] if _ALL_HELP in arguments else arguments
            _run(arguments, resume=verb == "resume")
            return
        given = _parser().parse_args([verb, *arguments])
        if verb == "clean":
            _clean(given.directory, given.yes)
        elif verb == "examples":
            examples.list_examples()
        else:
            examples.init(given.file, given.example)
    except KeyboardInterrupt:
        print("\nInterrupted. Run the same command to go on.", file=sys.stderr)
        sys.exit(130)
