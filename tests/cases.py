"""Random problems, and references that share no code with the library."""

import numpy as np
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.special import exprel

from hookechain import Chain, Gaussian, Rectangle, Segment, Sine, Step, Table, Velocities
from hookechain.methods.md.integrator import DRIFTS, KICKS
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
def driven_problems(draw, beta=0.0):
    """A short chain with any of a profile, a source, baths, friction and a foundation."""
    particle = st.builds(Segment, particles=st.just(1), stiffness=materials, mass=materials)
    bath = st.fixed_dictionaries(
        {"spring": st.sampled_from([0, 1]), "damping": materials, "temperature": heights}
    )
    ends = st.fixed_dictionaries({"left": bath | walls, "right": bath | walls})
    chain = Chain(
        segments=draw(st.lists(particle, min_size=1, max_size=3)),
        repeat=draw(st.integers(3, 6)),
        ends=draw(st.just("periodic") | ends | ends),
        friction=draw(st.sampled_from([0, 0, 0.05, 1])),
        foundation=draw(st.sampled_from([0, 0, 0.5])),
        beta=beta,
    )

    def shape():
        first = draw(st.sampled_from(chain.sites))
        last = draw(st.integers(first, chain.sites[-1]))
        return {"shape": "table", "rows": [(first - 0.25, 0.3), (last + 0.25, draw(heights))]}

    profile = shape() if draw(st.booleans()) else None
    source = None
    if draw(st.booleans()) or not (profile or chain.has_bath):
        source = shape() | {"power": 0.2, "until": draw(st.sampled_from([None, 0.75, 4]))}
    times = draw(st.sets(st.integers(0, 60).map(lambda k: k / 4), min_size=1, max_size=2))
    heat = {"profile": profile, "source": source}
    return Problem(chain=chain, snapshots=times, observables=["flux", "energy"], **heat)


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
    period = np.repeat(chain.values(key), chain.counts).tolist()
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


def newtons_law(chain):
    """The accelerations, as a function of the displacements and the velocities."""
    springs, mass, n = _each(chain, "stiffness"), masses(chain), np.arange(chain.size)
    joined = (n < chain.size - 1) | chain.ring
    held = np.full(chain.size, chain.foundation or 0.0)
    slowed = (chain.friction or 0.0) * mass
    for end, wall in zip((0, -1), chain.walls, strict=True):
        held[end] += wall.spring
        slowed[end] += wall.damping
    before, after = np.roll(n, 1), np.roll(n, -1)

    def acceleration(u, v):
        stretch = (u[after] - u) * joined
        tension = springs * stretch + chain.beta * stretch**3
        return (tension - tension[before] - held * u - slowed * v) / mass

    return acceleration


def newtons_matrix(chain):
    """Of a harmonic chain, for the state (u, v)."""
    n, law = chain.size, newtons_law(chain)
    return np.array([np.append(y[n:], law(y[:n], y[n:])) for y in np.eye(2 * n)]).T


def quantities(chain, u, v):
    """m·v², the flux and the energy of one state."""
    tension, potential = _bonds(chain, u)
    energy = (masses(chain) * v**2 + potential + np.roll(potential, 1)) / 2
    energy += (chain.foundation or 0) * u**2 / 2
    for end, wall in zip((0, -1), chain.walls, strict=True):
        energy[end] += wall.spring * u[end] ** 2 / 2
    return np.array([masses(chain) * v**2, -tension * (v + np.roll(v, -1)) / 2, energy])


