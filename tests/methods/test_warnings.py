"""No answer is far off without a word: MD's time step, and the continuum solutions' range."""

import numpy as np
import pytest
from cases import mean_quantities

import hookechain as hc
from hookechain.analysis.metrics import md_checks, md_verdict, metrics
from hookechain.config.plan import Plan
from hookechain.config.schema import Config
from hookechain.methods.continuum import continuum, corrected, validity
from hookechain.methods.continuum.validity import is_safe
from hookechain.methods.exact import exact
from hookechain.methods.md.time_step import step_warnings
from hookechain.model import doubts, grid, heating
from hookechain.model.problem import Problem
from hookechain.model.value import validated
from hookechain.paper import settings as paper

BOTH = {"observables": ["flux", "energy"]}
STIFF_WALL = hc.Chain(particles=300, ends={"left": {"spring": 1e4}}), hc.Step(width=50), 100
STIFF_CHAIN = hc.Chain(particles=8, stiffness=2e4), hc.Step(width=3), 10
pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")


def problem_of(chain, profile, snapshots, **more):
    return Problem(chain=chain, profile=profile, snapshots=snapshots, **more)


def checks_of(case, **options):
    md = hc.molecular_dynamics(*case, progress=False, **options)
    return md, md_checks(metrics(problem_of(*case), {"md": md, "exact": hc.exact(*case)}))


@pytest.mark.parametrize(
    ("case", "step"),
    [
        (STIFF_WALL, 0.01),
        (STIFF_CHAIN, 0.01),
        ((hc.Chain(particles=120), hc.Step(width=20), 60), 1.5),
    ],
)
def test_a_coarse_step_is_inconclusive_and_the_step_named_would_do(case, step):
    (warning,) = step_warnings(problem_of(*case), step, 10_000)
    assert md_verdict(checks_of(case, time_step=step)[1]) == "inconclusive"
    md, checks = checks_of(case, time_step=float(warning.split()[-3]))
    assert md_verdict(checks) == "agrees"
    right = mean_quantities(
        problem_of(*case), heating.initial_temperature(problem_of(*case)), case[2]
    )
    assert md.temperature[0] == pytest.approx(right[0, 0], abs=4 * md.stderr[0])


def test_a_blind_check_that_fails_is_a_disagreement():
    md = hc.molecular_dynamics(*STIFF_WALL, time_step=0.005)
    md["temperature"] *= 100
    found = metrics(problem_of(*STIFF_WALL), {"md": md, "exact": hc.exact(*STIFF_WALL)})
    assert md_verdict(md_checks(found)) == "disagrees"


def test_a_hot_anharmonic_chain_needs_a_finer_step():
    def warned(beta):
        problem = problem_of(hc.Chain(particles=99, beta=beta), hc.Step(width=9), 100)
        return bool(step_warnings(problem, 0.05, 10_000))

    assert [warned(beta) for beta in (0, 1, 1000, 1e9)] == [False, False, True, True]


def warnings_of(method, problem):
    points = grid.wanted_points(problem)
    name = method.__name__.rpartition(".")[2]
    return validity.check(problem, name, points, method.solve(problem, points), method.solve)


@pytest.mark.parametrize("name", paper.EXPERIMENTS)
def test_the_papers_experiments_are_quiet(name):
    problem = paper.EXPERIMENTS[name]
    assert step_warnings(problem, paper.TIME_STEP, paper.REALIZATIONS) == []
    # Eq. 16 misses the jump, which is the paper's main result.
    of_jump = [
        "along the history of particle 0" in text for text in warnings_of(continuum, problem)
    ]
    assert of_jump == ([True] if problem.history else [])
    assert problem.chain.ring or warnings_of(corrected, problem) == []


