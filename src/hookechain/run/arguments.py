"""Check a command line before Snakemake parses it, and drops or misreads a part without a word."""

import argparse
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from hookechain.errors import InputError
from hookechain.inputs.yaml_file import parse_yaml

# The options of Snakemake that list something, or that choose its output.
_OWN_OUTPUT = re.compile(
    "dryrun|touch|unlock|lint|report|archive|logger|verbose|quiet|debug|printshellcmds|print_comp|"
    "(d3)?dag|rulegraph|filegraph|(detailed_)?summary|list_|delete_|cleanup_|containerize|"
    "generate_unit|export_cwl|conda_(create|cleanup)_envs|container_cleanup|.*_notebook|no_hooks"
)
_TARGET = re.compile(r"all|archive|open_questions|verify|(\./)?results/.*")


class Arguments(NamedTuple):
    others: list[str]
    configfiles: list[Path]


def _config_options() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    parser.add_argument("--config", "-C", action="extend", nargs="*", default=[])
    # Snakemake would accept each of these abbreviations.
    spellings = ["--configfiles"[:length] for length in range(13, 8, -1)]
    parser.add_argument(*spellings, action="extend", nargs="*", default=[])
    return parser


def _refuse_swallowed_targets(flag: str, words: list[str]) -> None:
    for word in words:
        is_config = "=" in word or word.endswith((".yaml", ".yml", ".json"))
        if not is_config and (_TARGET.fullmatch(word) or flag == "--config"):
            raise InputError(
                f"{flag} has swallowed '{word}'. If it is a target, put it before {flag}"
            )


def checked(arguments: list[str]) -> Arguments:
    """Gather every --configfile and --config, where Snakemake would keep only the last of each."""
    end = arguments.index("--") if "--" in arguments else len(arguments)
    given, others = _config_options().parse_known_args(arguments[:end])
    files, values = given.configfiles, given.config
    _refuse_swallowed_targets("--configfile", files)
    _refuse_swallowed_targets("--config", values)
    files = [os.path.expanduser(file) for file in files]  # a shell leaves --configfile=~/x alone
    for file in files:
        if not Path(file).exists():
            raise InputError(
                f"--configfile {file}: there is no such file. A target goes before --configfile"
            )
    for value in values:
        key, _, text = value.partition("=")
        if text.startswith(("{", "[")):
            parse_yaml(text, f"--config {key}")
    if values:
        others += ["--config", *values]
    return Arguments(others + arguments[end:], [Path(file).absolute() for file in files])


def is_plain_run(arguments: list[str], parser: Any) -> bool:
    """Whether they only run jobs, and neither ask for a listing nor choose Snakemake's output."""
    given = vars(parser.parse_known_args(arguments)[0])
    for name, value in given.items():
        if _OWN_OUTPUT.match(name) and value not in (None, False, parser.get_default(name)):
            return False
    return given["executor"] not in ("dryrun", "touch")
