"""Seeded random problems that use every key."""

from typing import Any

import numpy as np

from hookechain import Chain, InputError
from hookechain.model.problem import Problem

Keys = dict[str, Any]


def spread(rng: np.random.Generator, low: float, high: float) -> float:
    """Evenly over the logarithm."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _spot_on_background(rng: np.random.Generator, start: int, width: float) -> Keys:
    """A profile of two scales."""
    spot = spread(rng, 1, max(width / 2, 1))
    place = start + 1 + width * rng.random() / 2
    faint = spread(rng, 1e-4, 0.5)
    edges = [start, place, place + 0.01, place + spot, place + spot + 0.01, start + width + 3]
    heights = [faint, faint, 1, 1, faint, faint]
    return {"shape": "table", "rows": list(zip(edges, heights, strict=True))}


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
    if rng.random() < 0.15:
        shape = _spot_on_background(rng, start, width)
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
        keys["snapshots"] = []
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


# Short chains whose masses, springs and dampings lie anywhere in six decades


def _near(rng: np.random.Generator, value: float) -> float:
    """Mostly within a decade of this value, and else anywhere."""
    return value * spread(rng, 0.1, 10) if rng.random() < 0.7 else spread(rng, 1e-3, 1e3)


def _wide_materials(rng: np.random.Generator, size: int, mass: float, spring: float) -> Keys:
    usual = {"mass": mass, "stiffness": spring}
    other = {"mass": _near(rng, mass), "stiffness": rng.choice([spring, _near(rng, spring)])}
    before = int(rng.integers(1, size - 1))
    defect = [(before, usual), (1, other), (size - before - 1, usual)]
    materials = [
        {"particles": size} | usual,
        {"particles": size} | usual,
        {"segments": [{"particles": count} | each for count, each in defect]},
        {"segments": [{"particles": size // 2} | each for each in (usual, other)]},
        {"segments": [{"particles": 1} | each for each in (usual, other)], "repeat": size // 2},
        {"particles": size, "stiffness": spring, "mass": {"uniform": [mass / 3, mass]}},
    ]
    return materials[rng.integers(len(materials))]


def _wide_chain(rng: np.random.Generator, size: int) -> Keys:
    mass, spring = spread(rng, 1e-3, 1e3), spread(rng, 1e-3, 1e3)
    if spring < mass and rng.random() < 0.8:  # the paper's step would be far finer than needed
        mass, spring = spring, mass
    chain = _wide_materials(rng, size, mass, spring)

    def end(bath: bool) -> str | Keys:
        wall = {"spring": rng.choice([0, _near(rng, spring)])}
        wall["damping"] = _near(rng, np.sqrt(mass * spring))
        if bath:
            return wall | {"temperature": spread(rng, 0.1, 10)}
        return ["free", "free", "fixed", "absorbing", wall, wall | {"damping": 0}][rng.integers(6)]

    baths = rng.random(2) < rng.choice([0, 0, 0.8])
    chain["ends"] = {"left": end(baths[0]), "right": end(baths[1])}
    if rng.random() < 0.2:
        chain["ends"] = "periodic"
    if rng.random() < 0.2:
        chain["foundation"] = _near(rng, spring)
    if rng.random() < 0.25:
        chain["friction"] = _near(rng, np.sqrt(spring / mass) / 30)
    return chain


def _wide_times(rng: np.random.Generator, chain: Chain) -> Keys:
    """From a few periods of the fastest mode to some thousands, in multiples of 0.01."""
    every = max(round(spread(rng, 0.1, 1000) / chain.top_frequency, 2), 0.01)
    keys: Keys = {"snapshots": sorted({20 * every, int(rng.choice([3, 20])) * every})}
    view = rng.random()
    if view < 0.25:
        keys = {"snapshots": 20 * every, "average": {"over": 10 * every, "every": every}}
    elif view < 0.4:
        keys["history"] = {"sites": [0, 1], "until": 20 * every, "every": every}
    return keys


def _wide_heat(rng: np.random.Generator, chain: Chain, last: float) -> Keys:
    keys: Keys = {}
    if rng.random() < 0.2 and not chain.has_bath:
        wave = f"sin(n*{spread(rng, 0.05, 3):.3f})"
        form = rng.choice([wave, f"{wave}*exp(-(n - 2)^2/9)", "exp(-9*n^2)"])
        return {"motion": {str(rng.choice(["velocity", "displacement"])): str(form)}}
    if rng.random() < (0.3 if chain.has_bath else 0.85):
        keys["profile"] = _shape(rng, chain.size, chain.ring)
        if rng.random() < 0.15:
            keys["profile"] = {"shape": "uniform"}
        keys["start"] = "thermal" if rng.random() < 0.25 else "pulse"
    if rng.random() < 0.2:
        until = round(last * rng.random(), 2) + 0.01 if rng.random() < 0.4 else None
        keys["source"] = _shape(rng, chain.size, chain.ring) | {"power": 3 / last, "until": until}
    if rng.random() < 0.1:
        keys["motion"] = {"velocity": f"sin(n)/{np.sqrt(chain.at_end('mass')):.3g}"}
    if chain.ring and rng.random() < 0.3:
        keys["velocities"] = {"mirror": "bond", "distribution": "normal"}
    return keys | {"observables": [[], [], ["flux", "energy"], ["mean_flux"]][rng.integers(4)]}


def _wide_law(rng: np.random.Generator, stiffness: float) -> Keys:
    """From nearly harmonic at the temperature 1, to far from it."""
    length = spread(rng, 0.1, 30) / np.sqrt(stiffness)  # at which it ceases to be harmonic
    parameters = {"parameters": {"a": length, "g": stiffness}}
    laws = [
        {"beta": stiffness / length**2},
        {"beta": stiffness / length**2, "alpha": stiffness / length},
        {"bond": "c*a^2*(exp(-r/a) + r/a - 1)", "parameters": {"a": length}},
        {"bond": "c*a^2*(1 - cos(r/a))", "parameters": {"a": length}},
        {"bond": "c*(r^2/2 + a^2*(r/a)^12)", "parameters": {"a": length}},
        {"onsite": "g*u^4/a^2/4"} | parameters,
        {"onsite": "g*a^2*(1 - cos(u/a))"} | parameters,
    ]
    return laws[rng.integers(len(laws))]


def wide_problem(rng: np.random.Generator, harmonic: bool, most: int = 80) -> Problem:
    while True:
        try:
            chain = Chain(**_wide_chain(rng, 2 * round(spread(rng, 6, most) / 2)))
            times = _wide_times(rng, chain)
            heat = _wide_heat(rng, chain, np.max(times["snapshots"]))
            if not harmonic:
                chain = chain.model_copy(update=_wide_law(rng, chain.at_end("stiffness")))
            return Problem(chain=chain, **times, **heat)
        except InputError:  # such as one with no heat
            continue
