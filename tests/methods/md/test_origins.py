"""Sliding origins, and Green and Kubo's conductivity."""

import numpy as np
import pytest
from scipy.special import digamma, jv

import hookechain as hc
from hookechain.analysis.case import cases_in
from hookechain.analysis.summary import summary
from hookechain.methods.md import lags
from hookechain.methods.md.time_step import chosen_step
from hookechain.model.problem import Problem

pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")


def ring(size, temperature=1, **laws):
    chain = hc.Chain(particles=size, ends="periodic", **laws)
    return {"chain": chain, "profile": hc.Uniform(temperature=temperature), "start": "thermal"}


def kappa(keys, snapshots, over, realizations=16, **more):
    more |= {"origins": hc.Origins(over=over, every=0.25), "observables": "conductivity"}
    return hc.molecular_dynamics(**keys, snapshots=snapshots, realizations=realizations, **more)


def single_kappa(table):
    return summary(cases_in("md", table)).iloc[0]


@pytest.mark.parametrize(
    ("wanted", "over"), [([0, 1, 6], 9), ([2.5, 8], 3), (np.arange(15) / 2, 20)]
)
def test_each_mean_over_origins_is_what_its_definition_makes_of_a_trajectory(
    wanted, over, monkeypatch
):
    monkeypatch.setattr(lags, "_BLOCK_VALUES", 1)
    keys = ring(7, 2, bond="toda") | {"time_step": 0.05, "realizations": 2}
    names = ["stretch", "stretch_correlation", "conductivity"]
    found = hc.trajectories(
        **keys, snapshots=wanted, origins={"over": over, "every": 0.5}, observables=names
    )
    run = hc.trajectories(**keys, snapshots={"until": 30, "every": 0.5}, observables="stretch")
    r, v = (run[name].to_numpy().reshape(2, -1, 7) for name in ("stretch", "velocity"))
    speed = (v + np.roll(v, -1, axis=2)) / 2 - v.mean(axis=2, keepdims=True)
    total = -((1 - np.exp(-r)) * speed).sum(axis=2)
    r = r + np.log(2) + digamma(1 / 2)  # less its mean, which is -ln T - ψ(1/T)

    def later(values, lag):
        return values[:, round(2 * lag) :][:, : 2 * over + 1]

    for lag, rows in found.groupby("time"):
        shifted = [
            (np.roll(later(r, lag), -n, axis=2) * later(r, 0)).mean(axis=(1, 2))
            for n in range(-3, 4)
        ]
        assert rows.stretch_correlation.tolist() == pytest.approx(
            np.transpose(shifted).ravel(), abs=1e-5
        )
        assert rows.velocity.tolist() == pytest.approx(
            later(v, lag).mean(axis=1).ravel(), abs=1e-12
        )
        products = [
            (later(total, s) * later(total, 0)).mean(axis=1) for s in np.arange(0, lag + 0.1, 0.5)
        ]
        expected = np.trapezoid(products, dx=0.5, axis=0) / 7 / 2**2
        assert rows.conductivity.tolist() == pytest.approx(np.repeat(expected, 7), abs=1e-11)


def test_a_harmonic_ring_has_its_closed_forms():
    keys = ring(32) | {"snapshots": [1, 3], "origins": hc.Origins(over=40, every=0.25)}
    keys["observables"] = ["conductivity", "velocity_correlation", "stretch_correlation", "energy"]
    md = hc.molecular_dynamics(**keys, realizations=2000, time_step=0.05)
    expected = {"conductivity": md.time * (1 / 2 - 1 / 32), "energy": 1}
    expected["velocity_correlation"] = expected["stretch_correlation"] = jv(
        2 * md.site, 2 * md.time
    )
    for name, values in expected.items():
        assert (abs(md[name] - values) < 4.5 * md[f"{name}_stderr"]).all(), name
    assert hc.compare(md, hc.exact(**keys)).attrs["agrees"] is True
    assert "no plateau" in single_kappa(md).note