def test_narrow_heat_and_late_times_are_warned_of_with_their_error():
    chain, narrow = hc.Chain(particles=1300), hc.Rectangle(start=25, width=10)
    (late,) = warnings_of(continuum, problem_of(chain, narrow, [10, 1000]))
    assert "44% off the exact temperature along the chain at t = 1000" in late
    assert hc.continuum(chain, np.eye(1300)[0], 20).attrs["warnings"]


def test_a_problem_too_large_to_compare_is_silent_only_in_the_safe_range():
    chain = hc.Chain(particles=10**5, ends="absorbing")
    old = problem_of(chain, hc.Step(width=99), 9e4)
    (warning,) = warnings_of(continuum, old)
    assert warning.startswith("continuum was not checked at t = 90000: ")
    assert warnings_of(continuum, problem_of(chain, hc.Step(width=20_000), 4e4)) == []


def test_a_lasting_source_with_no_friction_has_only_its_steady_flux():
    chain, source = hc.Chain(particles=60, ends="absorbing"), {"shape": "step", "width": 30}
    case = {"chain": chain, "source": source, "snapshots": [9, np.inf], "observables": "flux"}
    truth = hc.exact(**case)
    for method in hc.continuum, hc.corrected:
        found = method(**case)
        assert found.temperature.isna().tolist() == [False] * 60 + [True] * 60
        assert np.abs(found.flux - truth.flux)[60:].max() < 0.05 * truth.flux.max()
        assert any("no steady temperature" in text for text in found.attrs["warnings"])
        assert hc.compare(found, truth).value.notna().all()
    assert hc.plot(found, truth).axes


@pytest.mark.physics
def test_the_steady_state_hides_no_other_warning():
    chain = hc.Chain(particles=450, ends={"left": {"spring": 1, "damping": 1, "temperature": 0.01}})
    alone, both = (
        hc.continuum(chain, hc.Gaussian(center=380, sigma=0.5), times).attrs["warnings"]
        for times in ([300], [300, np.inf])
    )
    assert len(alone) == 2
    assert both[:2] == alone


def test_steady_states_that_are_far_off_are_not_silent():
    heavy = hc.Chain(particles=450, friction=2, foundation=1)
    box = hc.Source(shape="rectangle", start=100, width=30, power=0.01)
    assert hc.continuum(heavy, None, np.inf, source=box, observables="flux").attrs["warnings"]
    ends = {"left": {"spring": 1, "damping": 1, "temperature": 2}, "right": {"spring": 5}}
    (warning,) = hc.corrected(hc.Chain(particles=40, ends=ends), None, np.inf).attrs["warnings"]
    assert "particle 39 has 2 and not" in warning


def test_a_bound_mode_is_warned_of_where_it_matters():
    def warned(end):
        chain = hc.Chain(particles=400, ends={"left": end})
        problem = problem_of(chain, hc.Rectangle(start=4, width=20), 272.5)
        return any("binds to the end" in text for text in warnings_of(corrected, problem))

    assert warned({"spring": 3})
    assert not warned({"spring": 3, "damping": 1})
    chain = hc.Chain(particles=400, ends={"left": {"spring": 100, "damping": 100}})
    assert warnings_of(corrected, problem_of(chain, hc.Step(width=50), 100)) == []


@pytest.mark.parametrize("end", ["free", "fixed", {"spring": 1e-9}, {"spring": 0.3}])
def test_corrected_is_exact_in_every_quantity_while_the_heat_is_uniform(end):
    """Only the heated end's standing wave and ripple then differ from a constant."""
    case = hc.Chain(particles=400, mass=2, ends={"left": end}), hc.Step(width=300), 30
    found, truth = (method(*case, **BOTH)[:100] for method in (hc.corrected, hc.exact))
    for name in "temperature", "flux", "energy":
        assert found[name].to_numpy() == pytest.approx(truth[name].to_numpy(), abs=1e-11)


def test_a_soft_wall_spring_has_not_yet_taken_its_energy():
    case = hc.Chain(particles=200, ends={"left": {"spring": 1e-6}}), paper.RECTANGLE, 50
    found, truth = (method(*case, **BOTH).energy[0] for method in (hc.corrected, hc.exact))
    assert found == pytest.approx(truth, abs=0.01)


