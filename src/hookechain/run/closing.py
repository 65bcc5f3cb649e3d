"""The lines that end a run: its verdicts or overviews, and what it does not vouch for."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from humanfriendly import format_size

from hookechain.config.plan import Plan
from hookechain.config.schema import STUDY_PREFIX
from hookechain.run import clean
from hookechain.store import parquet, planned, seal

_MOST_LEFTOVERS = 8
_FALSE_ALARMS = 1e-6  # the share of correct runs that may end with the status 1
_OWN_PAGE = "results/experiments/index.html"
_ARCHIVE = "results/archive.zip"
_NOT_RESULTS = re.compile(
    r"results/(logs|benchmarks|experiments/[^/]+(/cases/[^/]+)?/(kept|states|checkpoints))"
)
_MUCH_FILED_WORK = 10**9  # bytes
# Not the studies' solutions, which go out of their range on purpose.
_SOLUTION = re.compile(
    rf"results/experiments/(?!{STUDY_PREFIX})(?P<name>[^/]+)/"
    r"(exact|continuum|corrected|metrics)\.parquet"
)
_JUMP = re.compile(r"Warning: (rectangle|step): continuum .* history of particle 0:")


def _is_judged(path: Path, plan: Plan) -> bool:
    """Under `only`, the run knows nothing of the other experiments or of the paper."""
    if _NOT_RESULTS.fullmatch(path.as_posix()):
        return False
    if path.parent == Path("results/experiments"):
        return path.name in plan.names or path.name not in plan.config.experiments
    if path.parent == Path("results") and path.name not in ("experiments", "open_questions"):
        return not plan.config.only
    return True


def _stale_paths(
    path: Path, made: set[str], plan: Plan, is_stale: Callable[[Path], bool]
) -> tuple[list[Path], bool]:
    """The stale results under `path`, and whether there are current ones too.

    A folder that has only stale ones is listed in their place.
    """
    if path.as_posix() in made:
        return [], True
    if not _is_judged(path, plan) or path.name == planned.FILE:
        return [], False
    if not path.is_dir():
        return ([path], False) if is_stale(path) else ([], True)
    found = [_stale_paths(child, made, plan, is_stale) for child in sorted(path.iterdir())]
    stale = [each for paths, _ in found for each in paths]
    has_current = any(is_current for _, is_current in found)
    return (stale if has_current or not stale else [path]), has_current


def _leftovers(made: set[str], plan: Plan, is_stale: Callable[[Path], bool]) -> list[str]:
    """A line about the stale results that this run did not need. They are never deleted."""
    names = []
    for path in _stale_paths(Path("results"), made, plan, is_stale)[0]:
        names.append(re.sub(f"/{STUDY_PREFIX}[^/]*$", f"/{STUDY_PREFIX}*", path.as_posix()))
    names = list(dict.fromkeys(names))
    if not names:
        return []
    shown = ", ".join(names[:_MOST_LEFTOVERS])
    if len(names) > _MOST_LEFTOVERS:
        shown += f" and {len(names) - _MOST_LEFTOVERS} more"
    return [f"Not part of this run, and of another config or code: {shown}\n"]


def _filed_work() -> list[str]:
    size = sum(clean.size_of(path) for path in clean.unplanned(Path("results")))
    if size <= _MUCH_FILED_WORK:
        return []
    return [f"{format_size(size)} of filed work is not in use. `hookechain clean` frees it.\n"]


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


def lines(made: set[str], plan: Plan, is_stale: Callable[[Path], bool], verified: bool) -> str:
    """`made` are the outputs of the jobs in the run's graph."""
    found = _leftovers(made, plan, is_stale) + _filed_work() + _warnings(made)
    found += _report("results", made) + _report("results/open_questions", made)
    if not plan.paper:
        found += sorted(f"Overview: {file}" for file in made if file.endswith("overview.png"))
    if _OWN_PAGE in made:
        found.append(f"Your experiments: {Path(_OWN_PAGE).resolve()}")
    if _ARCHIVE in made:
        found.append(f"Archive: {Path(_ARCHIVE).resolve()}")
    if verified:
        found.append("Verified.")
    return "\n".join(found)
