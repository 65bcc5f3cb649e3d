"""The lines that end a run: its verdicts or overviews, and what it does not vouch for."""

import re
from pathlib import Path
from typing import NamedTuple

from hookechain.config.schema import STUDY_PREFIX
from hookechain.store import parquet, seal

_MOST_LEFTOVERS = 8
_FALSE_ALARMS = 1e-6  # the share of correct runs that may end with the status 1
_OWN_PAGE = "results/experiments/index.html"
_NOT_RESULTS = {"results/logs", "results/benchmarks", "results/README.md"}
# Not the studies' solutions, which go out of their range on purpose.
_SOLUTION = re.compile(
    rf"results/experiments/(?!{STUDY_PREFIX})(?P<name>[^/]+)/"
    r"(exact|continuum|corrected|metrics)\.parquet"
)
_JUMP = re.compile(r"Warning: (rectangle|step): continuum .* history of particle 0:")


def _foreign_paths(path: Path, made: set[Path], folders: set[Path]) -> list[Path]:
    """What lies under `path` and is not of this run. A wholly foreign folder is listed once."""
    ignored = path.name.startswith(".") or path.name == "states" or path.as_posix() in _NOT_RESULTS
    if path in made or ignored or not path.exists():
        return []
    if path not in folders:
        return [path]
    found = []
    for child in sorted(path.iterdir()):
        found += _foreign_paths(child, made, folders)
    return found


def _leftovers(files: set[str]) -> list[str]:
    """A line about the rest of results/, which is never deleted."""
    made = {Path(file) for file in files}
    folders = set[Path]()
    for parent in {file.parent for file in made}:
        folders.update([parent, *parent.parents])
    names = []
    for path in _foreign_paths(Path("results"), made, folders):
        names.append(re.sub(f"/{STUDY_PREFIX}[^/]*$", f"/{STUDY_PREFIX}*", path.as_posix()))
    names = list(dict.fromkeys(names))
    if not names:
        return []
    shown = ", ".join(names[:_MOST_LEFTOVERS])
    if len(names) > _MOST_LEFTOVERS:
        shown += f" and {len(names) - _MOST_LEFTOVERS} more"
    return [f"Not part of this run, and perhaps from another config: {shown}\n"]


def _warnings_in(file: str) -> list[str]:
    return list(parquet.read_metadata(Path(file)).get("warnings", ()))


def _warnings(made: set[str]) -> list[str]:
    found = []
    for file in sorted(made):
        if table := _SOLUTION.fullmatch(file):
            found += [f"Warning: {table['name']}: {text}." for text in _warnings_in(file)]
    if "results/report.html" in made:  # it explains this one, which is the paper's main result
        found = [text for text in found if not _JUMP.match(text)]
    return list(dict.fromkeys(found))


def _report(folder: str, made: set[str]) -> list[str]:
    """The verdicts of the report in this folder, and where it is."""
    if f"{folder}/report.html" not in made:
        return []
    found = []
    for file in f"{folder}/verdicts.txt", f"{folder}/reference.txt":
        if file in made:
            text, _ = seal.removed(Path(file).read_bytes(), ".txt")
            found.append(text.decode())
    return [*found, f"Report: {Path(folder, 'report.html').resolve()}"]


class Disagreement(NamedTuple):
    text: str
    is_beyond_chance: bool


def disagreement(made: set[str]) -> Disagreement | None:
    """Of MD with the exact solution, in any experiment or case of this run."""
    files = sorted(Path(file) for file in made if Path(file).name == "metrics.parquet")
    found = {file: parquet.read_metadata(file).get("md_check") for file in files}
    outcomes = {file: outcome for file, outcome in found.items() if outcome}
    failed = [file for file in outcomes if outcomes[file]["verdict"] == "disagrees"]
    if not failed:
        return None
    failed.sort(key=lambda file: outcomes[file]["chance"])
    worst = outcomes[failed[0]]
    chance = worst["chance"] * sum(outcome["checks"] for outcome in outcomes.values())
    name = failed[0].parent.as_posix().partition("results/experiments/")[2]
    others = f" and {len(failed) - 1} more" if len(failed) > 1 else ""
    text = (
        f"MD disagrees with the exact solution in {name}{others}, by {worst['score']:.1f}σ where "
        f"the limit is {worst['limit']:.1f}σ."
    )
    if chance < _FALSE_ALARMS:
        return Disagreement(f"Error: {text} Chance cannot explain that. The tables are kept.", True)
    odds = f"up to one in {1 / chance:,.0f} of" if chance < 0.5 else "many"
    return Disagreement(
        f"Warning: {text} In {odds} runs of this size that is chance: try another seed.", False
    )


def lines(made: set[str], list_overviews: bool, verified: bool) -> str:
    """`made` are the outputs of the jobs in the run's graph."""
    found = _leftovers(made) + _warnings(made)
    found += _report("results", made) + _report("results/open_questions", made)
    if list_overviews:
        found += sorted(f"Overview: {file}" for file in made if file.endswith("overview.png"))
    if _OWN_PAGE in made:
        found.append(f"Your experiments: {Path(_OWN_PAGE).resolve()}")
    if verified:
        found.append("Verified.")
    return "\n".join(found)
