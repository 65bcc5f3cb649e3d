"""Whether stored work is of today's problem, though another release has made it."""

import json
from typing import Any

from hookechain.model.chain import Chain
from hookechain.model.shapes import Gaussian
from hookechain.model.value import flattened
from hookechain.store.spec import DIGESTS, Settings


def comparable(settings: Settings) -> dict[str, Any]:
    """Each setting by its path, but for a table's file: only the digest of its rows counts."""
    files = [f"problem.{key}.file" for key in DIGESTS]
    return {k: v for k, v in flattened(json.loads(json.dumps(settings))) if k not in files}


def is_stepped_shard(settings: Settings) -> bool:
    return "start" in settings and settings.get("engine") == "direct"


def has_settings(about: dict[str, Any], settings: Settings) -> bool:
    """Of a shard with this metadata. Earlier releases recorded the map without a setting for it."""
    return comparable(about["settings"] | {"map": None}) == comparable(settings | {"map": None})


def _was_cut_at_the_seam(shape: Settings, chain: Chain) -> bool:
    if not chain.ring or shape.get("shape") != "gaussian" or shape["mirrored"]:
        return False
    hot = Gaussian(center=shape["center"], sigma=shape["sigma"]).heated()
    return not (-0.5 < shape["center"] <= 0 or (hot[0] in chain.sites and hot[-1] in chain.sites))


def _had_another_end(chain: Chain) -> bool:
    if chain.bond is None or chain.ring:
        return False
    harmonic = chain.model_copy(update={"bond": None})
    return harmonic.walls != chain.walls


def changed_meaning(problem: Settings, release: str) -> str | None:
    """Why that release's MD of these settings is not today's, if it is not."""
    if release not in ("0.1.0", "0.2.0"):
        return None
    chain = Chain(**problem["chain"])
    if "total_flux_correlation" in problem.get("observables", ()) and not chain.friction:
        return f"{release} took total_flux_correlation in the laboratory's frame"
    if any(_was_cut_at_the_seam(problem.get(key, {}), chain) for key in DIGESTS):
        return f"{release} cut the Gaussian where the ring's numbering closes"
    if _had_another_end(chain):
        return f"{release} did not match a named end to the stiffness of the bond's formula"
    return None
