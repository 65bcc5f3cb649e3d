"""The first panels and the summary are what the run has asked for."""

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from stored_tables import run

import hookechain as hc
from hookechain.analysis.case import cases_in
from hookechain.analysis.summary import summary
from hookechain.pages.numbers import short_texts

pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
HOT, COLD = ({"spring": 1, "damping": 1, "temperature": t} for t in (3, 1))
BATHS = {"left": HOT, "right": COLD}
FLUX = 2 * (3 - 5**0.5) / 4  # Rieder, Lebowitz and Lieb's
STEADY = {"profile": None, "snapshots": ["inf"], "observables": "mean_flux", "methods": "exact"}
PULSE = hc.Chain(particles=60), hc.Step(width=10), 10


def summary_of(table):
    return summary(cases_in(table.attrs["method"], table)).set_index("quantity")


def legend_of(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def curves_of(axes):
    return [line for line in axes.lines if len(line.get_xdata()) > 2]


@pytest.mark.parametrize("ends", [BATHS, {"left": COLD, "right": HOT}])
def test_between_baths_the_profile_the_flux_and_kappa_come_first(ends):
    table = hc.exact(hc.Chain(particles=30, ends=ends), snapshots=np.inf, observables="mean_flux")
    assert summary_of(table).value["conductivity"] == pytest.approx(FLUX * 30 / 2)
    profile, flux = hc.plot(table).axes
    assert profile.lines[0].get_ydata().tolist() == table.temperature.tolist()
    assert "conductivity = 5.729" in flux.get_title()


@pytest.mark.parametrize(
    ("chain", "time", "reason"),
    [({}, 20, "Wait longer"), ({}, 60, "Wait longer"), ({"friction": 0.1}, np.inf, "also enters")],
)
def test_a_flux_that_is_not_level_gives_no_kappa(chain, time, reason):
    chain = hc.Chain(particles=30, ends=BATHS, **chain)
    table = hc.exact(chain, snapshots=time, observables="mean_flux")
    row = summary_of(table).loc["conductivity"]
    assert np.isnan(row.value)
    assert reason in row.note
    assert not any("conductivity" in axes.get_title() for axes in hc.plot(table).axes)


def test_noise_alone_withholds_no_kappa_and_does_not_hide_an_early_time():
    def kappa(seed, time):
        keys = {"average": hc.Average(over=time / 2, every=2), "observables": "mean_flux"}
        keys |= {"chain": hc.Chain(particles=30, ends=BATHS), "snapshots": time, "seed": seed}
        md = hc.molecular_dynamics(**keys, realizations=32, time_step=0.125)
        return summary_of(md).loc["conductivity"]

    scores = [(row.value - FLUX * 15) / row.stderr for row in (kappa(s, 4000) for s in range(20))]
    assert 0.6 < np.sqrt(np.mean(np.square(scores))) < 1.5
    assert np.isnan([kappa(seed, 24).value for seed in range(5)]).all()


def test_a_sweep_of_the_length_first_shows_kappa_with_its_exponent(tmp_path):
    sweep = {"chain.particles": [20, 40, 80], "chain.ends.spring": [0, 1]}
    tables = hc.load("mine", run(tmp_path, chain={"ends": BATHS}, sweep=sweep, **STEADY))
    exponents = summary_of(tables["exact"]).loc["conductivity_exponent"]
    assert exponents["chain.ends.spring"].tolist() == [0, 1]
    assert exponents.value.tolist() == pytest.approx([1, 1], abs=1e-6)
    first = hc.plot(tables).axes[0]
    assert (first.get_xscale(), first.get_yscale()) == ("log", "log")
    assert "kappa" in first.get_ylabel()
    assert all("exponent 1" in label for label in legend_of(first))


def test_a_sweep_marks_the_cases_that_give_no_kappa(tmp_path):
    keys = STEADY | {
        "chain": {"particles": 20, "ends": BATHS},
        "sweep": {"chain.friction": [0, 0.1]},
    }
    first = hc.plot(hc.load("mine", run(tmp_path, **keys))).axes[0]
    assert "1 of 2 cases give no value" in first.get_title()
    assert len(first.lines[0].get_xdata()) == 1


def test_a_swept_seed_gives_the_mean_and_the_spread(tmp_path):
    chain = {"particles": 12, "ends": BATHS, "mass": {"uniform": [0.5, 1.5]}}
    tables = hc.load(
        "mine", run(tmp_path, chain=chain, sweep={"chain.mass.seed": [1, 2, 3]}, **STEADY)
    )
    table, found = tables["exact"], summary_of(tables["exact"])
    fluxes = table.query("site == 0").mean_flux
    expected = [fluxes.mean(), fluxes.std(), fluxes.sem()]
    assert found.loc["mean_flux", ["value", "spread", "stderr"]].tolist() == pytest.approx(expected)
    by_site = table.groupby("site").temperature
    assert found.loc["temperature"].spread.tolist() == pytest.approx(by_site.std().tolist())
    profile = next(axes for axes in hc.plot(tables).axes if "T" in axes.get_ylabel())
    (mean,) = curves_of(profile)
    assert mean.get_ydata() == pytest.approx(by_site.mean().to_numpy())
    assert "spread over seeds" in legend_of(profile)


def test_a_correlation_is_drawn_at_every_snapshot_and_the_flat_temperature_is_not():
    ring, times = hc.Chain(particles=32, ends="periodic"), [1, 2, 3, 4, 5]
    keys = {"start": "thermal", "observables": "velocity_correlation", "realizations": 400}
    md = hc.molecular_dynamics(ring, hc.Uniform(), times, **keys)
    (axes,) = hc.plot(md).axes
    drawn = [line.get_ydata().tolist() for line in curves_of(axes)]
    assert drawn == [md.velocity_correlation[md.time == time].tolist() for time in times]
    assert abs(sum(axes.get_xlim())) <= 1


def test_motion_is_drawn_in_space_and_time():
    keys = {"motion": {"velocity": "exp(-(n - 20)^2/9)"}, "observables": "displacement"}
    table = hc.exact(hc.Chain(particles=40), snapshots=range(12), **keys)
    (mesh,) = hc.plot(table).axes[0].collections
    assert mesh.get_array().ravel().tolist() == table.displacement.tolist()


@pytest.mark.parametrize(
    "chain",
    [
        {"segments": [{"particles": 1}, {"particles": 1, "mass": 3}], "repeat": 15},
        {"particles": 30, "mass": [1, 3] * 15},
    ],
)
def test_each_particle_of_a_cell_has_its_own_curve(chain):
    table = hc.exact(chain, hc.Step(width=20), 9)
    for figure in hc.plot(table), hc.plot(one=table):
        assert [set(line.get_xdata() % 2) for line in curves_of(figure.axes[0])] == [{0}, {1}]


def test_a_panel_of_noise_or_of_nothing_is_left_out():
    md = hc.molecular_dynamics(*PULSE, observables=["velocity", "flux"], realizations=400)
    for figure in hc.plot(md), hc.plot(hc.exact(*PULSE, observables=["velocity", "flux"])):
        assert ["flux" in axes.get_ylabel() for axes in figure.axes] == [True, False]


def test_a_sum_at_the_steady_state_alone_has_no_empty_panel():
    keys = {"snapshots": np.inf, "observables": [{"total": "sum(energy)"}, "work"]}
    figure = hc.plot(hc.exact(hc.Chain(particles=9, ends=BATHS), **keys))
    assert [axes.get_title() for axes in figure.axes] == ["steady state"] * 2


def test_long_lists_stay_three_cases(tmp_path):
    masses = [[1.0] * 29 + [last] for last in (2, 3, 4)]
    keys = {"chain": {"particles": 30, "ends": BATHS}, "sweep": {"chain.mass": masses}}
    by_key, _, profiles = hc.plot(hc.load("mine", run(tmp_path, **keys, **STEADY))).axes
    assert len({label.get_text() for label in by_key.get_xticklabels()}) == 3
    assert len(set(legend_of(profiles))) == 3


@pytest.mark.parametrize("seed", range(20))
def test_no_two_values_share_a_label(seed):
    rng = np.random.default_rng(seed)
    lists = [str((rng.random(40) < 0.05).astype(int).tolist()) for _ in range(6)]
    for values in lists, (1 + 10.0 ** -rng.integers(1, 14, 6)).tolist():
        labels = short_texts(values)
        assert len(set(labels.values())) == len(set(values))
        assert max(map(len, labels.values())) < 44


def test_plot_draws_into_given_axes_and_takes_a_size():
    table, figure = hc.exact(*PULSE[:2], [5, 10]), Figure()
    axes = figure.subplots(1, 3)
    assert hc.plot(table, ax=axes[2]) is hc.plot(table, ax=axes[:2]) is figure
    assert [len(curves_of(each)) for each in figure.axes] == [1, 1, 1]
    assert axes[0].get_title() == axes[2].get_title() != axes[1].get_title()
    assert hc.plot(table, figsize=(6, 2)).get_size_inches().tolist() == [6, 2]
    assert legend_of(hc.plot(ax=table, figsize=table).axes[0]) == ["ax", "figsize"]
    with pytest.raises(hc.InputError, match="expected matplotlib's axes"):
        hc.plot(table, ax=figure)


def test_plot_keeps_the_users_settings_and_changes_none():
    own = {
        "font.family": "monospace",
        "font.size": 17,
        "lines.linewidth": 3,
        "figure.figsize": (5, 4),
    }
    with mpl.rc_context(own | {"axes.prop_cycle": mpl.cycler(color=["#123456", "#abcdef"])}):
        before = dict(mpl.rcParams)
        figure = hc.plot(hc.exact(*PULSE))
        assert dict(mpl.rcParams) == before
    (axes,), (line,) = figure.axes, figure.axes[0].lines
    label = axes.xaxis.label
    assert (label.get_family(), label.get_size()) == (["monospace"], 17)
    assert (to_hex(line.get_color()), line.get_linewidth()) == ("#123456", 3)
    assert figure.get_size_inches().tolist() == [5, 4]
