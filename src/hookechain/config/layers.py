"""Lay one set of settings over another."""

from typing import Any

from hookechain.model.shapes import SHAPES
from hookechain.model.source import SOURCE_KEYS
from hookechain.model.value import inheritable

_PROFILE_KEYS = {key for shape in SHAPES.values() for key in shape.model_fields}


def merged(base: Any, override: Any) -> Any:
    if not isinstance(override, dict):
        # Inside a --config value, Snakemake hands over null as text.
        return None if override in ("null", "~") else override
    old = inheritable(base, override) if isinstance(base, dict) else {}
    new = {key: merged(old.get(key), value) for key, value in override.items()}
    if shape := SHAPES.get(str(override.get("shape"))):
        old = {
            key: value
            for key, value in old.items()
            if key in shape.model_fields or key in SOURCE_KEYS
        }
        unset = _PROFILE_KEYS - shape.model_fields.keys()
        new = {key: value for key, value in new.items() if value is not None or key not in unset}
    return old | new
