"""Observables that a user writes as formulas, and the thermal temperature."""

import numpy as np
import pytest
from shard_jobs import job_in, numbers
from stored_tables import run

import hookechain as hc
from hookechain.methods.md.moments import Moments
from hookechain.model.problem import Problem

pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
CHAIN = hc.Chain(particles=8, mass="1 + n/8", beta=1, parameters={"k": 0.7, "g": "n^2"})
KEYS = {"chain": CHAIN, "profile": hc.Uniform(), "time_step": 0.05}
FORMULAS = {
    "fourth": "v^4",
    "local": "g*r + u*cos(t) - temperature/m",
    "mode": "sum(v*cos(k*n))^2",
    "nested": "sum(m*(v - sum(m*v)/sum(m))^2)/N",
    "share": "energy/sum(energy) + sum(flux)",
    "plain": "t*k",
}


def by_hand(run):
    """[realization, time, site] of each of those formulas."""
    u, v, energy, flux, t = (
        run[c].to_numpy().reshape(3, -1, 8)
        for c in ("displacement", "velocity", "energy", "flux", "time")
    )
    n = np.arange(8)
    m, r = 1 + n / 8, np.diff(u, append=u[..., -1:])

    def total(values):
        return values.sum(axis=-1, keepdims=True) + 0 * v

    return {
        "fourth": v**4,
        "local": n**2 * r + u * np.cos(t) - v**2,
        "mode": total(v * np.cos(0.7 * n)) ** 2,
        "nested": total(m * (v - total(m * v) / m.sum()) ** 2) / 8,
        "share": energy / total(energy) + total(flux),
        "plain": 0.7 * t,
    }


def test_formulas_are_evaluated_in_each_realization_at_snapshots_in_histories_and_in_averages():
    keys = KEYS | {"observables": ["energy", "flux", FORMULAS], "realizations": 3}
    run = hc.trajectories(**keys, snapshots={"since": 1, "until": 2, "every": 0.25})
    history = hc.History(sites=5, since=1, until=2, every=0.25)
    md = hc.molecular_dynamics(**keys, history=history)
    mean = hc.molecular_dynamics(**keys, snapshots=2, average=hc.Average(over=1, every=0.25))
    for name, values in by_hand(run).items():
        assert run[name].to_numpy() == pytest.approx(values.ravel(), abs=1e-11), name
        for table, own in (md, values[..., 5]), (mean, values.mean(axis=1)):
            assert table[name].to_numpy() == pytest.approx(own.mean(axis=0), abs=1e-11), name
            error = own.std(axis=0, ddof=1) / 3**0.5
            assert table[f"{name}_stderr"].to_numpy() == pytest.approx(error, abs=1e-7), name


WEIGHTED = {
    "amplitude": "2/N*sum(temperature*sin(2*pi*n/N))",
    "behind": "sum(energy*max(min(n, 1), 0))",
    "turning": "u*cos(t) + sum(v*sin(t*n))/3 - flux",
    "momentum": "sum(m*v)",
}


@pytest.mark.parametrize("average", [None, hc.Average(over=2, every=0.5)])
def test_exact_gives_the_weighted_sums_and_the_check_of_md_covers_them(average):
    keys = {
        "chain": hc.Chain(particles=16, ends="periodic"),
        "snapshots": [2, 5],
        "average": average,
    }
    keys |= {
        "profile": hc.Sine(mean=1, amplitude=0.5, wavelength=16),
        "motion": {"velocity": "sin(n)"},
    }
    keys["observables"] = [WEIGHTED, {"fourth": "v^4", "ratio": "1/sum(energy)"}]
    with pytest.warns(hc.InputWarning, match="exact does not give fourth, ratio"):
        exact = hc.exact(**keys)
    md = hc.molecular_dynamics(**keys, realizations=4000)
    assert hc.compare(md, exact).attrs["agrees"] is True
    for name in WEIGHTED:
        assert (abs(md[name] - exact[name]) < 5 * md[f"{name}_stderr"]).all(), name
        wrong = md.assign(**{name: md[name] + 12 * md[f"{name}_stderr"].max()})
        assert hc.compare(wrong, exact).attrs["agrees"] is False, name


def test_a_gratings_amplitude_has_its_closed_form_and_is_the_first_panel():
    from scipy.special import j0

    keys = {
        "chain": hc.Chain(particles=100, ends="periodic"),
        "snapshots": {"until": 20, "every": 2},
    }
    keys["profile"] = hc.Sine(mean=1, amplitude=0.5, wavelength=100)
    table = hc.exact(**keys, observables={"amplitude": WEIGHTED["amplitude"]})
    t, k = np.arange(0, 21, 2), 2 * np.pi / 100
    expected = (j0(4 * t * np.sin(k / 4)) + j0(4 * t * np.cos(k / 4))) / 4
    assert hc.plot(table).axes[0].lines[0].get_ydata() == pytest.approx(expected, abs=1e-12)


