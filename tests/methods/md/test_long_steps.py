"""For a mean over time, `auto` goes above the paper's step, as far as that is right."""

import re

import numpy as np
import pytest
from cases import between_baths
from project import plan
from steady_steps import harmonic_share

import hookechain as hc
from hookechain.methods.md import steady_error
from hookechain.methods.md.time_step import chosen_step, ensemble_with, step_warnings
from hookechain.model.problem import Problem

MEAN = {"snapshots": 22_000, "average": {"over": 20_000, "every": 2}, "observables": "mean_flux"}
BETA = between_baths(32, beta=1)


def step_for(chain=BETA, keep_state=False, **keys):
    return chosen_step(Problem(chain=chain, **MEAN | keys), keep_state)


@pytest.mark.parametrize("seed", range(25))
def test_the_long_step_of_a_harmonic_chain_is_off_by_no_more_than_allowed(seed):
    assert harmonic_share(seed) <= 1


def test_only_a_run_of_means_gets_a_long_step_and_it_divides_the_times():
    assert step_for() == step_for(keep_state=True, snapshots=[22_000, 10**6]) == 0.2
    assert step_for(average={"over": 20_000, "every": 0.5}) == 0.125
    assert step_for(history={"sites": 0, "until": 100, "every": 2}) == 0.01
    assert step_for(profile=hc.Uniform()) >= 0.08
    assert step_for(average=None) == 0.01


def test_a_long_hot_or_steep_chain_gets_a_shorter_one():
    others = [
        between_baths(5000, beta=1),
        between_baths(32, hot=200, beta=1),
        between_baths(32, damping=5, beta=1),
        between_baths(32, bond="r^2/2 + r^8"),
        between_baths(32, bond="r^2/2 + max(r - 1, 0)^2"),
    ]
    assert all(step_for(chain) <= 0.125 for chain in others)


def test_the_flux_at_the_default_step_is_that_of_a_fine_one():
    """The reference is 0.21366 ± 0.00035, by this scheme at a fine step."""
    keys = MEAN | {"average": hc.Average(**MEAN["average"])}
    md = hc.molecular_dynamics(BETA, **keys, realizations=256)
    assert md.attrs["time_step"] == 0.2
    error = np.hypot(md.mean_flux_stderr[0], 0.00035)
    assert abs(md.mean_flux[0] - 0.21366) < 3 * error < 0.002


def test_a_harmonic_chain_at_its_long_step_is_still_checked_sharply():
    keys = MEAN | {"snapshots": 4000, "average": hc.Average(over=2000, every=2)}
    md = hc.molecular_dynamics(between_baths(8), **keys, realizations=256)
    truth = hc.exact(between_baths(8), **keys)
    assert md.attrs["time_step"] >= 0.2
    assert hc.compare(md, truth).attrs["verdict"] == "agrees"
    md["temperature"] *= 1.03
    assert hc.compare(md, truth).attrs["verdict"] == "disagrees"


def test_the_energy_balance_has_the_last_word(monkeypatch):
    monkeypatch.setattr(steady_error.SteadyError, "_resolving_step", lambda _: 9.0)
    monkeypatch.setattr(steady_error.SteadyError, "bias", lambda _, step, of_waves: step > 0.25)
    keys = MEAN | {"average": hc.Average(**MEAN["average"])}
    with pytest.raises(hc.RunError, match=r"energy is not conserved.*write time_step: 0\.0625"):
        hc.molecular_dynamics(between_baths(32, hot=8, beta=1), **keys, realizations=16)


def test_a_written_step_is_warned_of_only_where_its_bias_can_show():
    """The true bias is under 0.3% at 0.2, and the chain blows up at 1/3."""
    problem = Problem(chain=BETA, **MEAN)
    assert not step_warnings(problem, 0.2, realizations=16)
    assert "any amount" in step_warnings(problem, 0.4, realizations=16)[0]
    (warning,) = step_warnings(problem, 0.25, realizations=10_000)
    assert "in the flux" in warning
    # Sixteen realizations give 0.9%, and the quoted error is a lower bound.
    assert 0.02 < float(re.search(r"sampling error of ([\d.]+)%", warning)[1]) < 0.9 / 25


def test_the_warning_fires_where_a_strong_bath_biases_the_flux():
    strong = Problem(chain=between_baths(32, damping=3), **MEAN)  # by 1.8% at the step 0.2
    assert step_warnings(strong, 0.2, realizations=64)


def test_a_sweep_names_the_cases_that_it_warns_of():
    entry = "chain: {particles: 40}, profile: {shape: step, width: 5}, snapshots: 9"
    notes = plan(
        f"{{only: a, experiments: {{a: {{{entry}, sweep: {{time_step: [0.01, 1]}}}}}}}}"
    ).notes()
    assert any(note.startswith("Warning: a (1 of 2 cases: time_step = 1") for note in notes)


@pytest.mark.parametrize(
    "keeping",
    [{"keep_shards": True}, pytest.param({"keep_state": True}, marks=pytest.mark.not_in_ci)],
    ids=str,
)
def test_stored_work_of_another_step_stops_the_run_before_any_job(project, keeping):
    entry = {"chain": between_baths(4).model_dump(exclude_none=True), "methods": ["md"]}
    entry |= MEAN | {"snapshots": 1000, "average": {"over": 1000, "every": 2}, "realizations": 2}
    entry["keep_state"] = keeping.get("keep_state", False)
    top, md = {"keep_shards": "keep_shards" in keeping}, "results/experiments/a/md.parquet"
    project.configure(**top, time_step=0.01, experiments={"a": entry})
    project.run(md, "--cores", "1")
    before = project.results()
    later = {"snapshots": [1000, 2000]} if entry["keep_state"] else {}
    project.configure(**top, experiments={"a": entry | later})
    assert "write time_step: 0.01." in project.run(md, "--cores", "1", fails=True)
    assert project.results() == before
    assert not list(project.path.glob(".snakemake/locks/*"))


def test_the_integrators_heat_is_held_to_the_flux_only_where_there_is_one():
    def limit(chain):
        ensemble = ensemble_with(Problem(chain=chain, **MEAN), "auto", name="a", seed=1)
        return ensemble.drift_limits(np.array([0.002]), is_over=True).item()

    assert limit(between_baths(256, beta=1)) == pytest.approx(0.024 * 0.002)
    assert limit(between_baths(256, hot=1, cold=1, beta=1)) == 1e-3
