"""Any force law against an ODE solver, Gibbs's averages and LAMMPS."""

import numpy as np
import pytest
import with_lammps
from scipy.integrate import solve_ivp
from stepping import engine_of, ensemble_of, on_whole_chain, starts

import hookechain as hc
from hookechain.methods.md import sampling
from hookechain.methods.md.kernels import elementary
from hookechain.methods.md.time_step import step_warnings
from hookechain.model.problem import Problem
from hookechain.model.reach import of_heat

pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
slow = pytest.mark.physics
BOTH = {"observables": ["flux", "energy"]}
MASSES, C = np.array([1, 2, 0.5, 1, 3, 1]), 1.5
G = np.array([1, 1, 3, 3, 3, 3])
PARTS = [
    {"particles": 1, "mass": m, "stiffness": C, "parameters": {"g": g}}
    for m, g in zip(MASSES, G, strict=True)
]
# The keys, and written out again: a bond's energy and force, and a particle's.
LAWS = {
    "alpha": (
        {"alpha": 0.4, "beta": 1},
        "C*r**2/2 + 0.4*r**3/3 + r**4/4",
        "C*r + 0.4*r**2 + r**3",
        "0*u",
        "0*u",
    ),
    "toda": (
        {"bond": "toda", "onsite": "g*m*u^4/4", "foundation": 0.3},
        "C*(exp(-r) + r - 1)",
        "C*(1 - exp(-r))",
        "G*MASSES*u**4/4 + 0.15*u**2",
        "G*MASSES*u**3 + 0.3*u",
    ),
    "rotor": (
        {"bond": "rotor", "onsite": "sine_gordon"},
        "C*(1 - cos(r))",
        "C*sin(r)",
        "1 - cos(u)",
        "sin(u)",
    ),
    "morse": ({"bond": "morse"}, "C*(1 - exp(-r))**2/2", "C*(exp(-r) - exp(-2*r))", "0*u", "0*u"),
    "lennard_jones": (
        {"bond": "lennard_jones"},
        "C*((1 + r)**-12 - 2*(1 + r)**-6 + 1)/72",
        "C*((1 + r)**-7 - (1 + r)**-13)/6",
        "0*u",
        "0*u",
    ),
    "all functions": (
        {"bond": "log(cosh(r)) + abs(r)^3 + sqrt(1 + sinh(r)^2)"},
        "log(cosh(r)) + abs(r)**3 + cosh(r)",
        "tanh(r) + 3*r*abs(r) + sinh(r)",
        "0*u",
        "0*u",
    ),
}


def value(text, **variable):
    return eval(text, vars(np) | {"C": C, "G": G, "MASSES": MASSES} | variable)


@slow
@pytest.mark.parametrize("name", LAWS)
def test_a_trajectory_with_its_flux_and_energy_matches_an_ode_solver(name):
    keys, bond_energy, bond_force, own_energy, own_force = LAWS[name]
    ends = {"left": {"spring": "bond", "damping": 0.3}, "right": {"spring": 0.7}}
    heat = hc.Step(width=5, temperature={"lennard_jones": 0.004, "morse": 0.2}.get(name, 1))
    chain = hc.Chain(segments=PARTS, ends=ends, **keys)
    ensemble = ensemble_of(chain=chain, profile=heat, snapshots=4, time_step=0.002, **BOTH)

    def change(_, state):
        u, v = state.reshape(2, -1)
        tension = np.append(value(bond_force, r=np.diff(u, prepend=0)), -0.7 * u[-1])
        return np.append(
            v, (np.diff(tension) - value(own_force, u=u) - 0.3 * v * np.eye(6)[0]) / MASSES
        )

    start = on_whole_chain(ensemble, starts(ensemble, range(1)))[0] / np.sqrt(MASSES)
    solved = solve_ivp(
        change, (0, 4), np.append(0 * start, start), "DOP853", rtol=1e-12, atol=1e-13
    )
    u, v = solved.y[:, -1].reshape(2, -1)
    bonds = np.append(value(bond_energy, r=np.diff(u, prepend=0)), 0.35 * u[-1] ** 2) * [
        2,
        1,
        1,
        1,
        1,
        1,
        2,
    ]
    energy = MASSES * v**2 / 2 + (bonds[1:] + bonds[:-1]) / 2 + value(own_energy, u=u)
    flux = np.append(-value(bond_force, r=np.diff(u)) * (v[1:] + v[:-1]) / 2, 0)
    found = sampling.sample(ensemble, engine_of(ensemble), range(1))
    assert found.sum2.reshape(3, -1) == pytest.approx(
        np.array([MASSES * v**2, flux, energy]), abs=1e-7 * heat.peak
    )
    assert found.energy_drift < 1e-7