def test_the_error_of_a_sum_is_its_spread_over_seeds():
    keys = {"chain": hc.Chain(particles=64, alpha=0.25, ends="periodic"), "snapshots": 20}
    keys["profile"] = hc.Sine(mean=0.02, amplitude=0.02, wavelength=64)
    keys["observables"] = ["displacement", {"wave": "2/N*sum(u*cos(2*pi*n/N))"}]
    runs = [
        hc.molecular_dynamics(**keys, realizations=50, time_step=0.1, seed=s) for s in range(60)
    ]
    stated = np.mean([run.wave_stderr[0] for run in runs])
    assert np.std([run.wave[0] for run in runs], ddof=1) == pytest.approx(stated, rel=0.3)
    assert stated * (50 / 2000) ** 0.5 == pytest.approx(0.0052, rel=0.07)


def test_the_thermal_temperature_is_the_variance_and_has_its_error_beside_a_huge_motion():
    keys = {"chain": hc.Chain(particles=40, mass=2), "profile": hc.Uniform(), "snapshots": 3}
    keys |= {"motion": {"velocity": 1e6}, "time_step": 0.05, "realizations": 150}
    runs = [
        hc.molecular_dynamics(**keys, observables="thermal_temperature", seed=s) for s in range(30)
    ]
    variance = 2 * hc.trajectories(**keys, seed=0).groupby("site").velocity.var()
    assert runs[0].thermal_temperature.tolist() == pytest.approx(variance.tolist(), rel=1e-7)
    spread = np.var([run.thermal_temperature for run in runs], axis=0, ddof=1).mean()
    stated = np.mean([run.thermal_temperature_stderr**2 for run in runs])
    assert spread == pytest.approx(stated, rel=0.2)


def test_shards_merge_to_the_same_thermal_temperature(tmp_path):
    keys = {"chain": {"particles": 9}, "profile": hc.Uniform(), "snapshots": 2}
    keys |= {"motion": {"velocity": 3}, "observables": "thermal_temperature"}
    measured = Problem(**keys).measured

    def moments(start, stop):
        columns = numbers(
            job_in(tmp_path / f"{start}-{stop}", keys, start=start, stop=stop, map=False)
        )
        return Moments.of_columns(stop - start, columns, measured, 0.0)

    whole, merged = moments(0, 30), moments(0, 7).merged(moments(7, 30))
    for name, values in whole.estimate(measured).items():
        assert merged.estimate(measured)[name] == pytest.approx(values, rel=1e-10), name


def test_a_sweep_shows_a_sum_against_its_key_beside_a_closed_form(tmp_path):
    keys = {"chain": {"particles": 30, "ends": {"left": {"force": "sin(w*t)"}}}, "profile": None}
    keys |= {"observables": ["work", {"closed": "t/2*sqrt(1 - w^2/4)"}], "methods": "exact"}
    tables = hc.load("mine", run(tmp_path, **keys, sweep={"chain.parameters.w": [0.5, 1, 1.5]}))
    first = hc.plot(tables).axes[0]
    (closed,) = (line for line in first.lines if line.get_label() == "closed")
    assert closed.get_ydata() == pytest.approx(
        10 * np.array([0.484123, 0.433013, 0.330719]), abs=1e-5
    )
    assert first.lines[0].get_ydata().tolist() == tables["exact"].query("site == 0").work.tolist()


def test_a_range_of_snapshots_has_a_historys_times():
    problem = Problem(
        chain=CHAIN, profile=hc.Uniform(), snapshots={"since": 0.1, "until": 0.3, "every": 0.1}
    )
    assert problem.snapshots == (0.1, 0.2, 0.3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"observables": "flx"}, "did you mean 'flux'"),
        ({"observables": {"a": "velocity^2"}}, "observables.a: unknown name 'velocity'"),
        ({"observables": {"a": "open(v)"}}, "unknown function"),
        ({"observables": {"a": "v.real"}}, "no meaning in a formula"),
        ({"observables": {"site": "v"}}, "already a column"),
        ({"observables": {"flux": "v"}}, "already a column"),
        ({"observables": [{"a": "v"}, {"a_stderr": "u"}]}, "already a column"),
        ({"observables": [{"a": "v"}, {"a": "u"}]}, "already a column"),
        ({"observables": {"$a b$": "v"}}, "cannot name a column"),
        ({"observables": {"a": "v/n"}}, "not finite at t = 0"),
        ({"observables": {"a": "energy/t"}}, "not finite at t = 0"),
        ({"observables": {"a": "log(v)"}}, "not finite at t = 0"),
        ({"observables": {"a": "v/u"}}, "not finite at t = 0"),
        (
            {"observables": "thermal_temperature", "average": {"over": 1, "every": 1}},
            "cannot average",
        ),
        ({"snapshots": {"until": 5, "evry": 1}}, "did you mean 'every'"),
        (
            {"chain": {"particles": 4, "parameters": {"n": 2}}, "observables": {"a": "n*v"}},
            "rename",
        ),
    ],
)
def test_bad_input_is_refused(keys, message):
    keys = {"chain": {"particles": 4}, "profile": hc.Uniform(), "snapshots": 2} | keys
    with pytest.raises(hc.InputError, match=message):
        hc.molecular_dynamics(**keys)


@pytest.mark.parametrize("solve", [hc.exact, hc.molecular_dynamics])
def test_a_formula_that_stops_being_finite_gives_no_table(solve):
    with pytest.raises(hc.RunError, match="the observable a is not finite"):
        solve(hc.Chain(particles=4), hc.Uniform(), 2, observables={"a": "energy/(t - 2)"})
