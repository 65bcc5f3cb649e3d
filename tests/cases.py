"""Random problems, and references that share no code with the library."""

import numpy as np
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from hookechain import Chain, Gaussian, Rectangle, Segment, Step, Table, Velocities
from hookechain.model.problem import Problem

heights = st.floats(0.1, 5)
profiles = st.one_of(
    st.builds(Rectangle, start=st.floats(0, 20), width=st.floats(1.5, 20), temperature=heights),
    st.builds(Step, width=st.floats(0.5, 30), temperature=heights),
    st.builds(Gaussian, center=st.floats(0, 20), sigma=st.floats(0.3, 4), temperature=heights),
    st.dictionaries(st.integers(0, 30).map(lambda k: 1.3 * k), heights, min_size=2, max_size=6).map(
        lambda rows: Table(rows=list(rows.items()))
    ),
)
materials = st.sampled_from([0.3, 1.0, 1.0, 2.5])
walls = st.sampled_from(["free", "fixed", "absorbing"]) | st.fixed_dictionaries(
    {"spring": st.sampled_from([0, 0.5, 3]), "damping": st.sampled_from([0, 0.2, 2])}
)


@st.composite
def small_problems(draw, beta=0.0):
    """Any short chain, with waves that meet its ends many times."""
    segment = st.builds(Segment, particles=st.integers(1, 7), stiffness=materials, mass=materials)
    plain = st.lists(st.builds(Segment, particles=st.integers(1, 7)), min_size=2, max_size=3)
    segments = draw(plain | st.lists(segment, min_size=2, max_size=3))
    ends = draw(
        st.sampled_from(["free", "periodic"])
        | st.fixed_dictionaries({"left": walls, "right": walls})
    )
    chain = Chain(
        segments=segments, repeat=draw(st.sampled_from([None, None, 2])), ends=ends, beta=beta
    )
    mirror = draw(st.sampled_from(["none", "bond", "site"])) if chain.ring else "none"
    mirrored = chain.ring and draw(st.booleans())
    room = range(chain.size // 2) if mirrored else chain.sites
    first = draw(st.sampled_from(room))
    last = draw(st.integers(first, room[-1]))
    profile = Table(
        rows=[(first - 0.25, draw(heights)), (last + 0.25, draw(heights))], mirrored=mirrored
    )
    times = draw(st.sets(st.integers(0, 60).map(lambda k: k / 4), min_size=1, max_size=2))
    return Problem(
        chain=chain, profile=profile, velocities=Velocities(mirror=mirror), snapshots=times
    )


@st.composite
def mangled(draw, files):
    """One of these files, with a few stretches cut out or replaced."""
    content = draw(st.sampled_from(files))
    content = content if isinstance(content, bytes) else content.encode()
    noise = st.text(',.;:-+eD \t\n"#@&*![]{}019', max_size=4).map(str.encode) | st.binary(
        max_size=2
    )
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(content)))
        content = content[:start] + draw(noise) + content[start + draw(st.integers(0, 9)) :]
    return content


def _each(chain, key):
    period = [getattr(part, key) for part in chain.parts for _ in range(part.particles)]
    return np.array(period * (chain.repeat or 1))


def masses(chain):
    return _each(chain, "mass")


def _bonds(chain, u):
    """The force and the energy of the bond to each particle's right."""
    springs, stretch = _each(chain, "stiffness"), np.roll(u, -1) - u
    stretch[-1] *= chain.ring
    return (
        springs * stretch + chain.beta * stretch**3,
        springs * stretch**2 / 2 + chain.beta * stretch**4 / 4,
    )


def acceleration(chain, u, v):
    """Newton's law in the displacements."""
    tension = _bonds(chain, u)[0]
    force = tension - np.roll(tension, 1)
    for end, wall in zip((0, -1), chain.walls, strict=True):
        force[end] -= wall.spring * u[end] + wall.damping * v[end]
    return force / masses(chain)


def quantities(chain, u, v):
    """m·v², the flux and the energy of one state."""
    tension, potential = _bonds(chain, u)
    energy = (masses(chain) * v**2 + potential + np.roll(potential, 1)) / 2
    for end, wall in zip((0, -1), chain.walls, strict=True):
        energy[end] += wall.spring * u[end] ** 2 / 2
    return np.array([masses(chain) * v**2, -tension * (v + np.roll(v, -1)) / 2, energy])


def ode_state(chain, start, time):
    n = chain.size
    solution = solve_ivp(
        lambda _, y: np.append(y[n:], acceleration(chain, y[:n], y[n:])),
        (0, time),
        np.append(np.zeros(n), start),
        method="DOP853",
        rtol=1e-12,
        atol=1e-13,
    )
    return solution.y[:, -1].reshape(2, n)


def ode_velocities(chain, start, time):
    return ode_state(chain, start, time)[1]


def mean_quantities(problem, initial, time):
    """Carry the covariance forward with a matrix exponential, and sum over its principal states."""
    chain, n = problem.chain, problem.chain.size
    rates = [np.append(y[n:], acceleration(chain, y[:n], y[n:])) for y in np.eye(2 * n)]
    sites = np.array(chain.sites)
    shared = sites[:, None] == sites
    if problem.velocities.mirror != "none":
        shared |= (sites[:, None] + sites + (problem.velocities.mirror == "bond")) % n == 0
    spread = np.sqrt(initial / masses(chain))
    weights, starts = np.linalg.eigh(shared * np.outer(spread, spread))
    states = (expm(time * np.array(rates).T)[:, n:] @ starts).T
    return sum(w * quantities(chain, y[:n], y[n:]) for w, y in zip(weights, states, strict=True))


def as_function(profile):
    """T⁰(y) from the profile's definition, and the places where it is not smooth."""
    height = profile.temperature
    if isinstance(profile, Gaussian):
        corners = profile.center + profile.sigma * np.arange(-8, 9, 2)
        return (
            lambda y: height * np.exp(-((y - profile.center) ** 2) / 2 / profile.sigma**2),
            corners,
        )
    if isinstance(profile, Table):
        x, values = np.array(profile.rows).T
        return lambda y: np.interp(y, x, values, left=0, right=0), x
    start = getattr(profile, "start", 0)
    return lambda y: height * (start <= y < start + profile.width), (start, start + profile.width)