def test_the_elementary_functions_are_right_to_rounding():
    x = np.random.default_rng(1).uniform(-1, 1, 4000) * np.geomspace(1e-9, 700, 4000)
    for name in "exp", "sin", "cos":
        found = np.array([elementary.LIBRARY[name](each) for each in x])
        assert np.abs(found / getattr(np, name)(x) - 1).max() < 6e-16, name


@slow
@pytest.mark.parametrize(
    ("law", "energy"),
    [
        ({"alpha": 1, "beta": 1}, 0.859518),
        ({"bond": "toda"}, 1.077216),
        ({"bond": "rotor"}, 1.053610),
    ],
)
@pytest.mark.not_in_ci
def test_gibbs_averages_between_equal_baths(law, energy):
    chain = hc.Chain(particles=6, ends={"damping": 1, "temperature": 1}, **law)
    options = {"average": hc.Average(over=2000, every=1), "realizations": 48, "time_step": 0.02}
    found = hc.molecular_dynamics(chain, None, 2300, **options, **BOTH)[1:-1]
    assert (np.abs(found.energy - energy) < 4.5 * found.energy_stderr).all()
    assert (np.abs(found.temperature - 1) < 4.5 * found.stderr).all()
    assert found.energy_stderr.max() < 0.012


@slow
@pytest.mark.skipif(not with_lammps.PROGRAM, reason="LAMMPS is not installed")
def test_morse_bonds_against_lammps():
    heat = hc.Step(width=10, temperature=0.03)
    ensemble = ensemble_of(chain={"particles": 30, "bond": "morse"}, profile=heat, snapshots=10)
    initial = starts(ensemble, range(3))
    theirs, _ = with_lammps.run(on_whole_chain(ensemble, initial), 20_000, 5e-4, morse=True)
    assert np.abs(engine_of(ensemble)(initial)[0] - theirs).max() < 1e-6


@slow
@pytest.mark.parametrize("law", [{"alpha": 1}, {"bond": "morse"}])
def test_a_bond_that_breaks_stops_the_run_with_advice(law):
    with pytest.raises(hc.RunError, match=r"bond (has broken|breaks).*lower the temperature"):
        hc.molecular_dynamics(
            hc.Chain(particles=9, **law), hc.Step(width=9, temperature=3), 40, realizations=8
        )


def test_a_stiff_formula_limits_the_step_and_a_hot_one_is_warned_of():
    with pytest.raises(hc.InputError, match=r"unstable.*The limit is 0\.0075"):
        ensemble_of(
            chain={"particles": 9, "bond": "2e4*r^2"}, profile=hc.Step(width=3), snapshots=1
        )
    cold, hot = (
        Problem(
            chain={"particles": 99, "bond": "toda"},
            profile=hc.Step(width=9, temperature=t),
            snapshots=9,
        )
        for t in (1e-6, 1e3)
    )
    assert [bool(step_warnings(each, 0.1, 10_000)) for each in (cold, hot)] == [False, True]
    assert len(of_heat(hot, 9)) > 3 * len(of_heat(cold, 9))


@slow
def test_a_segments_own_foundation_in_md_and_in_exact():
    parts = [{"particles": 2, "foundation": 0}, {"particles": 1, "mass": 2}]
    case = hc.Chain(segments=parts, repeat=9, foundation=1.5), hc.Step(width=9), [3, 12]
    truth = hc.exact(*case, **BOTH)
    assert hc.compare(hc.molecular_dynamics(*case, **BOTH), truth).attrs["agrees"]
    springs = np.diag(np.tile([0, 0, 1.5], 9)) + np.diff(np.eye(27)) @ np.diff(np.eye(27)).T
    root = np.sqrt(np.tile([1, 1, 2], 9))
    squares, modes = np.linalg.eigh(springs / np.outer(root, root))
    for term, wave in (truth.temperature, np.cos), (truth.slow - truth.fast, np.sin):
        response = modes * wave(12 * np.sqrt(squares)) @ modes[:9].T
        assert term[27:].to_numpy() == pytest.approx((response**2).sum(axis=1), abs=1e-11)


def test_the_bond_that_closes_a_ring_has_its_own_constants():
    beta, velocity = np.array([0.1, 1, 0.5, 4]), np.array([1, 0, -0.5, 0.3])

    def velocities(turn):
        ring = hc.Chain(particles=4, ends="periodic", beta=np.roll(beta, turn))
        found = hc.trajectories(ring, snapshots=3, motion={"velocity": np.roll(velocity, turn)})
        return np.roll(found.velocity, -turn)

    assert velocities(1) == pytest.approx(velocities(0), abs=1e-12)
