"""A thermal start where the stretches are not independent, against the transfer operator."""

import numpy as np
import pytest

import hookechain as hc

pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
MEANS = {"uu": "sum(u^2)/N", "rr": "sum(r^2)/N", "e": "sum(energy)/N", "mean": "sum(u)/N"}
DOUBLE_WELL = "(u^2 - 1)^2/4"


def started(chain, temperature=1, snapshots=0, **keys):
    profile = hc.Uniform(temperature=temperature)
    return hc.molecular_dynamics(chain, profile, snapshots, start="thermal", **keys)


def assert_within_errors(table, **expected):
    for name, value in expected.items():
        assert (abs(table[name] - value) < 4 * table[f"{name}_stderr"] + 1e-12).all(), name


@pytest.mark.parametrize(
    ("onsite", "temperature", "uu", "rr", "e"),
    [
        ("phi4", 1, 0.431065, 0.540382, 0.885096),
        pytest.param(DOUBLE_WELL, 0.3, 0.673621, 0.225857, 0.363059, marks=pytest.mark.physics),
    ],
)
def test_a_ring_has_the_transfer_operators_means_at_once_and_keeps_them(
    onsite, temperature, uu, rr, e
):
    ring = hc.Chain(particles=128, ends="periodic", onsite=onsite)
    table = started(ring, temperature, [0, 3], observables=MEANS, realizations=800, time_step=0.05)
    assert_within_errors(table, uu=uu, rr=rr, e=e, mean=0)
    assert table.e_stderr.max() < 0.005 * e


def by_quadrature(size, bond, onsite, temperature):
    """⟨u²⟩ of each particle between two walls, by products of the transfer matrix."""
    u = np.linspace(-14, 14, 701)
    link = np.exp(-bond(u - u[:, None]) / temperature)
    wells = [np.exp(-onsite(n, u) / temperature) for n in range(size)]
    left, right = [np.exp(-bond(u) / temperature)], [np.exp(-bond(-u) / temperature)]
    for n in range(size - 1):
        left.append((left[-1] * wells[n]) @ link)
        right.append(link @ (right[-1] * wells[-1 - n]))
    weights = np.array(left) * wells * right[::-1]
    return weights @ u**2 / weights.sum(axis=1)


@pytest.mark.physics
@pytest.mark.parametrize(
    ("keys", "bond", "onsite"),
    [
        ({"beta": 1}, lambda r: r**2 / 2 + r**4 / 4, lambda n, u: 0 * u),
        ({"foundation": "n/9"}, lambda r: r**2 / 2, lambda n, u: n / 18 * u**2),
        ({}, lambda r: r**2 / 2, lambda n, u: 0 * u),
        ({"bond": "toda"}, lambda r: np.exp(-r.clip(-20)) + r - 1, lambda n, u: 0 * u),
        ({"onsite": "sine_gordon"}, lambda r: r**2 / 2, lambda n, u: 1 - np.cos(u)),
        (
            {"onsite": "g*u^4", "parameters": {"g": "n^2/999"}},
            lambda r: r**2 / 2,
            lambda n, u: n**2 / 999 * u**4,
        ),
    ],
)
def test_between_two_walls_each_particle_has_its_gibbs_spread(keys, bond, onsite):
    chain = hc.Chain(particles=10, ends={"spring": "bond"}, mass="1 + n/5", **keys)
    table = started(chain, 0.7, observables={"uu": "u^2"}, realizations=3000)
    assert_within_errors(table, uu=by_quadrature(10, bond, onsite, 0.7))


@pytest.mark.physics
def test_a_chain_near_the_harmonic_limit_settles_too():
    ring = hc.Chain(particles=32, ends="periodic", onsite="phi4")
    virial = {"virial": "sum(r^2 + u^4)/N"}
    assert_within_errors(started(ring, 1e-5, observables=virial, realizations=300), virial=1e-5)


@pytest.mark.physics
@pytest.mark.parametrize(
    "chain",
    [
        {"ends": "periodic", "foundation": {"uniform": [0, 2]}, "mass": {"uniform": [1, 2]}},
        {"ends": {"spring": 2, "damping": 0.3}, "stiffness": "1 + n/3"},
        {"ends": {"left": "fixed"}, "foundation": 0.5, "friction": 0.1},
    ],
)
def test_exact_gives_a_harmonic_chains_start_too(chain):
    chain = hc.Chain(particles=12, **chain)
    keys = {"snapshots": [0, 4], "observables": ["energy", "flux", {"total": "sum(energy)"}]}
    exact = hc.exact(chain, hc.Uniform(temperature=2), start="thermal", **keys)
    assert exact.total[0] == pytest.approx(24)  # T for each of the N modes
    if not chain.fastest_damping:
        assert exact.temperature.tolist() == pytest.approx([2] * 24)
    assert hc.compare(started(chain, 2, realizations=4000, **keys), exact).attrs["agrees"] is True


@pytest.mark.physics
def test_the_energys_correlation_is_less_its_gibbs_mean():
    for keys in {"onsite": "phi4"}, {"foundation": "1 + cos(n)"}:
        ring = hc.Chain(particles=32, ends="periodic", **keys)
        table = started(ring, observables="energy_correlation", realizations=2000)
        assert_within_errors(table[table.site.abs() > 9], energy_correlation=0)


def test_a_start_that_has_not_settled_gives_no_result():
    ring = hc.Chain(particles=32, ends="periodic", onsite="phi4")
    with pytest.raises(hc.RunError, match=r"has not settled by t = 1\b.*Write a longer `settle`"):
        started(ring, settle=1, realizations=8)
    assert len(started(ring, settle=60, realizations=8)) == 32


@pytest.mark.physics
def test_wells_that_are_too_deep_stop_the_run(monkeypatch):
    monkeypatch.setattr("hookechain.methods.md.settling._DOUBLINGS", 4)
    with pytest.raises(hc.RunError, match="too deep"):
        started(hc.Chain(particles=32, ends="periodic", onsite=DOUBLE_WELL), 0.02, realizations=8)


@pytest.mark.parametrize(
    ("chain", "message"),
    [
        ({"onsite": "u^2/2 - u^4/1e6"}, "on-site force falls without end"),
        ({"alpha": 0.1, "ends": "fixed"}, "a bond falls without end"),
        ({"onsite": "-exp(-u^2)"}, "lets particles escape"),
    ],
)
def test_a_chain_with_no_gibbs_state_is_refused(chain, message):
    with pytest.raises(hc.InputError, match=message):
        started(hc.Chain(particles=8, **chain))
