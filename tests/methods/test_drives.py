"""A force on an end and a moving wall, against closed forms and an ODE solver."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import hookechain as hc

pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
STATE = ["displacement", "velocity", "work"]
# Each as a formula, and in NumPy with its derivative.
SHAPES = {
    "sin({w}*t)": lambda w, t: (np.sin(w * t), w * np.cos(w * t)),
    "cos({w}*t)": lambda w, t: (np.cos(w * t), -w * np.sin(w * t)),
    "tanh({w}*t)": lambda w, t: (np.tanh(w * t), w * (1 - np.tanh(w * t) ** 2)),
    "exp(-({w}*(t - 3))^2)": lambda w, t: (
        np.array([1, -2 * w * w * (t - 3)]) * np.exp(-((w * (t - 3)) ** 2))
    ),
    "min({w}*t/9, 0.7)": lambda w, t: (min(w * t / 9, 0.7), w / 9 * (w * t / 9 < 0.7)),
}


def drawn(seed, beta, shapes=SHAPES, friction=0.1):
    """A chain with drives at both ends, and Newton's equations for it with the work."""
    rng = np.random.default_rng(seed)
    size = rng.integers(2, 9)
    mass, springs = rng.uniform(0.5, 2, (2, size))
    friction, ends, drives = friction * rng.integers(2), {}, []
    for side in "left", "right":
        ends[side] = {
            "spring": rng.choice(np.array(["bond", 0.7], object)),
            "damping": rng.choice([0, 0.6]),
        }
        for kind in "force", "wall":
            shape, w, height = (
                rng.choice(list(shapes)),
                rng.choice([0.4, 1.5, 7]),
                0.3 * (rng.random() < 0.7 or not drives),
            )
            ends[side][kind] = f"{height}*" + shape.format(w=w)
            drives.append(lambda t, f=SHAPES[shape], w=w, h=height: h * np.array(f(w, t)))
    bonded = np.array([end["spring"] == "bond" for end in ends.values()])
    dampings = np.array([end["damping"] for end in ends.values()])
    walls = np.where(bonded, springs[[0, -1]], 0.7)
    linear, cubic = (
        np.r_[walls[0], springs[:-1], walls[1]],
        np.r_[bonded[0], np.ones(size - 1), bonded[1]],
    )

    def rates(t, state):
        u, v = state[:size], state[size:-1]
        (force, _), (wall, speed) = (
            np.array([each(t) for each in drives]).reshape(2, 2, 2).transpose(1, 2, 0)
        )
        r = np.diff(np.r_[wall[0], u, wall[1]])
        tension = linear * r + beta * cubic * r**3
        by_dashpots = dampings * (speed - v[[0, -1]])
        pull = np.diff(tension) - friction * mass * v
        pull[[0, -1]] += force + by_dashpots
        power = force @ v[[0, -1]] + speed @ (by_dashpots + tension[[0, -1]] * [-1, 1])
        return np.r_[v, pull / mass, power]

    chain = hc.Chain(
        particles=size, mass=mass, stiffness=springs, beta=beta, friction=friction, ends=ends
    )
    solved = solve_ivp(
        rates, (0, 8), np.zeros(2 * size + 1), "DOP853", rtol=1e-13, atol=1e-14, max_step=0.1
    )
    return chain, solved.y[:, -1]


def state_of(table):
    return np.r_[table.displacement, table.velocity, table.work[0]]


@pytest.mark.parametrize("seed", range(12))
def test_exact_follows_an_ode_solver(seed):
    chain, truth = drawn(seed, 0)
    assert state_of(hc.exact(chain, snapshots=8, observables=STATE)) == pytest.approx(
        truth, abs=1e-9
    )


def md_error(chain, truth, **keys):
    found = state_of(hc.molecular_dynamics(chain, snapshots=8, observables=STATE, **keys))
    parts = zip(*(np.split(each, [chain.size, -1]) for each in (found, truth)), strict=True)
    return np.array([np.abs(ours - theirs).max() / np.abs(theirs).max() for ours, theirs in parts])


@pytest.mark.parametrize(
    "seed", [0, 1, 2, *(pytest.param(s, marks=pytest.mark.physics) for s in range(3, 30))]
)
def test_autos_step_is_within_its_bias_for_any_drive(seed):
    assert md_error(*drawn(seed, 1)).max() < 1e-4


@pytest.mark.parametrize("seed", range(4))
def test_the_scheme_keeps_its_fourth_order_in_the_state_and_the_work(seed):
    problem = drawn(seed, 1, list(SHAPES)[:3], friction=0)
    coarse, fine = (md_error(*problem, time_step=step) for step in (0.01, 0.005))
    assert np.log2(coarse / fine) == pytest.approx(4, abs=0.3)


