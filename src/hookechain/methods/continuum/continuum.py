"""The paper's continuum solution at x = n: Eq. 16 on an open chain, Eq. 40 on a ring.

`mirrors` adds up the reflections at both ends, or the laps round a ring. t is the distance that the
fastest wave has run: v_s·t, or less on a foundation. Friction multiplies all by exp(-ηt), and
`rays` adds the heat of sources and baths.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from hookechain.methods.continuum import rays, validity
from hookechain.methods.continuum.dispersion import FADED, Dispersion
from hookechain.methods.continuum.mirrors import Mirrors, Wave, too_large
from hookechain.methods.continuum.travelling import (
    Linear,
    Weight,
    of_gaussian,
    of_sine,
    weighted_point_wave,
)
from hookechain.methods.method import (
    BASICS,
    DRIVES,
    HARMONIC_ONLY,
    MATERIALS,
    NOISE,
    OWN_FOUNDATIONS,
    RING,
    STARTS,
    STEADY,
    VARYING,
    Result,
    Solution,
)
from hookechain.model import Floats, averages, heating
from hookechain.model.grid import Points
from hookechain.model.observables import Observable
from hookechain.model.problem import Problem
from hookechain.model.profile import Piece, Profile, Smooth, Table
from hookechain.model.shapes import Gaussian, Point, Rectangle, Sine, Step, Uniform

Found = dict[str, Floats]
OfPulse = Callable[[Problem, Profile, Points], Found]


def _wave_of_point(site: int, x: Floats, t: Floats, weight: Weight | None) -> Floats:
    """Eq. 32 is infinite on a front, so the particle whose cell holds one gets the cell's mean."""
    cell_mean = Linear(np.array([[site - 0.5], [site + 0.5], [1.0], [1.0]])).wave(x, t, weight)
    on_front = np.abs(np.abs(x - site) - t) < 0.5
    return np.where(on_front, cell_mean, weighted_point_wave(site - x, t, weight))


def _wave(problem: Problem, profile: Profile) -> Wave:
    """Of the profile at unit height, with no image. Some shapes have a sharper way than pieces."""
    room = problem.room
    whole_ring = problem.chain.ring and not profile.mirrored
    if isinstance(profile, Uniform):
        profile = Sine(mean=1, amplitude=0, wavelength=1e9)
    if isinstance(profile, Sine):
        return partial(of_sine, profile, room.start - whole_ring / 2, len(room))
    if isinstance(profile, Point):
        return partial(_wave_of_point, profile.site)
    if isinstance(profile, Gaussian):
        return partial(of_gaussian, profile, room)
    if isinstance(profile, Table):
        x, heights = heating.table_columns(profile)
        if whole_ring and 0 < x[0] + len(room) - x[-1] <= 1:  # its last row lies beside its first
            x, heights = np.append(x, x[0] + len(room)), np.append(heights, heights[0])
        pieces = np.array([x[:-1], x[1:], heights[:-1], heights[1:]])
    elif isinstance(profile, Smooth):
        pieces = np.array(profile.pieces_on(problem.heated), dtype=float).T
    else:
        pieces = np.array(profile.pieces(), dtype=float).T
    start = -np.inf if whole_ring else 0.0
    pieces = pieces[:, (pieces[1] > start) & pieces[2:].any(axis=0)]
    if not pieces.size:  # the heat is on particle 0 and left of it
        return lambda x, *_: np.zeros(len(x))
    if pieces[0, 0] < start:
        pieces[::2, 0] = start, Piece(*pieces[:, 0]).at(start)
    return Linear(pieces).wave


def _positions(problem: Problem, profile: Profile, points: Points) -> Floats:
    """x = n. But an image is reflected about x = 0, so particle -1-n stands at -n, as its twin's.

    Eq. 38 says itself where its image is, and with whole-number edges that is on those particles.
    """
    x = points.site.astype(float)
    as_eq38 = isinstance(profile, Rectangle | Step) and not any(np.mod(profile.pieces()[0], 1))
    if profile.mirrored and problem.velocities.mirror != "site" and not as_eq38:
        x[x < 0] += 1
    return x


def fast_term(initial: Floats, t: Floats, waves: Dispersion | None = None) -> Floats:
    """Eq. 16's T⁰·J₀(4t)/2: kinetic and potential energy even out. Here t is v_s·t."""
    return initial * (waves or Dispersion()).oscillation(t) / 2


def _of_pulse(problem: Problem, profile: Profile, points: Points) -> Found:
    chain = problem.chain
    wave = _wave(problem, profile)
    waves = Dispersion.of(problem.chain)
    x = _positions(problem, profile, points)
    speed = chain.sound_speed * waves.top_speed
    t = speed * points.time
    initial = heating.initial_temperature(problem)[points.site - chain.sites.start]
    mirrors = Mirrors.of(problem)

    def travelling(flux: bool) -> Floats:
        return profile.temperature * mirrors.heat(wave, problem.heated, x, t, flux)

    slow = np.where(t > 0, travelling(False), initial / 2)
    fast = fast_term(initial, chain.sound_speed * points.time, waves)
    if isinstance(profile, Point):
        fast[t > 0] = 0.0  # Eq. 32 omits it; on one particle it would turn the sum negative
    found = {"temperature": slow + fast, "slow": slow, "fast": fast, "energy": slow}
    if "flux" in problem.quantities:
        found["flux"] = np.where(t > 0, speed * travelling(True), 0.0)
    return found


def with_all_heat(
    problem: Problem, points: Points, names: tuple[str, ...], of_pulse: OfPulse, standing: bool
) -> Found:
    """The profile's pulse under friction, with the sources and baths, and averaged if asked."""

    def evaluate(points: Points) -> Floats:
        total = np.zeros((len(names), len(points.time)))
        friction = problem.chain.friction
        alive = points.time < (FADED / friction if friction else np.inf)
        if problem.profile and alive.any():
            rows = slice(None) if alive.all() else alive
            found = of_pulse(problem, problem.profile, Points(points.time[rows], points.site[rows]))
            total[:, rows] = [found[name] for name in names]
            if friction:
                total *= np.exp(-friction * points.time)
        if problem.noisy:
            found = rays.solve(problem, points, standing)
            total += [found[name] for name in names]
        return total

    return dict(zip(names, averages.averaged(problem, points, evaluate), strict=True))


def solve(problem: Problem, points: Points) -> Found:
    """The temperature and its slow and fast terms at the points, and the observables."""
    names = "temperature", "slow", "fast", *problem.quantities[1:]
    return with_all_heat(problem, points, names, _of_pulse, standing=False)


def _gives(name: str, observable: Observable) -> bool:
    """Each needs a derivation of its own."""
    return name in ("flux", "energy")


def _compute(problem: Problem) -> Result:
    return validity.checked_result(problem, "continuum", solve)


CONTINUUM = Solution(
    name="continuum",
    supports=BASICS | NOISE | {RING, STEADY, "average"},
    reasons=HARMONIC_ONLY
    | dict.fromkeys(
        (MATERIALS, OWN_FOUNDATIONS, VARYING["foundation"]), "it holds for uniform chains only"
    )
    | dict.fromkeys(STARTS, "it starts only from random velocities")
    | dict.fromkeys(DRIVES, "it describes heat, and not the waves of a driven end"),
    too_large=too_large,
    gives=_gives,
    compute=_compute,
)
