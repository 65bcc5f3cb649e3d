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
from hookechain.model.profile import SHAPES
from hookechain.model.value import inheritable, suggestion, validated
from hookechain.model.yaml_file import read_yaml
from hookechain.pipeline.config import Config

_PROFILE_KEYS = {key for shape in SHAPES.values() for key in shape.model_fields}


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
            elif isinstance(entry, dict) and isinstance(entry.get("profile"), dict):
                _locate_table(entry["profile"], configfiles)
    return validated(Config, data)


def merged(base: Any, override: Any) -> Any:
    if not isinstance(override, dict):
        # Inside a --config value, Snakemake hands over null as text.
        return None if override in ("null", "~") else override
    old = inheritable(base, override) if isinstance(base, dict) else {}
    new = {key: merged(old.get(key), value) for key, value in override.items()}
    if shape := SHAPES.get(str(override.get("shape"))):
        old = {key: value for key, value in old.items() if key in shape.model_fields}
        unset = _PROFILE_KEYS - shape.model_fields.keys()
        new = {key: value for key, value in new.items() if value is not None or key not in unset}
    return old | new


def _locate_table(profile: dict[str, Any], configfiles: Iterable[Path]) -> None:
    """Look for a table in the working folder first, then beside the user's config files."""
    if isinstance(file := profile.get("file"), str):
        places = [Path(file), *(Path(config).parent / file for config in configfiles)]
        found = next((place for place in places if os.path.isfile(place)), None)
        if found is not None and found is not places[0]:
            profile["file"] = os.path.relpath(found)
