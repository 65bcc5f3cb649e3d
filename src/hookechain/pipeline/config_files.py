"""Lay the user's settings over the base config file.

Snakemake's own merge cannot remove a key, so the Snakefile has no `configfile` directive.
"""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml

from hookechain import paper
from hookechain.errors import InputError
from hookechain.model.profile import SHAPES
from hookechain.model.value import suggestion, validated
from hookechain.pipeline.config import Config

# Giving one key of a pair drops the other from what is inherited.
_ALTERNATIVES = {"particles": "segments", "segments": "particles", "file": "rows", "rows": "file"}


def load_config(base: Path, overrides: dict[str, Any], configfiles: Iterable[Path] = ()) -> Config:
    """The validated config. `configfiles` are the files that `overrides` came from."""
    inherited = _read(base)
    data = _merged(inherited, overrides)
    if isinstance(experiments := data.get("experiments"), dict):
        known = [*paper.EXPERIMENTS, *map(str, inherited.get("experiments") or ())]
        for name, entry in list(experiments.items()):
            if entry is None:
                if name not in known:
                    problem = "empty, but there is no such experiment to remove"
                    raise InputError(f"{problem}; {suggestion(name, known)}", f"experiments.{name}")
                del experiments[name]
            elif isinstance(entry, dict) and isinstance(entry.get("profile"), dict):
                _locate_table(entry["profile"], configfiles)
    return validated(Config, data)


def _read(file: Path) -> dict[str, Any]:
    try:
        data = yaml.safe_load(file.read_bytes())
    except (OSError, yaml.YAMLError) as error:
        raise InputError(f"cannot read {file}: {error}") from None
    if not isinstance(data, dict | None):
        raise InputError(f"{file} should hold keys and values")
    return data or {}


def _merged(base: Any, override: Any) -> Any:
    if not isinstance(override, dict):
        # Inside a --config value, Snakemake hands over null as text.
        return None if override in ("null", "~") else override
    merged = dict(base) if isinstance(base, dict) else {}
    for key, other in _ALTERNATIVES.items():
        if override.get(key) is not None and not isinstance(override[key], dict):
            merged.pop(other, None)
    if shape := SHAPES.get(str(override.get("shape"))):
        merged = {key: value for key, value in merged.items() if key in shape.model_fields}
    return merged | {key: _merged(merged.get(key), value) for key, value in override.items()}


def _locate_table(profile: dict[str, Any], configfiles: Iterable[Path]) -> None:
    """Look for a table in the working folder first, then beside the user's config files."""
    if isinstance(file := profile.get("file"), str):
        places = [Path(file), *(Path(config).parent / file for config in configfiles)]
        found = next((place for place in places if os.path.isfile(place)), None)
        if found is not None and found is not places[0]:
            profile["file"] = os.path.relpath(found)