def ode_state(chain, start, time):
    n, law = chain.size, newtons_law(chain)
    solution = solve_ivp(
        lambda _, y: np.concatenate([y[n:], law(y[:n], y[n:])]),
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
    sites = np.array(chain.sites)
    shared = sites[:, None] == sites
    if problem.velocities.mirror != "none":
        shared |= (sites[:, None] + sites + (problem.velocities.mirror == "bond")) % n == 0
    spread = np.sqrt(initial / masses(chain))
    weights, starts = np.linalg.eigh(shared * np.outer(spread, spread))
    states = (expm(time * newtons_matrix(chain))[:, n:] @ starts).T
    return sum(w * quantities(chain, y[:n], y[n:]) for w, y in zip(weights, states, strict=True))


def _on_sites(chain, shape):
    return np.array([as_function(shape)[0](n) if shape else 0.0 for n in chain.sites])


def covariance_terms(problem):
    """For (u, v): Newton's matrix, the covariance at t = 0, and the noise of baths and source."""
    chain, n, mass = problem.chain, problem.chain.size, masses(problem.chain)
    rates = newtons_matrix(chain)
    baths, source = np.zeros(n), problem.source
    for end, wall in zip((0, -1), chain.walls, strict=True):
        baths[end] += 2 * wall.damping * (wall.temperature or 0) / mass[end]
    power = source.power * _on_sites(chain, source.shape) if source else np.zeros(n)
    heat = _on_sites(chain, problem.profile), baths, 2 * power
    return rates, *(np.diag(np.append(np.zeros(n), each / mass)) for each in heat)


def means_of(chain, covariance):
    weights, states = np.linalg.eigh(covariance)
    pairs = zip(weights, states.T, strict=True)
    return sum(weight * quantities(chain, *state.reshape(2, -1)) for weight, state in pairs)


def mean_by_covariance(problem, time):
    """Van Loan's block exponential, in steps of a quarter."""
    rates, covariance, baths, source = covariance_terms(problem)
    size, until = len(rates), (problem.source and problem.source.until) or np.inf
    blocks = [
        expm(np.block([[-rates, noise], [0 * rates, rates.T]]) / 4)
        for noise in (baths + source, baths)
    ]
    for step in range(round(4 * time)):
        block = blocks[step >= 4 * until]
        flow = block[size:, size:].T
        covariance = flow @ covariance @ flow.T + flow @ block[:size, size:]
    return means_of(problem.chain, covariance)


def as_function(profile):
    """T⁰(y) from the profile's definition, and the places where it is not smooth."""
    height = profile.temperature
    if isinstance(profile, Gaussian):
        corners = profile.center + profile.sigma * np.arange(-8, 9, 2)
        return (
            lambda y: height * np.exp(-((y - profile.center) ** 2) / 2 / profile.sigma**2),
            corners,
        )
    if isinstance(profile, Sine):
        wave = 2 * np.pi / profile.wavelength
        return lambda y: height * (profile.mean + profile.amplitude * np.sin(wave * y)), ()
    if isinstance(profile, Table):
        x, values = np.array(profile.rows).T
        return lambda y: np.interp(y, x, values, left=0, right=0), x
    start = getattr(profile, "start", 0)
    return lambda y: height * (start <= y < start + profile.width), (start, start + profile.width)


def mean_of_scheme(problem, time, step):
    """What MD must give with no sampling error: the covariance under its own scheme."""
    chain, n = problem.chain, problem.chain.size
    rates, covariance, baths, source = covariance_terms(problem)
    damping = -np.diag(rates)[n:]
    halves = np.full(n, chain.friction or 0.0)  # cold dashpots act in the drifts instead
    for end, wall in zip((0, -1), chain.walls, strict=True):
        halves[end] = damping[end] if wall.temperature else halves[end]
    kick, drift, symplectic = np.zeros_like(rates), np.zeros_like(rates), np.eye(2 * n)
    kick[n:, :n], drift[:, n:] = rates[n:, :n], np.vstack([np.eye(n), np.diag(halves - damping)])
    for b, a in zip(KICKS, DRIFTS, strict=True):
        symplectic = expm(a * step * drift) @ expm(b * step * kick) @ symplectic
    decay = np.append(np.ones(n), np.exp(-halves * step / 2))
    memory = np.append(np.ones(n), step / 2 * exprel(-halves * step))
    until = (problem.source and problem.source.until) or np.inf
    for count in range(round(time / step)):
        noise = memory * (baths + source * ((count + 0.5) * step < until))
        covariance = decay[:, None] * covariance * decay + noise
        covariance = decay[:, None] * (symplectic @ covariance @ symplectic.T) * decay + noise
    return means_of(chain, covariance)


def between_baths(particles, spring=1, damping=1, hot=2, cold=1, **chain):
    left, right = ({"spring": spring, "damping": damping, "temperature": t} for t in (hot, cold))
    return Chain(particles=particles, ends={"left": left, "right": right}, **chain)


# Profile, time, site, the discrete solution and its slow term, Eq. 16, and the corrected one.
REFERENCE = [
    ("rectangle", 20, 50, 0.465128404006, 0.496583439109, 0.465128917244, 0.465128917244),
    ("rectangle", 100, 0, 0.106629844943, 0.110246631355, 0.189515920582, 0.108669044140),
    ("rectangle", 100, 1, 0.292324217920, 0.294577665599, 0.189552808199, 0.291917064261),
    ("rectangle", 100, 60, 0.150227112697, 0.167178517826, 0.149761221153, 0.148103510587),
    ("step", 20, 0, 0.499299283792, 0.499733676422, 0.465128917244, 0.499299283792),
    ("step", 100, 0, 0.029134229090, 0.030103761165, 0.147254075901, 0.028814450723),
    ("step", 100, 98, 0.214928799603, 0.169501223715, 0.170318327739, 0.215998087375),
]
