"""The paper's claims, each beside its test, and what they come to."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from hookechain.paper import settings as paper
from hookechain.paper.claims import closed_forms, comparisons, derivation, simulations
from hookechain.paper.verdict import CORRECTED, FAILS, HOLDS, INCONCLUSIVE, Claims, Data, as_text

CLAIMS = Claims(part.CLAIMS for part in (simulations, closed_forms, comparisons, derivation))
_MAIN_RESULT = (
    "after reflection the temperature jumps at the free end, which the continuum solution misses"
)
# Each correction in brief, in the paper's order. The report's errata.html.j2 has them in full.
_ERRATA = {
    15: "Eqs. 19, 20 and 22 are too small by a factor of 2",
    17: "The step to Eq. 24 makes up for that factor, so Eq. 24 is right",
    7: "The factor in Remark 2 is inverted",
}
OWN_PARAMETERS, THIS_RUN = "the paper's own parameters", "this run's experiments"
_DIVISION = "The claims and their numbers are our division of the paper."


def files_of(verdict: Mapping[str, Any]) -> list[str]:
    """The tables that a claim has read, as paths from `results`."""
    names = filter(None, verdict["tables"].split(", "))
    return [f"{'' if _is_evidence(name) else 'experiments/'}{name}.parquet" for name in names]


def _is_evidence(name: str) -> bool:
    return name.startswith("evidence/")


def _basis(verdict: Mapping[str, Any]) -> str:
    """Whether a claim reads this run's experiments, or tables that no config changes."""
    kinds = {_is_evidence(name) for name in verdict["tables"].split(", ")}
    if kinds == {True} and not verdict["measured"].startswith("not measured"):
        return OWN_PARAMETERS
    return f"{THIS_RUN} and {OWN_PARAMETERS}" if True in kinds else THIS_RUN


def corrections(verdicts: pd.DataFrame) -> dict[int, str]:
    """By the number of the claim that needs each."""
    verdict = verdicts.set_index("id")["verdict"]
    return {number: text for number, text in _ERRATA.items() if verdict[number] == CORRECTED}


def summary(verdicts: pd.DataFrame) -> list[str]:
    """What holds, how many claims need a correction, and what was compared."""
    verdict = verdicts.set_index("id")["verdict"]
    first = f"We divide the paper into {len(verdict)} claims. "
    first += f"Of these, {(verdict == HOLDS).sum()} hold as stated"
    if verdict[paper.MAIN_RESULT] == HOLDS:
        first += f", among them its main result: {_MAIN_RESULT}"
    for kind, words in (FAILS, "failed"), (INCONCLUSIVE, "left open by this run"):
        if numbers := ", ".join(map(str, verdict.index[verdict == kind])):
            first += f"; {words}: {numbers}"
    errata = corrections(verdicts)
    effect = "" if (verdict == FAILS).any() else ", and none changes the conclusions"
    second = f"Another {len(errata)} need a correction{effect}"
    third = "We compare with the paper's text and equations, not with its plotted curves"
    return [f"{first}.", f"{second if errata else 'None needs a correction'}.", f"{third}."]


def judged(data: Data) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The verdicts, with what the report says of them all, and the points of their pictures."""
    verdicts, plots = CLAIMS.judge_with_plots(data)
    verdicts["basis"] = [_basis(row) for row in verdicts.to_dict("records")]
    of_main = plots["label"][plots["id"] == paper.MAIN_RESULT]
    verdicts.attrs["summary"] = summary(verdicts)
    verdicts.attrs["jump_in_time"] = any(label.endswith("this run's") for label in of_main)
    return verdicts, plots


def for_terminal(verdicts: pd.DataFrame) -> str:
    """The main result and the corrections, and then every verdict under its section."""
    main = verdicts.set_index("id").loc[paper.MAIN_RESULT, "verdict"]
    lines = [f"Main result (claim {paper.MAIN_RESULT}): {main}", f"  {_MAIN_RESULT.capitalize()}."]
    if errata := corrections(verdicts):
        lines.append("Corrections")
        lines += [f"  Claim {number}: {text}." for number, text in errata.items()]
    sections = {section.heading: section.claims for section in paper.SECTIONS}
    return "\n".join([*lines, "", _DIVISION, as_text(verdicts, sections)])