@pytest.mark.parametrize("solve", [hc.exact, hc.molecular_dynamics])
def test_a_sine_on_a_free_end_gives_the_reference_values(solve):
    chain = hc.Chain(particles=100, ends={"left": {"force": "A*sin(t)"}}, parameters={"A": 1})
    found = solve(chain, snapshots=50, observables=STATE)
    values = found.displacement[0], found.velocity[0], found.velocity[20]
    assert values == pytest.approx([0.29555593, -0.70918764, -0.27752194], abs=1e-8)
    assert found.work.tolist() == pytest.approx([21.743206] * 100, abs=1e-6)


def test_a_moving_wall_on_a_beta_chain_gives_the_reference_values():
    chain = hc.Chain(
        particles=60, beta=1, ends={"left": hc.End(spring="bond", wall="0.5*sin(1.5*t)")}
    )
    found = hc.trajectories(chain, snapshots=20, observables=["work", "energy"])
    values = found.displacement[0], found.velocity[0], found.velocity[10], found.work[0]
    assert values == pytest.approx([-0.14729007, -0.75410632, -0.20748665, 4.7039084], abs=3e-7)
    assert found.energy.sum() == pytest.approx(found.work[0])


@pytest.mark.parametrize(("w", "power"), [(0.5, 0.484123), (1, 0.433013), (1.5, 0.330719)])
def test_the_mean_power_is_the_closed_forms(w, power):
    chain = hc.Chain(particles=210, ends={"left": {"force": f"sin({w}*t)"}})
    times = 60 * np.pi * np.array([1, 2])  # whole periods apart
    early, late = hc.exact(chain, snapshots=times, observables="work").query("site == 0").work
    assert (late - early) / times[0] == pytest.approx(power, abs=1e-4)


@pytest.mark.parametrize("solve", [hc.exact, hc.molecular_dynamics])
def test_a_short_late_pulse_is_not_missed(solve):
    chain = hc.Chain(particles=4, ends={"right": {"force": "exp(-((t - 41.3)/0.01)^2)"}})
    found = solve(chain, snapshots=50, observables="velocity")
    assert found.velocity.sum() == pytest.approx(0.01 * np.pi**0.5, rel=1e-6)


def test_a_drive_goes_with_heat_baths_and_friction():
    bath = {"spring": 1, "damping": 1, "temperature": 0.5, "wall": "sin(t)"}
    chain = hc.Chain(particles=12, friction=0.02, ends={"left": bath, "right": {"force": 0.2}})
    keys = {"chain": chain, "profile": hc.Step(width=4), "snapshots": [3, 15]}
    keys["observables"] = [*STATE, "energy", "thermal_temperature", {"total": "sum(energy)"}]
    md, exact = hc.molecular_dynamics(**keys, realizations=4000), hc.exact(**keys)
    assert hc.compare(md, exact).attrs["agrees"] is True
    assert hc.compare(md.assign(work=1.05 * md.work), exact).attrs["agrees"] is False
    still = hc.exact(chain.with_ends_less("force", "wall"), hc.Step(width=4), [3, 15])
    assert exact.thermal_temperature.tolist() == pytest.approx(still.temperature.tolist())
    with pytest.raises(hc.InputError, match="differ in a drive"):
        hc.compare(md, still)
    with pytest.raises(hc.InputError, match="not the waves of a driven end"):
        hc.continuum(**keys)


def test_the_energy_guard_counts_the_work():
    chain = hc.Chain(particles=20, beta=1, ends={"left": {"force": "2*sin(t)"}})
    assert 0 < hc.molecular_dynamics(chain, snapshots=20).attrs["energy_drift"] < 1e-6
    with pytest.raises(hc.RunError, match="energy is not conserved"):
        hc.molecular_dynamics(chain, snapshots=20, time_step=0.4)


@pytest.mark.parametrize(
    ("ends", "message"),
    [
        ({"left": {"force": "A*sin(t)"}}, r"chain.ends.left.force: unknown name 'A'"),
        ({"left": {"force": "__import__(t)"}}, "unknown function"),
        ({"right": {"wall": "sin(t)"}}, "nothing is attached to this wall"),
        ({"left": {"force": "1/t"}}, "not finite at t = 0"),
        ({"left": {"force": "sqrt(3 - t)"}}, "not finite at t = 3"),
        ({"left": {"spring": 1, "wall": "sqrt(t)"}}, "no finite velocity"),
        ({"left": {"force": "t"}, "right": "periodic"}, "no end to hold or to drive"),
    ],
)
def test_a_bad_drive_is_refused(ends, message):
    with pytest.raises(hc.InputError, match=message):
        hc.exact({"particles": 9, "ends": ends}, snapshots=5)