def test_the_split_names_its_definition():
    def definitions(particles, **chain):
        problem = problem_of(hc.Chain(particles=particles, **chain), paper.RECTANGLE, [20, 100])
        return exact.split_definitions(problem)

    assert definitions(191) == {"infinite chain": [20, 100]}
    assert definitions(190) == {"infinite chain": [20], "normal modes": [100]}
    assert definitions(191, ends="fixed") == {"normal modes": [20, 100]}
    assert definitions(191, ends="absorbing") == {}


def test_the_step_is_warned_of_before_any_job_and_in_python():
    chain, profile = {"particles": 120}, {"shape": "step", "width": 20}
    entry = {"chain": chain, "profile": profile, "snapshots": 60, "time_step": 1.5}
    (note,) = Plan(validated(Config, {"experiments": {"a": entry}})).notes()
    assert note.startswith("Warning: a: md with time_step = 1.5 can be off by any amount")
    with pytest.warns(hc.InputWarning, match="would do"):
        md = hc.molecular_dynamics(chain, profile, 60, time_step=1.5)
    truth = hc.exact(chain, profile, 60)
    found = hc.compare(md, truth)
    assert (found.attrs["verdict"], found.attrs["agrees"]) == ("inconclusive", None)
    assert found.set_index("metric").value["inconclusive"] == 1
    caption = hc.plot(md, truth, found.pipe(as_metrics, md)).get_supxlabel()
    assert "inconclusive" in caption
    assert "agrees" not in caption


def as_metrics(table, md):
    table.attrs = md.attrs | {"method": "metrics"}
    return table


@pytest.mark.parametrize("until", [10, 60, 6000])
def test_a_history_is_judged_by_its_own_rows_however_long_it_outlasts_its_heat(until):
    case = hc.Chain(particles=200, foundation=1, friction=1), hc.Point(site=50)
    history = hc.History(sites=[52], until=until, every=0.1)
    (warning,) = (t for t in hc.continuum(*case, history=history).attrs["warnings"] if "off" in t)
    assert "along the history of particle 52" in warning
    assert int(warning.split()[2].rstrip("%")) == pytest.approx(88, abs=5)


def test_a_good_history_is_silent_even_where_the_whole_chain_is_off():
    case = hc.Chain(particles=1300), hc.Rectangle(start=600, width=40)
    history = hc.History(sites=[620], until=500, every=0.5)
    assert hc.continuum(*case, history=history).attrs["warnings"] == []


def test_a_hot_spot_on_a_faint_background_is_not_in_the_safe_range():
    background = np.where(np.arange(6000) < 1700, 0.002, 0.0)
    chain = hc.Chain(particles=6000)
    spot, plain = (
        problem_of(chain, hc.Table(rows=list(enumerate(np.r_[first, background[1:]]))), 30)
        for first in (1, 0.002)
    )
    assert (is_safe(spot, 30), is_safe(plain, 30)) == (False, True)


def far_end_warnings(*case, **more):
    return [text for text in doubts.warnings(problem_of(*case, **more)) if "far end" in text]


def test_the_far_end_is_warned_of_when_heat_gets_there_and_only_then():
    impurity = hc.Chain(particles=201, mass=[1] * 20 + [1e-3] + [1] * 180), hc.Point(site=20)
    for time in 10, 150, 200:
        is_warm = hc.exact(*impurity, time).temperature.iloc[-1] > 1e-10
        assert bool(far_end_warnings(*impurity, time)) == is_warm == (time == 200)
    assert far_end_warnings(*impurity, 200, motion={"velocity": 1e-9})
    assert not far_end_warnings(*impurity, 10, motion={"velocity": 1e-9})
    assert not far_end_warnings(impurity[0], None, 200, motion={"velocity": 1})
