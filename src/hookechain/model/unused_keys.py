"""A parameter or a stiffness that no force law uses is most likely a mistake."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from hookechain.errors import InputError, only_words
from hookechain.model.chain import Chain
from hookechain.model.problem import Problem


def _given_constants(chain: Chain) -> dict[str, frozenset[Any]]:
    """The values of each key that a formula may ignore: parameters, and a stiffness but 1."""
    owners: list[Any] = [chain, *(chain.segments or ())]
    tables = [owner.parameters or {} for owner in owners]
    given = {
        f"parameters.{name}": frozenset(table[name] for table in tables if name in table)
        for name in chain.parameter_names
    }
    stiffnesses = frozenset(np.unique(chain.values("stiffness")).tolist())
    return given if stiffnesses == {1} else given | {"stiffness": stiffnesses}


def unused_keys(problem: Problem, earlier: Iterable[Chain] = ()) -> list[str]:
    """But for those that its chain has inherited from an earlier one, which did use them."""
    chain = problem.chain
    if chain.bond is None and not chain.parameter_names:
        return []
    unused = {key: each for key, each in _given_constants(chain).items() if not problem.uses(key)}
    for other in (*earlier, *chain.originals) if unused else ():
        theirs = _given_constants(other)
        unused = {k: v for k, v in unused.items() if not (other.uses(k) and theirs.get(k) == v)}
    return list(unused)


@only_words
def unused_key(key: str) -> InputError:
    """The refusal of one of a chain's `unused_keys`."""
    name = key.removeprefix("parameters.")
    if key == "stiffness":
        advice = "Write c in the bond's formula, or leave the stiffness out"
    elif name in Chain.model_fields:
        advice = f"To set the chain's own {name}, write it outside of `parameters`"
    else:
        advice = f"Write {name} in a formula, such as that of `bond`, or leave it out"
    return InputError(f"no force law uses it. {advice}", f"chain.{key}")
