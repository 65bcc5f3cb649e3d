"""The paper's claims, each beside its test, and what they come to."""

import pandas as pd

from hookechain.analysis.claims import closed_forms, comparisons, derivation, simulations
from hookechain.analysis.verdict import CORRECTED, FAILS, HOLDS, INCONCLUSIVE, Claims

CLAIMS = Claims(part.CLAIMS for part in (simulations, closed_forms, comparisons, derivation))
_MAIN = 4
_ERRATA = {
    15: "Eqs. 19 and 22 are too small by a factor of 2",
    17: "Eq. 24 makes up for that in a step that loses the jump",
    19: "Eq. 28 lacks a term if the end is heated",
    7: "the factor in Remark 2 is inverted",
    20: "the asymmetry in Sect. 6 is untrue of the temperature, and belongs to single realizations",
}


def summary(verdicts: pd.DataFrame) -> list[str]:
    """Three sentences: what holds, what is wrong, and what was compared."""
    verdict = verdicts.set_index("id")["verdict"]
    first = f"{(verdict == HOLDS).sum()} of the paper's {len(verdict)} claims hold as stated"
    if verdict[_MAIN] == HOLDS:
        first += (
            ", among them its main result: after reflection the temperature jumps at the free "
            "end, which the continuum solution misses"
        )
    for kind, words in (FAILS, "failed"), (INCONCLUSIVE, "left open by this run"):
        if numbers := ", ".join(map(str, verdict.index[verdict == kind])):
            first += f"; {words}: {numbers}"
    errata = [text for number, text in _ERRATA.items() if verdict[number] == CORRECTED]
    effect = "" if (verdict == FAILS).any() else ", and none changes the conclusions"
    second = f"{len(errata)} need a correction{effect}: {'; '.join(errata)}"
    third = "We compare with the paper's text and equations, not with its plotted curves"
    return [f"{first}.", f"{second if errata else 'None needs a correction'}.", f"{third}."]
