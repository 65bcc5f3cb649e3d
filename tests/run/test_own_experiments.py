"""The shipped examples, and the README's code."""

import numpy as np
import pytest
from docs_pages import blocks
from project import ROOT, TINY

import hookechain as hc
from hookechain.analysis.power_law import fitted

EVERY = {"md", "exact", "continuum", "corrected"}
EXPECTED = {
    "gaussian": {"gaussian": EVERY},
    "table": {"ramp": {"exact", "continuum", "corrected"}, "pulse": {"exact", "continuum"}},
    "ends": {"ends": EVERY},
    "flux": {"flux": EVERY},
    "diatomic": {"diatomic": {"md", "exact"}},
    "isotope": {"isotope": {"md", "exact"}},
    "anharmonic": {"anharmonic": {"md"}},
    "source": {"source": EVERY},
    "baths": {"steady": EVERY - {"md"}, "averaged": EVERY},
    "grating": {"grating": EVERY - {"corrected"}},
}


@pytest.mark.studies
@pytest.mark.parametrize("example", EXPECTED)
def test_an_example_runs(project, example):
    output = project.run("--cores", "2", "--configfile", f"examples/{example}.yaml")
    assert "time_step" not in output.partition("Job stats")[0]
    assert not (project.path / "results" / "figures").exists()
    for name, methods in EXPECTED[example].items():
        tables = hc.load(name, project.path / "results")
        assert tables.keys() & {"md", "exact", "continuum", "corrected"} == methods
        assert all(np.isfinite(tables[method].temperature).all() for method in methods)
        assert project.file(name, "overview.png").stat().st_size > 20_000
        drifts = tables["metrics"].query("metric == 'energy_drift'").value
        if {"md", "exact"} <= methods:
            assert hc.compare(tables).attrs["verdict"] == "agrees"
        if "md" in methods:
            assert drifts.max() < 1e-4


def last_of(md, *keys):
    return md.groupby(list(keys)).mean_flux.first()


def the_jump_survives(md):
    by_bond = md.pivot(index="site", columns="chain.bond", values="temperature")
    return (by_bond.loc[0] < 0.9 * by_bond.loc[5:14].mean()).all()


def fouriers_law(md):
    flux = last_of(md, "chain.particles")
    return 1.6 < flux[256] / flux[512] < 2.4


def a_diode(md):
    backward, forward = last_of(md, "chain.ends.left.temperature")
    return forward > 5 * abs(backward)


def fixed_ends_insulate(exact):
    flux = exact.groupby(["chain.ends.spring", "chain.particles"]).mean_flux.mean()
    return flux[1][640] / flux[1][40] < flux[0][640] / flux[0][40] < 0.5


def the_wave_grows(md):
    at_zero = md[md.site == 0].set_index("time").amplitude
    return at_zero[370] < at_zero[170] < -0.1


def sound_peaks(md):
    """The peak alone: chance in the conserved momentum lifts the whole curve by a constant."""
    late = md[(md.time == 120) & (md.site > 0)].set_index("site")
    curves = late.velocity_correlation, late.stretch_correlation
    peaks = [curve[curve > curve.max() / 4] for curve in curves]
    return all(abs(np.average(peak.index, weights=peak) / 120 - 1.462) < 0.05 for peak in peaks)


def only_the_anharmonic_packet_spreads(md):
    md = md.assign(moment=(md.site - 100) ** 2 * md.temperature).groupby(["chain.onsite", "time"])
    early, late = (md.moment.sum() / md.temperature.sum()).unstack().to_numpy().T ** 0.5
    harmonic, anharmonic = late / early
    return harmonic < 1.25 and anharmonic > 1.5


def only_the_anharmonic_band_reaches_past_two(md):
    rows = md[md.site == 0].set_index(["chain.beta", "chain.parameters.w"])
    harmonic = rows.loc[0].drop(index=2.0)  # at the band's edge the work grows as √t
    by_ode_solver = pytest.approx(26.218953, rel=1e-4)  # DOP853, with a tolerance of 1e-11
    is_closed_form = (abs(harmonic.work - harmonic.closed_form) < 2).all()
    return is_closed_form and rows.work[1, 2.1] == by_ode_solver


FINDINGS = {
    "drive": only_the_anharmonic_band_reaches_past_two,
    "localisation": only_the_anharmonic_packet_spreads,
    "potentials": the_jump_survives,
    "phi4": fouriers_law,
    "diode": a_diode,
    "disorder": fixed_ends_insulate,
    "resonance": the_wave_grows,
    "peaks": sound_peaks,
}


@pytest.mark.studies
@pytest.mark.parametrize("example", FINDINGS)
def test_an_example_shows_what_it_says(project, example):
    assert "Warning" not in project.run("--cores", "2", "--configfile", f"examples/{example}.yaml")
    tables = hc.load(example, project.path / "results")
    assert FINDINGS[example](tables["md"] if "md" in tables else tables["exact"])


