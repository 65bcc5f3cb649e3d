"""The paper's claims, each beside its test, and what they come to."""

import pandas as pd

from hookechain.paper import settings as paper
from hookechain.paper.claims import closed_forms, comparisons, derivation, simulations
from hookechain.paper.verdict import CORRECTED, FAILS, HOLDS, INCONCLUSIVE, Claims, as_text

CLAIMS = Claims(part.CLAIMS for part in (simulations, closed_forms, comparisons, derivation))
_MAIN_RESULT = (
    "after reflection the temperature jumps at the free end, which the continuum solution misses"
)
# Each correction in brief, in the paper's order. The report's errata.html.j2 has them in full.
_ERRATA = {
    15: "Eqs. 19 and 22 are too small by a factor of 2",
    17: "Eq. 24 makes up for that in a step that loses the jump",
    19: "Eq. 28 lacks a term if the end is heated",
    7: "the factor in Remark 2 is inverted",
    20: "the asymmetry in Sect. 6 is that of single realizations, not of the temperature",
}


def _corrections(verdicts: pd.DataFrame) -> dict[int, str]:
    verdict = verdicts.set_index("id")["verdict"]
    return {number: text for number, text in _ERRATA.items() if verdict[number] == CORRECTED}


def summary(verdicts: pd.DataFrame) -> list[str]:
    """Three sentences: what holds, what is wrong, and what was compared."""
    verdict = verdicts.set_index("id")["verdict"]
    first = f"{(verdict == HOLDS).sum()} of the paper's {len(verdict)} claims hold as stated"
    if verdict[paper.MAIN_RESULT] == HOLDS:
        first += f", among them its main result: {_MAIN_RESULT}"
    for kind, words in (FAILS, "failed"), (INCONCLUSIVE, "left open by this run"):
        if numbers := ", ".join(map(str, verdict.index[verdict == kind])):
            first += f"; {words}: {numbers}"
    errata = _corrections(verdicts).values()
    effect = "" if (verdict == FAILS).any() else ", and none changes the conclusions"
    second = f"{len(errata)} need a correction{effect}: {'; '.join(errata)}"
    third = "We compare with the paper's text and equations, not with its plotted curves"
    return [f"{first}.", f"{second if errata else 'None needs a correction'}.", f"{third}."]


def for_terminal(verdicts: pd.DataFrame) -> str:
    """The main result and the corrections, and then every verdict under its section."""
    main = verdicts.set_index("id").loc[paper.MAIN_RESULT, "verdict"]
    lines = [f"Main result (claim {paper.MAIN_RESULT}): {main}", f"  {_MAIN_RESULT.capitalize()}."]
    if corrections := _corrections(verdicts):
        lines.append("Corrections")
        lines += [f"  Claim {number}: {text}." for number, text in corrections.items()]
    sections = {section.heading: section.claims for section in paper.SECTIONS}
    return "\n".join([*lines, "", as_text(verdicts, sections)])