TABLE = {
    "φ⁴": (
        ring(128, onsite="phi4"),
        {5: (0.820, 0.004), 20: (2.153, 0.011), 50: (2.80, 0.02), 100: (2.83, 0.03)},
    ),
    "rotors": (
        ring(128, 0.45, bond="rotor"),
        {5: (1.445, 0.007), 20: (3.98, 0.02), 50: (6.10, 0.05), 100: (7.01, 0.08)},
    ),
    "β": (ring(32, beta=1), {5: (4.67, 0.03), 20: (14.48, 0.10), 100: (36.9, 0.3)}),
}


@pytest.mark.parametrize(
    "name", ["φ⁴", *(pytest.param(n, marks=pytest.mark.physics) for n in ("rotors", "β"))]
)
def test_kappa_is_that_of_an_independent_program(name):
    keys, reference = TABLE[name]
    md = kappa(keys, list(reference), 2000, realizations=512 if name == "β" else 96)
    rows, (values, errors) = md[md.site == 0], np.transpose(list(reference.values()))
    assert (
        abs(rows.conductivity - values) < 3.5 * np.hypot(rows.conductivity_stderr, errors)
    ).all()
    single = single_kappa(md)
    assert np.isfinite(single.value) == (name == "φ⁴")
    assert {"φ⁴": "", "rotors": "longer lags", "β": "longer ring"}[name] in single.note
    first = hc.plot(md).axes[0]
    assert first.lines[0].get_ydata().tolist() == rows.conductivity.tolist()
    assert ("conductivity = 2." in first.get_title()) == (name == "φ⁴")


@pytest.mark.physics
def test_kappas_error_is_its_spread_over_seeds():
    runs = [kappa(ring(32, 0.8, bond="rotor"), 15, 500, seed=seed).iloc[0] for seed in range(150)]
    stated = np.sqrt(np.mean([row.conductivity_stderr**2 for row in runs]))
    assert np.std([row.conductivity for row in runs], ddof=1) == pytest.approx(stated, rel=0.2)


def test_with_kept_states_the_step_does_not_depend_on_the_origins():
    keys = ring(32, beta=1) | {"observables": "conductivity"}
    steps = {
        chosen_step(Problem(**keys, snapshots=lag, origins={"over": over, "every": 0.25}), True)
        for lag, over in [(1, 10), (50, 20_000)]
    }
    assert len(steps) == 1
    assert steps.pop() > 0.01


def test_origins_that_are_too_far_apart_give_no_single_kappa():
    keys = {
        "snapshots": [50, 100],
        "origins": {"over": 100, "every": 5},
        "observables": "conductivity",
    }
    with pytest.warns(hc.InputWarning, match="every is too long"):
        md = hc.molecular_dynamics(**ring(128, onsite="phi4"), **keys, realizations=8)
    assert "every is too long" in single_kappa(md).note


def test_an_average_of_a_correlation_points_to_origins():
    keys = {"average": {"over": 1, "every": 1}, "observables": "velocity_correlation"}
    with pytest.warns(hc.InputWarning, match="write `origins`"):
        hc.molecular_dynamics(**ring(8), snapshots=2, realizations=8, **keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"snapshots": 1.1}, "no multiple of origins.every"),
        ({"history": {"sites": 0, "until": 1, "every": 0.1}}, "no multiple of origins.every"),
        ({"start": "pulse", "observables": "energy"}, "not in equilibrium"),
        ({"chain": {"particles": 8, "ends": "periodic", "friction": 0.1}}, "friction cools it"),
        ({"chain": {"particles": 8, "ends": "absorbing"}, "observables": ()}, "not a bath"),
        ({"chain": {"particles": 8}}, "needs equilibrium"),
        ({"average": {"over": 1, "every": 1}}, "leave `average` out"),
        ({"origins": None}, "conductivity needs `origins`"),
        ({"observables": {"a": "v*t"}}, "no one time t"),
        ({"snapshots": 1e6, "observables": "energy_correlation"}, "would not fit in memory"),
        (
            {"start": "pulse", "observables": (), "origins": None, "settle": 5},
            "is for a thermal start",
        ),
    ],
)
def test_bad_input_is_refused(keys, message):
    usual = {"snapshots": 2, "origins": {"over": 5, "every": 0.25}, "observables": "conductivity"}
    with pytest.raises(hc.InputError, match=message):
        hc.molecular_dynamics(**ring(8) | usual | keys)
