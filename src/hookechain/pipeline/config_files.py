"""Lay the user's settings over the base config file.

Snakemake's own merge cannot remove a key, so the Snakefile has no `configfile` directive.
"""

import os
from collections.abc import Iterable
from functools import reduce
from pathlib import Path
from typing import Any

from hookechain import paper
from hookechain.errors import InputError
from hookechain.model.layers import merged
from hookechain.model.value import suggestion, validated
from hookechain.model.yaml_file import read_yaml
from hookechain.pipeline.config import Config

# `hookechain run` hands its config files to the Snakefile in this variable, unparsed.
CONFIGFILES = "HOOKECHAIN_CONFIGFILES"


def load_config(base: Path, overrides: dict[str, Any], configfiles: Iterable[Path] = ()) -> Config:
    """The validated config. `configfiles` are the files that `overrides` came from."""
    return layered([read_yaml(base), overrides], configfiles)


def layered(layers: list[dict[str, Any]], configfiles: Iterable[Path] = ()) -> Config:
    """The config in which each layer overrides those before it."""
    data = reduce(merged, layers)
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
            else:
                experiments[name] = _located(entry, "", configfiles)
    return validated(Config, data)


def _located(data: Any, key: str, configfiles: Iterable[Path]) -> Any:
    """Look for tables in the working folder first, then beside the user's config files."""
    if isinstance(data, dict):
        return {name: _located(value, str(name), configfiles) for name, value in data.items()}
    if isinstance(data, list) and key != "rows":
        return [_located(value, key, configfiles) for value in data]
    if not (isinstance(data, str) and key in ("file", "profile.file")) or os.path.isfile(data):
        return data
    beside = (Path(config).parent / data for config in configfiles)
    return next((os.path.relpath(place) for place in beside if os.path.isfile(place)), data)
