"""`time_step: auto` is right, keeps the paper's step where it can, and divides every time."""

import re

import numpy as np
import pytest
from cases import between_baths, driven_problems, mean_of_scheme, newtons_matrix, small_problems
from hypothesis import given, settings
from project import plan
from random_problems import wide_problem
from scheme_mean import mean_of_md
from time_steps import harmonic_bias, trial

import hookechain as hc
from hookechain.methods.md import accuracy
from hookechain.methods.md.ensemble import allowed_bias
from hookechain.methods.md.time_step import chosen_step, step_warnings
from hookechain.model.problem import Problem
from hookechain.paper import settings as paper

pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
PULSE = {"chain": {"particles": 40}, "profile": hc.Step(width=5)}
KICK = {"velocity": np.eye(40)[20]}


@given(small_problems() | driven_problems())
def test_the_top_frequency_is_a_close_upper_bound(problem):
    size = problem.chain.size
    true = np.sqrt(np.linalg.eigvals(-newtons_matrix(problem.chain)[size:, :size]).real.max())
    assert true * (1 - 1e-12) <= problem.chain.top_frequency <= 1.2 * true


def test_the_top_frequency_is_not_that_of_the_lightest_mass_on_the_stiffest_spring():
    parts = [{"particles": 5, "mass": 0.001}, {"particles": 500, "foundation": 400}]
    assert hc.Chain(segments=parts).top_frequency == pytest.approx(62, abs=2)
    run = hc.trajectories(hc.Chain(segments=parts), snapshots=0.1, motion={"velocity": 0.1})
    assert run.displacement[0] == pytest.approx(0.01, rel=1e-3)


@given(driven_problems())
@settings(max_examples=8)
def test_the_calibration_has_the_mean_that_md_is_held_to(problem):
    found = np.array(list(mean_of_md(problem, 0.25).values()))[:, -problem.chain.size :]
    assert np.abs(found - mean_of_scheme(problem, problem.duration, 0.25)).max() < 1e-11


@pytest.mark.parametrize("seed", range(30))
def test_a_drawn_harmonic_problem_is_off_by_no_more_than_allowed(seed):
    problem = wide_problem(np.random.default_rng(seed), harmonic=True, most=16)
    assert harmonic_bias(problem, chosen_step(problem)) <= allowed_bias(problem)


@pytest.mark.parametrize("chain", [{"ends": "fixed"}, {"ends": "periodic", "foundation": 30}])
def test_a_thermal_start_with_tied_stretches_is_off_by_no_more_than_allowed(chain):
    heat = {"profile": {"shape": "uniform"}, "start": "thermal", "observables": ["energy", "flux"]}
    problem = Problem(chain={"particles": 8} | chain, snapshots=[0.2, 30], **heat)
    assert harmonic_bias(problem, chosen_step(problem)) <= allowed_bias(problem)


@pytest.mark.physics
@pytest.mark.not_in_ci
@pytest.mark.parametrize("seed", range(6))
def test_a_drawn_anharmonic_problem_is_off_by_no_more_than_allowed(seed):
    assert trial("anharmonic", seed).get("share of the allowed", 0) <= 1


@pytest.mark.parametrize(
    "keys",
    [
        {
            "chain": {"particles": 60, "stiffness": 2e4},
            "profile": hc.Step(width=20),
            "snapshots": 1,
        },
        {"chain": {"particles": 41, "mass": [1] * 20 + [1e-4] + [1] * 20}}
        | {"profile": hc.Point(site=20), "snapshots": 10},
        {"chain": between_baths(6, damping=200), "snapshots": 1000}
        | {"average": {"over": 500, "every": 1}},
        {"chain": {"particles": 40, "stiffness": 1000}, "motion": KICK, "snapshots": 300},
    ],
    ids=["stiff", "one light particle", "strong baths", "motion alone"],
)
def test_auto_is_right_where_the_papers_step_is_far_off(keys):
    problem = Problem(**keys)
    assert harmonic_bias(problem, 0.01) > 0.01
    assert harmonic_bias(problem, chosen_step(problem)) <= allowed_bias(problem)


