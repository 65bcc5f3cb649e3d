"""A sweep's cases as experiments: the values that label them, their names and their streams.

A name picks a random stream and a folder, so it must stay the same from release to release.
"""

import json
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from hookechain.config.experiment import Experiment, resolve
from hookechain.config.schema import Case, Config, Sweep, in_case
from hookechain.config.sweep import value_at
from hookechain.errors import InputError
from hookechain.inputs.table_file import shown_name
from hookechain.model.value import suggestion
from hookechain.store.code import digest
from hookechain.store.spec import encode_problem

# {chain.beta} in a stream stands for that value, and {chain.beta:g} for its short form.
_PLACEHOLDER = re.compile(r"{(?P<path>[\w.]+)(?P<short>:g)?}")
# What these keys are where they are left out. A NaN in their place would drop out of a groupby.
_DEFAULTS: dict[str, Any] = {"start": "pulse", "chain.repeat": 1}
_DEFAULTS |= dict.fromkeys(("chain.friction", "chain.foundation", "chain.alpha"), 0.0)
_OF_ONE_MATERIAL = {"chain.mass": 1.0, "chain.stiffness": 1.0}


class _Values:
    """A case's values in their checked form, so that 2, 2.0 and '2e0' are one."""

    def __init__(self, config: Config, case: Case, namesakes: set[str]) -> None:
        self._case = case
        self._checked = config.model_dump(exclude={"experiments"}) | encode_problem(case.entry)
        for key, table in case.entry.tables.items():
            if table.file in namesakes:
                # Its folder must not be shown, but files of one name must still be told apart.
                self._checked[key]["file"] += f" ({digest(table.file)[:6]})"

    def at(self, path: str) -> Any:
        """None if the case has no such value."""
        checked = value_at(self._checked, path)
        written = value_at(self._case.written, path)
        if ".rows" in path and written is not None:  # checking sorts rows, and omits long tables
            if path.endswith(".rows") and checked is not None:
                return checked
            return _as_floats(written)
        parent, _, last = path.rpartition(".")
        if parent.startswith(("snapshots", "observables")) and not last.isdecimal():
            return _as_floats(written)  # checking makes a list of a range, and sorts the formulas
        if last.isdecimal() and isinstance(written, int | float | str):
            # Checking sorts a list of times, sites or names, so the item may have moved.
            for item in value_at(self._checked, parent):
                if item in (written, _as_floats(written)):
                    return item
        return checked

    def label(self, path: str) -> Any:
        """What the path's column holds."""
        value = self.at(path)
        asked = self._case.values.get(path)
        if isinstance(asked, str) and isinstance(value, dict):
            return asked  # a named end, of which a part is swept in a column of its own
        if value is None and path == "source.until" and self._case.entry.source:
            return "inf"  # JSON has no infinity, and a NaN would drop out of a groupby
        has_no_segments = not self._case.entry.chain.segments
        if value is None and path in _DEFAULTS | (_OF_ONE_MATERIAL if has_no_segments else {}):
            return (_DEFAULTS | _OF_ONE_MATERIAL)[path]
        if value is None and path.startswith("chain.ends.") and not self._case.entry.chain.ring:
            left, right = (wall.model_dump() for wall in self._case.entry.chain.walls)
            return value_at({"chain": {"ends": {"left": left, "right": right}}}, path)
        return value


def _as_floats(value: Any) -> Any:
    """Numbers however they are spelt, in lists of any depth. Words stay as they are."""
    if isinstance(value, list | tuple):
        return [_as_floats(item) for item in value]
    try:
        return float(value)
    except (TypeError, ValueError):
        return value


def _text(value: Any, short: bool) -> str:
    return f"{value:g}" if short and isinstance(value, float) else str(value)


def _case_name(values: dict[str, Any]) -> str:
    """Readable, and decided by the values alone."""
    words = (
        f"{path.rpartition('.')[2]}-{_text(value, short=True)}"
        for path, value in sorted(values.items())
    )
    slug = re.sub(r"[^A-Za-z0-9_.]+", "-", "_".join(words))[:48].strip("-.")
    return f"{slug}_{digest(values)[:8]}"


def _filled_in(stream: str, values: _Values, swept: Iterable[str]) -> str:
    """A placeholder that stands for nothing would give all cases the same random numbers."""

    def text_of(placeholder: re.Match[str]) -> str:
        path = placeholder["path"]
        value = values.at(path)
        if value is None and path not in swept:
            hint = suggestion(path, swept)
            raise InputError(f"{placeholder[0]} is no key of this experiment; {hint}", "stream")
        return _text(value, short=bool(placeholder["short"]))

    if re.search("[{}]", _PLACEHOLDER.sub("", stream)):
        raise InputError(
            f"cannot read {stream!r:.60}; write a key as {{chain.beta}} or {{chain.beta:g}}",
            "stream",
        )
    return _PLACEHOLDER.sub(text_of, stream)


def _namesakes(sweep: Sweep) -> set[str]:
    """The table files that would be shown under the same name as another."""
    files = {table.file or "" for case in sweep.cases for table in case.entry.tables.values()}
    names = Counter(map(shown_name, files))
    return {file for file in files if names[shown_name(file)] > 1 and file != shown_name(file)}


def _experiment(
    config: Config, name: str, case: Case, values: _Values, swept: list[str]
) -> Experiment:
    entry = case.entry
    if entry.stream:
        entry = entry.model_copy(update={"stream": _filled_in(entry.stream, values, swept)})
    own_name = _case_name({path: values.at(path) for path in case.values})
    experiment = resolve(config, f"{name}/cases/{own_name}", entry, "")
    return replace(experiment, values={path: values.label(path) for path in swept})


def resolve_sweep(config: Config, name: str, sweep: Sweep, key: str) -> list[Experiment]:
    swept = list(dict.fromkeys(path for case in sweep.cases for path in case.values))
    by_name: dict[str, Experiment] = {}
    labels = set()
    namesakes = _namesakes(sweep)
    for case in sweep.cases:
        with in_case(case.values, key):
            experiment = _experiment(config, name, case, _Values(config, case, namesakes), swept)
            label = json.dumps(experiment.values)
            if label in labels or experiment.name in by_name:
                raise InputError("it is in the sweep twice")
        by_name[experiment.name] = experiment
        labels.add(label)
    return list(by_name.values())
