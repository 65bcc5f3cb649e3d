"""The configs that come with the package: list them, and write one out to start from."""

import shlex
import sys
from pathlib import Path

from hookechain.store.locations import ROOT

EXAMPLES = ROOT / "examples"


def all_examples() -> dict[str, Path]:
    return {file.stem: file for file in sorted(EXAMPLES.glob("*.yaml"))}


def question_of(example: Path) -> str:
    """An example's first line."""
    return example.read_text("utf-8").partition("\n")[0].removeprefix("# ")


def list_examples() -> None:
    # Planning is slow to import, and `init` does without it.
    from hookechain.config.config_files import load_config
    from hookechain.config.cost import of_run
    from hookechain.config.plan import Plan
    from hookechain.inputs.yaml_file import read_yaml
    from hookechain.run.progress import JOB_OVERHEAD

    print("Each example, with its forecast time on one core and its question:\n")
    for name, file in all_examples().items():
        plan = Plan(load_config(ROOT / "config.yaml", read_yaml(file), [file]))
        costs = list(of_run(plan.own_experiments))
        seconds = sum(cost.seconds + JOB_OVERHEAD for cost in costs)
        print(f"{name:<13}{seconds:4.0f} s  {question_of(file)}")
    print("\nTo start from one: hookechain init --example NAME")


def init(file: Path, example: str | None) -> None:
    """Write the paper's config, or an example with the files that it reads. Nothing is replaced."""
    source = all_examples()[example] if example else ROOT / "config.yaml"
    read = [each for each in EXAMPLES.glob("*.csv") if each.name.encode() in source.read_bytes()]
    copies = {file: source} | {file.with_name(each.name): each for each in read}
    for copy, original in list(copies.items()):
        if copy != file and copy.is_file() and copy.read_bytes() == original.read_bytes():
            del copies[copy]
        elif copy.exists():
            sys.exit(f"Error: {copy} exists, so nothing was written.")
    for copy, original in copies.items():
        try:
            with copy.open("xb") as stream:
                stream.write(original.read_bytes())
        except OSError as error:
            sys.exit(f"Error: {copy} was not written: {error.strerror}.")
    flag = "" if file == Path("config.yaml") else f" --configfile {shlex.quote(str(file))}"
    written = " and ".join(map(str, copies))
    print(f"Wrote {written}. Edit it, then: hookechain run --cores 2{flag}")
