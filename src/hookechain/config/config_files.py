"""Lay the user's settings over the base config file.

Snakemake's own merge cannot remove a key, so the Snakefile has no `configfile` directive.
"""

from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from functools import reduce
from itertools import accumulate
from pathlib import Path
from typing import Any

from hookechain.config.layers import merged
from hookechain.config.schema import Config, ExperimentConfig, Sweep
from hookechain.errors import InputError
from hookechain.inputs.yaml_file import read_yaml
from hookechain.model.chain import Chain
from hookechain.model.unused_keys import unused_key, unused_keys
from hookechain.model.value import flattened, suggestion, validated
from hookechain.paper import settings as paper

# `hookechain run` hands its config files to the Snakefile in this variable, unparsed.
CONFIGFILES = "HOOKECHAIN_CONFIGFILES"


def load_config(base: Path, overrides: dict[str, Any], configfiles: Iterable[Path] = ()) -> Config:
    """The validated config. `configfiles` are the files that `overrides` came from."""
    return layered([read_yaml(base), overrides], configfiles)


def laid_together(layers: list[dict[str, Any]]) -> dict[str, Any]:
    """The keys as they were written, with each layer overriding those before it."""
    data = reduce(_laid_over, layers)
    if isinstance(experiments := data.get("experiments"), dict):
        known = dict.fromkeys(paper.EXPERIMENTS)
        for layer in layers[:-1]:
            if isinstance(earlier := layer.get("experiments"), dict):
                known |= {str(name): None for name, entry in earlier.items() if entry}
        for name, entry in list(experiments.items()):
            if entry is None:
                if name not in known:
                    problem = "empty, but there is no such experiment to remove"
                    raise InputError(f"{problem}; {suggestion(name, known)}", f"experiments.{name}")
                del experiments[name]
    return data


def layered(layers: list[dict[str, Any]], configfiles: Iterable[Path] = ()) -> Config:
    """The config of those keys."""
    config = validated(Config, laid_together(layers), context=list(configfiles))
    for name, entry in config.experiments.items():
        if name in config.only or not config.only:
            _refuse_unused_keys(name, entry, layers)
            if isinstance(entry, Sweep):
                _refuse_overruled_keys(name, entry, layers)
    return config


def _entries(layer: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """A layer's experiments, but for those that are removed or that validation will refuse."""
    experiments = layer.get("experiments")
    if not isinstance(experiments, dict):
        return {}
    return {name: entry for name, entry in experiments.items() if isinstance(entry, dict)}


def _laid_over(base: dict[str, Any], layer: dict[str, Any]) -> dict[str, Any]:
    """A later layer's swept key replaces an earlier one's, whether it is dotted or nested."""
    data: dict[str, Any] = merged(base, layer)
    for name, entry in _entries(layer).items():
        if isinstance(entry.get("sweep"), dict):
            whole = data["experiments"][name]
            later = dict(flattened(entry["sweep"]))
            whole["sweep"] = _without_respelt(whole["sweep"], entry["sweep"], later)
    return data


def _without_respelt(
    sweep: dict[str, Any], layer: dict[str, Any], paths: Container[str], prefix: str = ""
) -> dict[str, Any]:
    """Drop the keys of a merged sweep that the layer has among its paths, in another spelling."""
    kept = {}
    for key, values in sweep.items():
        if isinstance(values, dict):
            kept[key] = _without_respelt(values, layer.get(key, {}), paths, f"{prefix}{key}.")
        elif key in layer or f"{prefix}{key}" not in paths:
            kept[key] = values
    return kept


def _refuse_overruled_keys(name: str, sweep: Sweep, layers: list[dict[str, Any]]) -> None:
    """A key that is set after the sweep was written is meant to count, but the sweep would win."""
    later: list[str] = []
    for layer in layers:
        entry = _entries(layer).get(name, {})
        if "sweep" in entry:
            later = []
        else:
            later += [path for path, _ in flattened(entry)]
    for path in dict.fromkeys(later):
        if any(_sets(case.values, path) for case in sweep.cases):
            raise InputError(
                "it is swept, so the value that is given for it later would be ignored. Change "
                "the sweep, or set 'sweep: null'",
                f"experiments.{name}.{path}",
            )


def _refuse_unused_keys(
    name: str, entry: ExperimentConfig | Sweep, layers: list[dict[str, Any]]
) -> None:
    """One case is enough to use a key. So is a law that a later layer or the sweep replaces."""
    cases = [case.entry for case in entry.cases] if isinstance(entry, Sweep) else [entry]
    if not any(map(unused_keys, cases)):
        return
    replaced = list(_replaced_chains(name, layers))
    for key in (key for case in cases for key in unused_keys(case, replaced)):
        if not any(case.uses(key) for case in cases):
            error = unused_key(key)
            raise InputError(error.message, f"experiments.{name}.{error.key}")


def _replaced_chains(name: str, layers: list[dict[str, Any]]) -> Iterator[Chain]:
    """An experiment's chain after each layer, and before any sweep."""
    for entry in accumulate((_entries(layer).get(name, {}) for layer in layers), merged):
        chain = entry.get("chain")
        if not isinstance(chain, dict):
            continue
        # A sweep of `bond` replaces no law if none was written.
        if chain.get("bond") or chain.get("onsite") or not entry.get("sweep"):
            size = {} if chain.get("segments") else {"particles": 2}  # it may come later
            with suppress(InputError):
                yield validated(Chain, size | chain)


def _sets(values: dict[str, Any], path: str) -> bool:
    """Whether a case gives the key at this path, or the value that it is a part of."""
    return any(f"{path}.".startswith(f"{swept}.") for swept, _ in flattened(values))