def test_python_takes_auto_by_default_and_says_which_step_that_was():
    case = hc.Chain(particles=40, stiffness=1000), None, 30
    found, truth = (
        method(*case, motion=KICK, observables="velocity") for method in (hc.trajectories, hc.exact)
    )
    assert np.linalg.norm(found.velocity - truth.velocity) < 1e-4 * np.linalg.norm(truth.velocity)
    assert found.attrs["time_step"] == found.attrs["settings"]["time_step"] < 0.01
    assert found.attrs["warnings"] == []


@pytest.mark.parametrize(
    "problem",
    [
        *paper.EXPERIMENTS.values(),
        *(
            Problem(chain=between_baths(256, **law), snapshots=1000)
            for law in ({}, {"beta": 3}, {"bond": "toda"}, {"bond": "rotor"}, {"onsite": "phi4"})
        ),
        Problem(chain={"particles": 500, "beta": 8}, profile=paper.RECTANGLE, snapshots=400),
        Problem(
            chain={"particles": 31, "alpha": 0.25}, motion={"velocity": "sin(n)/9"}, snapshots=1e4
        ),
    ],
)
def test_ordinary_runs_keep_the_papers_step(problem):
    assert chosen_step(problem) == chosen_step(problem, keep_state=True) == 0.01


def test_a_hot_or_steep_law_gets_a_finer_step():
    def step(**law):
        return chosen_step(Problem(**PULSE | {"chain": {"particles": 40} | law}, snapshots=100))

    assert step(beta=1e8) < step(beta=1e5) < step(beta=1) == 0.01
    assert step(bond="r^2/2 + exp(100*(r - 3))") < 0.005
    far = {"chain": {"particles": 4, "beta": 1}, "motion": {"displacement": [0, 30, 0, 0]}}
    assert chosen_step(Problem(**far, snapshots=10)) < 0.002


@pytest.mark.parametrize(
    ("times", "step"),
    [
        ({"snapshots": 0.015}, 0.0075),
        ({"snapshots": [0.015, 1]}, 0.005),
        ({"snapshots": np.linspace(0, 1, 7)}, 1 / 6 / 17),
        ({"snapshots": np.pi}, np.pi / 315),
        ({"snapshots": [1e-4, 1]}, 1e-4),
        ({"snapshots": 1, "history": {"sites": 0, "until": 1, "every": 0.025}}, 0.025 / 3),
        ({"snapshots": 1, "source": {"shape": "point", "site": 0, "until": 0.125}}, 0.125 / 13),
    ],
)
def test_auto_divides_every_time(times, step):
    md = hc.molecular_dynamics(**PULSE | times, realizations=2)
    assert md.attrs["time_step"] == pytest.approx(step, rel=1e-14)


def test_times_with_no_common_step_are_refused_with_times_that_work():
    with pytest.raises(hc.InputError, match=r"^snapshots: .* none in common") as refusal:
        hc.molecular_dynamics(**PULSE, snapshots=np.geomspace(1, 10, 4))
    nearest = [float(time) for time in str(refusal.value).rpartition(":")[2].split(",")]
    assert nearest == [1, 2.15, 4.64, 10]


def experiment(keys):
    base = "chain: {particles: 40, stiffness: 300}, profile: {shape: step, width: 5}"
    return plan(f"{{only: a, experiments: {{a: {{{base}, {keys}}}}}}}")


def test_a_kept_state_has_one_step_for_any_snapshots_and_realizations():
    more = "snapshots: [1, 90], realizations: 8, history: {sites: 0, until: 200, every: 0.5}"
    short, long = (experiment(f"keep_state: true, {keys}")["a"] for keys in ("snapshots: 1", more))
    assert short.md.time_step == long.md.time_step < experiment("snapshots: 1")["a"].md.time_step
    with pytest.raises(hc.InputError, match=r"take 1 or 1\.00\d+$"):
        experiment("keep_state: true, snapshots: 1.0001")
    with pytest.raises(hc.InputError, match=r"too coarse for t = 1e\+06") as refusal:
        experiment("keep_state: true, snapshots: 1e6")
    written = re.search(r"time_step: [\d.]+", str(refusal.value))[0]
    assert experiment(f"keep_state: true, snapshots: 1e6, {written}")["a"].md.time_step