def test_every_example_is_tested():
    assert {file.stem for file in ROOT.glob("examples/*.yaml")} == {
        *EXPECTED,
        *FINDINGS,
        "conductivity",
        "convergence",
        "green_kubo",
    }


@pytest.mark.studies
def test_both_ways_give_one_conductivity_once_the_ends_resistance_is_taken_out(project):
    project.run("--cores", "2", "--configfile", "examples/green_kubo.yaml")
    baths, ring = (
        hc.load(name, project.path / "results")["summary"].query("quantity == 'conductivity'")
        for name in ("baths", "equilibrium")
    )
    # Resistances add up: N/κ_N = N/κ + that of the ends.
    short, long = (baths[baths.particles == size].sort_values("temperature") for size in (32, 128))
    resistivity = (128 / long.value.to_numpy() - 32 / short.value.to_numpy()) / 96
    errors = [each.particles * each.stderr / each.value**2 / 96 for each in (short, long)]
    error = np.hypot(np.hypot(*np.array(errors, float)), (ring.stderr / ring.value**2).to_numpy())
    assert (abs(resistivity - 1 / ring.value.to_numpy()) < 3.5 * error).all()
    assert 'id="both-ways"' in (project.path / "results/experiments/index.html").read_text()


@pytest.mark.studies
def test_mds_error_falls_as_the_example_says(project):
    project.run("--cores", "2", "--configfile", "examples/convergence.yaml")
    for name, key, order in ("sampling", "realizations", -0.5), ("stepping", "time_step", 4):
        rows = hc.load(name, project.path / "results")["metrics"].query("metric == 'whole_rms'")
        # An RMS over some tens of independent points scatters by a tenth, and the slope by 0.03.
        assert fitted(rows[key], rows["value"]).exponent == pytest.approx(order, abs=0.12)


@pytest.mark.studies
def test_the_harmonic_flux_is_level_and_the_anharmonic_one_falls_slowly(project):
    """The example's three shortest chains, for a quarter of its time."""
    smaller = "snapshots: [14000], average: {over: 10000}, sweep: {chain.particles: [16, 32, 64]}"
    options = "--configfile", "examples/conductivity.yaml", "--cores", "2", "--config"
    project.run(*options, f"experiments={{conductivity: {{{smaller}}}}}")
    found = hc.load("conductivity", project.path / "results")["md"].query("site == 0")
    found = found.sort_values("chain.particles")
    harmonic, anharmonic = (found[found["chain.beta"] == beta] for beta in (0, 1))
    assert (abs(harmonic.mean_flux - (3 - 5**0.5) / 4) < 4 * harmonic.mean_flux_stderr).all()
    (short, _, long), margin = (
        anharmonic.mean_flux,
        4 * np.hypot(*anharmonic.mean_flux_stderr.iloc[[0, 2]]),
    )
    assert short / 4 + margin < long < short - margin


def test_editing_a_table_reruns_its_experiment(project):
    name = "it's $(my) {table}.csv"
    experiment = TINY | {"profile": {"shape": "table", "file": name}}
    project.configure(experiments={"a": experiment, "b": TINY})
    targets = [f"results/experiments/{name}/continuum.parquet" for name in "ab"]
    (project.path / name).write_text("0 1\n5 1\n")
    project.run(*targets, "--cores", "2")
    (project.path / name).write_text("0 1\n5 2\n")
    assert project.planned(*targets) == {("continuum", "a"): 1}


def test_the_readmes_config_is_valid(project):
    (project.path / "mine.yaml").write_text(blocks("README.md", "yaml")[0])
    assert {name for _, name in project.planned("--configfile", "mine.yaml")} == {"mine", ""}


def test_the_readmes_python(paper_run, monkeypatch):
    monkeypatch.chdir(paper_run.path)
    names = {}
    exec(blocks("README.md", "python")[0], names)
    md, exact = names["md"], names["exact"]
    assert (abs(md.temperature - exact.temperature) < 6 * md.stderr + 1e-8).all()
    assert names["stored"]["md"].attrs["settings"]["name"] == "rectangle"


def test_the_api_refuses_what_does_not_apply(tmp_path):
    with pytest.raises(hc.InputError, match="exact does not apply"):
        hc.exact(hc.Chain(particles=9, beta=1), hc.Step(width=2), 1)
    with pytest.raises(hc.InputError, match=r"snapshots: 0\.005 is no multiple"):
        hc.molecular_dynamics(hc.Chain(particles=9), hc.Step(width=2), 0.005, time_step=0.01)
    with pytest.raises(hc.InputError, match="run the pipeline first"):
        hc.load("step", tmp_path)
