"""Seeded random problems that use every key."""

from typing import Any

import numpy as np

from hookechain import InputError
from hookechain.model.problem import Problem

Keys = dict[str, Any]


def spread(rng: np.random.Generator, low: float, high: float) -> float:
    """Evenly over the logarithm."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _shape(rng: np.random.Generator, size: int, ring: bool) -> Keys:
    start, width = round(spread(rng, 1, size / 5)) - 1, spread(rng, 1, size / 4)
    if rng.random() < 0.5:
        width = size * rng.uniform(0.03, 0.25)
    rows = [(start + width * k / 4, rng.random()) for k in range(6)]
    shapes = [
        {"shape": "rectangle", "start": start, "width": width},
        {"shape": "step", "width": width},
        {"shape": "gaussian", "center": start, "sigma": width / 4},
        {"shape": "table", "rows": rows},
        {"shape": "sine", "mean": 1, "amplitude": rng.random(), "wavelength": max(2 * width, 3)},
        {"shape": "point", "site": start},
    ]
    shape = shapes[rng.choice(6, p=[0.25, 0.2, 0.25, 0.17, 0.08, 0.05])]
    return shape | {"mirrored": ring and rng.random() < 0.4}


def _end(rng: np.random.Generator, bath: bool) -> str | Keys:
    wall = {"spring": spread(rng, 0.01, 30), "damping": spread(rng, 0.03, 10)}
    if bath:
        return wall | {"temperature": spread(rng, 0.1, 3)}
    return ["free", "free", "fixed", "absorbing", wall, wall | {"damping": 0}][rng.integers(6)]


def _chain(rng: np.random.Generator, size: int) -> Keys:
    material = {key: float(rng.choice([1, 1, 0.5, 3])) for key in ("mass", "stiffness")}
    chain: Keys = {"particles": size} | material
    if rng.random() < 0.1:
        chain = {"segments": [{"particles": size // 2} | material], "repeat": 2}
    baths = rng.random(2) < 0.12
    chain["ends"] = {"left": _end(rng, baths[0]), "right": _end(rng, baths[1])}
    if rng.random() < 0.15:
        chain["ends"] = "periodic"
    if rng.random() < 0.2:
        chain["foundation"] = spread(rng, 0.01, 10)
    if rng.random() < 0.2:
        chain["friction"] = spread(rng, 1e-4, 2)
    return chain


def _keys(rng: np.random.Generator, size: int) -> Keys:
    chain, time = _chain(rng, size), float(round(spread(rng, max(size / 200, 2), 1.5 * size)))
    ring, keys = chain["ends"] == "periodic", {"chain": chain, "snapshots": [time]}
    if rng.random() < 0.8:
        keys["profile"] = _shape(rng, size, ring)
    if rng.random() < 0.25:
        until = round(time * rng.random()) + 1 if rng.random() < 0.4 else None
        keys["source"] = _shape(rng, size, ring) | {"power": spread(rng, 1e-3, 1), "until": until}
    if ring and rng.random() < 0.3:
        keys["velocities"] = {"mirror": str(rng.choice(["bond", "site"])), "distribution": "normal"}
    if rng.random() < 0.5:
        keys["observables"] = [["flux"], ["energy"], ["flux", "energy"]][rng.integers(3)]
    view = rng.random()
    if view < 0.15 and size <= 1000 and ("source" in keys or "profile" not in keys):
        keys["snapshots"] = ["inf"]
    elif view > 0.88:
        over = round(time * rng.random() / 2) + 1
        keys["average"] = {"over": over, "every": over / rng.integers(1, 20)}
    elif view > 0.75:
        every = time / round(spread(rng, 10, 3000))
        keys["history"] = {"sites": [0, size // 7], "until": time, "every": every}
    return keys


def _any_material(rng: np.random.Generator, size: int) -> Keys:
    cell = [{"particles": 1}, {"particles": 1, "mass": spread(rng, 1.1, 5)}]
    junction = [{"particles": size // 2}, {"particles": size // 2, "stiffness": 0.5}]
    materials = [
        {"particles": size},
        {"segments": cell, "repeat": size // 2},
        {"segments": junction},
        {"particles": size, "mass": {"uniform": [0.5, 1.5], "seed": int(rng.integers(100))}},
    ]
    return materials[rng.integers(len(materials))]


def _any_law(rng: np.random.Generator) -> Keys:
    laws = [{"beta": 1}, {"alpha": 0.3, "beta": 1}, {"bond": "toda"}, {"bond": "rotor"}]
    laws += [{"onsite": "phi4"}, {"onsite": "sine_gordon"}, {"beta": 0.2}]
    return laws[rng.integers(len(laws))]


def _beyond_the_continuum(rng: np.random.Generator, keys: Keys, size: int) -> Keys:
    """With any material, force law, start and observable."""
    chain = {key: keys["chain"].get(key) for key in ("ends", "foundation", "friction")}
    chain |= _any_material(rng, size) | (_any_law(rng) if rng.random() < 0.35 else {})
    more: Keys = {"chain": chain}
    if rng.random() < 0.2:
        more["start"] = "thermal"
    if rng.random() < 0.15:
        more["motion"] = {"velocity": "sin(n/3)/10"}
    if rng.random() < 0.25:
        more["observables"] = str(rng.choice(["velocity", "displacement", "mean_flux"]))
    return keys | more


def random_problem(
    rng: np.random.Generator, fewest: int, most: int, uniform: bool = True
) -> Problem:
    """On a chain of so many particles. A `uniform` one is harmonic too, and starts with a pulse."""
    while True:
        size = 2 * round(spread(rng, fewest, most) / 2)
        keys = _keys(rng, size)
        try:
            return Problem(**(keys if uniform else _beyond_the_continuum(rng, keys, size)))
        except InputError:  # such as one with no heat
            continue