def test_the_settings_hold_the_number_and_each_case_has_its_own():
    assert plan()["step"].settings == plan("time_step: 0.01")["step"].settings
    swept = experiment("snapshots: 9, sweep: {chain.stiffness: [1, 1e4]}")
    steps = [case.settings["time_step"] for case in swept.cases("a")]
    assert steps[0] == 0.01 > steps[1]
    assert (
        f"a (1 of 2 cases: chain.stiffness = 10000.0): time_step: auto takes {steps[1]:g}."
        in swept.notes()
    )
    labels = experiment("snapshots: 9, sweep: {time_step: [auto, 0.001]}").cases("a")
    assert [case.values["time_step"] for case in labels] == ["auto", 0.001]


def test_a_written_step_is_kept_and_with_no_heat_is_warned_of_beyond_one_percent():
    problem = Problem(chain={"particles": 40, "stiffness": 1000}, motion=KICK, snapshots=300)
    (warning,) = step_warnings(problem, 0.01, realizations=1)
    assert "sampling error" not in warning
    assert harmonic_bias(problem, float(warning.split()[-3])) < 0.01
    run = hc.trajectories(problem.chain, snapshots=300, motion=KICK, time_step=0.01)
    assert (run.attrs["time_step"], run.attrs["warnings"]) == (0.01, [warning])


def test_the_energy_balance_stops_a_harmonic_run_for_which_auto_was_too_coarse(monkeypatch):
    monkeypatch.setattr(accuracy.StepError, "bias", lambda *_: 0.0)
    case = hc.Chain(particles=40, stiffness=2e4), hc.Step(width=5), 1
    with pytest.raises(hc.RunError, match=r"write time_step: 0\.0025"):
        hc.molecular_dynamics(*case, realizations=8)
    assert hc.molecular_dynamics(*case, realizations=8, time_step=0.01).attrs["energy_drift"] > 1e-3


@pytest.mark.parametrize("friction", [30, 53.5, 90, 400])
def test_the_step_is_right_for_a_chain_that_only_creeps(friction):
    chain = {"particles": 18, "stiffness": 4, "ends": "periodic", "friction": friction}
    problem = Problem(
        chain=chain, profile=hc.Point(site=0), snapshots=[friction / 15, friction / 2]
    )
    assert harmonic_bias(problem, chosen_step(problem)) <= allowed_bias(problem)


def test_the_step_is_right_for_the_early_flux_from_strong_baths():
    left = {"spring": 1150, "damping": 57, "temperature": 0.29}
    ends = {"left": left, "right": {"damping": 93, "temperature": 0.12}}
    chain = {"particles": 54, "mass": 2, "stiffness": 348, "ends": ends}
    problem = Problem(chain=chain, snapshots=0.8, average={"over": 0.4, "every": 0.04})
    assert harmonic_bias(problem, chosen_step(problem)) <= allowed_bias(problem)


@pytest.mark.parametrize(
    ("keys", "seed"),
    [({"friction": 0.2, "foundation": 0.42}, 0), ({"friction": 0.5, "foundation": 4}, 1)],
)
def test_the_step_is_right_for_a_flux_that_is_far_below_its_fluctuation(keys, seed):
    cell = [{"particles": 1, "mass": 0.018 * (1 + 9 * seed)}, {"particles": 1, "mass": 551}]
    chain = {"segments": [each | {"stiffness": 0.095} for each in cell], "repeat": 7} | keys
    problem = Problem(
        chain=chain | {"ends": {"left": "fixed"}},
        profile=hc.Step(width=2.4),
        snapshots=1,
        average={"over": 0.5, "every": 0.05},
        observables="flux",
    )
    assert harmonic_bias(problem, chosen_step(problem)) <= allowed_bias(problem)


def test_the_step_is_right_for_a_mean_flux_that_nearly_cancels():
    cell = [
        {"particles": 1, "stiffness": 0.0121, "mass": 0.00272},
        {"particles": 1, "stiffness": 6.01, "mass": 0.0135},
    ]
    chain = {"segments": cell, "repeat": 6, "ends": "periodic", "foundation": 20.6}
    problem = Problem(chain=chain, profile=hc.Uniform(), snapshots=25, observables="mean_flux")
    assert harmonic_bias(problem, chosen_step(problem)) <= allowed_bias(problem)
