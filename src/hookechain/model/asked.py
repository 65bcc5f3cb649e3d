"""The list `observables`: names of ours, and formulas under names of the user's."""

import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from hookechain.errors import InputError, only_words
from hookechain.model import observables
from hookechain.model.chain import Chain
from hookechain.model.observables import OBSERVABLES, Observable
from hookechain.model.segment import Frozen
from hookechain.model.value import as_it_is, as_list, suggestion

Entry = str | Mapping[str, str]
# The columns of the tables, the keys of which a sweep makes columns, and the metrics' prefixes.
_TAKEN = re.compile(
    "time|site|temperature|stderr|slow|fast|realization|case|sum[24]|scatter|central[34]|"
    "chain|profile|source|velocities|snapshots|average|origins|history|observables|start|settle|"
    "motion|methods|realizations|shard_size|time_step|engine|seed|stream|keep_state|pooled|whole|"
    "conductivity_exponent"
)
_ENDINGS = ("stderr", "sum", "squares", "scatter", "central3", "central4")


@only_words
def _check_own(name: Any, text: Any, others: list[Any]) -> None:
    if not (isinstance(name, str) and name.isidentifier() and len(name) <= 64):
        raise InputError(f"{name!r:.70} cannot name a column: use up to 64 letters, digits and _")
    made = {f"{other}_{ending}" for other in (*OBSERVABLES, *others) for ending in _ENDINGS}
    if name in OBSERVABLES or name in made or _TAKEN.fullmatch(name) or others.count(name) > 1:
        raise InputError(f"{name!r} is already a column or a key: choose another name")
    if isinstance(text, bool) or not isinstance(text, str | int | float):
        raise InputError(f"expected a formula, got {text!r:.60}", name)


def _entries(given: Any) -> tuple[Entry, ...] | None:
    """In the order of the columns: ours, and then the user's as they were written."""
    items = [given] if isinstance(given, Mapping) else list(as_list(given))
    own = [pair for item in items if isinstance(item, Mapping) for pair in item.items()]
    names = [item for item in items if not isinstance(item, Mapping)]
    for name in names:
        if not (isinstance(name, str) and name in OBSERVABLES):
            hint = suggestion(name, OBSERVABLES)
            raise InputError(
                f"unknown name {name!r:.60}; {hint} (A formula needs a name, as in fourth: v^4)"
            )
    for name, text in own:
        _check_own(name, text, [other for other, _ in own])
    ours = [name for name in OBSERVABLES if name in names]
    return (*ours, *(Frozen({name: str(text)}) for name, text in own)) or None


if TYPE_CHECKING:
    Entries = tuple[Entry, ...]
else:
    Entries = Annotated[Any, PlainValidator(_entries), PlainSerializer(as_it_is)]


def observables_in(entries: Iterable[Entry], chain: Chain) -> dict[str, Observable]:
    found = {}
    for entry in entries:
        if isinstance(entry, str):
            found[entry] = observables.named(entry)
            continue
        ((name, text),) = entry.items()
        try:
            found[name] = observables.written(text, chain)
        except InputError as error:
            raise InputError(error.message, f"observables.{name}") from None
    return found
