"""Check a command line before Snakemake parses it, and drops or misreads a part without a word."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from hookechain.errors import InputError
from hookechain.model.yaml_file import parse_yaml

# The launcher hands its config files to the Snakefile in this variable, unparsed.
CONFIGFILES = "HOOKECHAIN_CONFIGFILES"
_OWN_OUTPUT = re.compile(
    "dryrun|touch|unlock|lint|report|archive|logger|verbose|quiet|debug|printshellcmds|print_comp|"
    "(d3)?dag|rulegraph|filegraph|(detailed_)?summary|list_|delete_|cleanup_|containerize|"
    "generate_unit|export_cwl|conda_(create|cleanup)_envs|container_cleanup|.*_notebook"
)
_TARGET = re.compile(r"all|open_questions|verify|(\./)?results/.*")


class Arguments(NamedTuple):
    others: list[str]
    configfiles: list[Path]


def _destination(argument: str, parser: Any) -> tuple[str | None, list[str]]:
    """Which of Snakemake's options this is, and a value that is joined to it."""
    flag, equals, value = argument.partition("=")
    if argument.startswith("-C") and argument != "-C":
        return "config", [argument[2:].removeprefix("=")]
    options = parser._option_string_actions
    flags = [flag] if flag in options else [known for known in options if known.startswith(flag)]
    names = {options[known].dest for known in flags}
    return names.pop() if len(names) == 1 else None, [value] * bool(equals)


def checked(arguments: list[str], parser: Any) -> Arguments:
    """Gather every --configfile and --config. `parser` is Snakemake's."""
    end = arguments.index("--") if "--" in arguments else len(arguments)
    given: dict[str | None, list[str]] = {"configfile": [], "config": []}
    others: list[str] = []
    current = others
    for argument in arguments[:end]:
        if argument.startswith("-"):
            name, values = _destination(argument, parser)
            current = given.get(name, others)
            current += [argument] if current is others else values
            if current is not others and values:  # a joined value closes its option
                current = others
        else:
            current.append(argument)
    return _validated(others + arguments[end:], given["configfile"], given["config"])


def _validated(others: list[str], files: list[str], values: list[str]) -> Arguments:
    for flag, words in ("--configfile", files), ("--config", values):
        for word in words:
            is_config = "=" in word or word.endswith((".yaml", ".yml", ".json"))
            if not is_config and (_TARGET.fullmatch(word) or flag == "--config"):
                raise InputError(
                    f"{flag} has swallowed '{word}'. If it is a target, put it before {flag}"
                )
    for file in files:
        if not Path(file).exists():
            raise InputError(
                f"--configfile {file}: there is no such file. A target goes before --configfile"
            )
    for value in values:
        key, _, text = value.partition("=")
        if text.startswith(("{", "[")):
            parse_yaml(text, f"--config {key}")
    end = others.index("--") if "--" in others else len(others)
    config = ["--config", *values] * bool(values)
    return Arguments(others[:end] + config + others[end:], [Path(f).absolute() for f in files])


def is_plain_run(arguments: list[str], parser: Any) -> bool:
    """Whether they only run jobs, and neither ask for a listing nor choose Snakemake's output."""
    given = vars(parser.parse_known_args(arguments)[0])
    asked = (
        name
        for name, value in given.items()
        if value not in (None, False, parser.get_default(name))
    )
    return not any(map(_OWN_OUTPUT.match, asked)) and given["executor"] not in ("dryrun", "touch")
