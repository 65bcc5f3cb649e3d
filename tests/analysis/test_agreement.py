import warnings

import numpy as np
import pytest
from cases import between_baths

import hookechain as hc
from hookechain.analysis import pooled
from hookechain.analysis.agreement import Check, compare, critical_score
from hookechain.analysis.metrics import metrics
from hookechain.methods.md import sampling
from hookechain.methods.md.direct import Direct
from hookechain.methods.md.ensemble import Ensemble
from hookechain.model import grid, heating
from hookechain.model.problem import Problem
from hookechain.paper import settings as paper

FREE = Problem(chain={"particles": 200}, profile=paper.RECTANGLE, snapshots=[0, 20, 100])
SEGMENTS = [
    {"particles": 30, "stiffness": 0.2, "mass": 3},
    {"particles": 1, "mass": 0.4},
    {"particles": 40, "stiffness": 1.5},
]
pytestmark = pytest.mark.filterwarnings("ignore:heat")


def run(method, problem, **options):
    setup = {"history": problem.history, "velocities": problem.velocities}
    return method(problem.chain, problem.profile, problem.snapshots, **setup, **options)


def md_of(problem, realizations=20_000, time_step=0.01, **options):
    md = run(
        hc.molecular_dynamics, problem, realizations=realizations, time_step=time_step, **options
    )
    md.attrs.update(
        settings={"realizations": realizations, "time_step": time_step}, energy_drift=0.0
    )
    return md


def check(problem, md):
    return Check.of([compare(problem, md, run(hc.exact, problem).temperature.to_numpy())])


def test_right_md_passes():
    found = check(FREE, md_of(FREE))
    assert found.agrees
    assert found.sharp


def test_a_wrong_boundary_fails():
    ring = FREE.model_copy(update={"chain": hc.Chain(particles=400, ends="periodic")})
    md = md_of(ring)
    assert not check(FREE, md[md.site >= 0]).agrees


@pytest.mark.parametrize("variance", [1 / 3, 0.9, 1.1])
def test_a_wrong_variance_fails(variance, monkeypatch):
    right = sampling.initial_velocities
    monkeypatch.setattr(sampling, "initial_velocities", lambda *a: np.sqrt(variance) * right(*a))
    assert not check(FREE, md_of(FREE)).agrees


def test_a_nan_fails():
    md = md_of(FREE, 100)
    md.loc[300, "temperature"] = np.nan
    assert not check(FREE, md).agrees


@pytest.mark.parametrize("engine", ["direct", "superposition"])
@pytest.mark.parametrize("ends", ["free", "periodic"])
def test_md_matches_the_normal_modes_of_segments(engine, ends):
    chain = hc.Chain(segments=SEGMENTS, ends=ends)
    problem = Problem(
        chain=chain, profile=hc.Rectangle(start=chain.sites[25], width=12), snapshots=[5, 40]
    )
    found = check(problem, md_of(problem, 4000, 0.05, engine=engine))
    assert found.agrees
    assert found.sharp


@pytest.mark.parametrize(("realizations", "step"), [(2, 0.01), (100, 0.01), (20_000, 1.0)])
@pytest.mark.filterwarnings("ignore:md with time_step")
def test_a_blunt_run_is_not_a_failure(realizations, step):
    found = check(FREE, md_of(FREE, realizations, step))
    assert found.agrees
    assert not found.sharp


def test_the_score_is_calibrated_at_small_r():
    # 20,000 independent points, each the mean of ten squared normal numbers.
    chain, normal = hc.Chain(particles=20_000), hc.Velocities(distribution="normal")
    problem = Problem(chain=chain, profile=hc.Step(width=20_000), velocities=normal, snapshots=0)
    score = compare(problem, md_of(problem, 10), np.ones(20_000)).score
    assert abs((score > critical_score(1, 0.01)).sum() - 200) < 5 * np.sqrt(200)


@pytest.mark.parametrize("distribution", ["uniform", "normal"])
@pytest.mark.parametrize("mirror", ["none", "bond"])
@pytest.mark.physics
def test_the_variance_of_the_total_heat_is_that_of_realizations(distribution, mirror):
    problem = Problem(
        chain={"segments": SEGMENTS, "ends": "periodic"},
        profile=hc.Rectangle(start=2, width=9, mirrored=True),
        velocities={"distribution": distribution, "mirror": mirror},
        snapshots=[1, 7],
    )
    ensemble = Ensemble(problem=problem, name="total", seed=1, time_step=0.1)
    initial = sampling.initial_velocities(
        ensemble, heating.heated_particles(problem), range(20_000)
    )
    totals = (Direct(ensemble, grid.wanted_points(problem))(initial)[0] ** 2).sum(axis=1)
    mean, variance = pooled.variance(problem)
    for values, expected in (totals, mean), ((totals - mean) ** 2, variance):
        assert abs(values.mean() - expected) < 5 * values.std() / np.sqrt(len(values))


def test_the_pooled_check_sees_what_the_pointwise_one_misses():
    md, moments = md_of(FREE), pooled.variance(FREE)
    assert pooled.Pooled.of([pooled.total(FREE, md, moments)]).agrees
    md["temperature"] *= 1.01
    assert check(FREE, md).agrees
    assert not pooled.Pooled.of([pooled.total(FREE, md, moments)]).agrees
    assert pooled.total(FREE, md_of(FREE, 2), moments) is None


def test_metrics_by_hand():
    problem = FREE.model_copy(update={"history": hc.History(sites=[0, 60], until=30, every=1)})
    tables = {"md": md_of(problem), "exact": run(hc.exact, problem)}
    exact = tables["exact"]
    tables["continuum"] = exact.assign(temperature=exact.temperature + 0.5 * (exact.site == 0))
    found = metrics(problem, tables).set_index(["method", "view", "at", "region", "metric"]).value
    found, end = found.sort_index(), exact[(exact.time == 100) & (exact.site < 10)]
    assert found["continuum", "snapshot", 100, "boundary"].to_dict() == pytest.approx(
        {
            "points": 10,
            "max_abs": 0.5,
            "rms": 0.5 / 10**0.5,
            "relative_l2": 0.5 / np.linalg.norm(end.temperature),
        }
    )
    assert found["continuum", "snapshot", 100, "far", "max_abs"] == 0
    assert found["continuum", "history", 0, "boundary", "points"] == 31
    assert found["continuum", "history", 60, "far", "rms"] == 0
    z = ((tables["md"].temperature - exact.temperature) / tables["md"].stderr)[end.index]
    assert found["md", "snapshot", 100, "boundary", "max_z"] == pytest.approx(
        z.abs().max(), rel=1e-3
    )
    assert np.isfinite(found).all()


@pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
@pytest.mark.parametrize(
    "heat",
    [{"profile": hc.Step(width=5)}, {"source": {"shape": "step", "width": 5, "until": 3}}],
)
@pytest.mark.physics
def test_once_the_heat_has_gone_rounding_is_no_disagreement(heat):
    case = heat | {"chain": hc.Chain(particles=10, friction=0.5, foundation=1), "snapshots": 400}
    case["observables"] = ["flux", "energy"]
    found = hc.compare(hc.molecular_dynamics(**case, realizations=100), hc.exact(**case)).attrs
    assert found["verdict"] == "agrees"
    assert found["resolution"] > 1
    assert "too blunt" in found["warnings"][0]


@pytest.mark.parametrize(("realizations", "blunt"), [(10, True), (2000, False)])
def test_the_check_states_what_it_could_see_and_sees_twice_that(realizations, blunt):
    case = between_baths(3), None, 20
    md, truth = hc.molecular_dynamics(*case, realizations=realizations), hc.exact(*case)
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = hc.compare(md, truth).attrs
    assert (found["verdict"], len(caught), found["resolution"] > 0.25) == ("agrees", blunt, blunt)
    md[["temperature", "stderr"]] *= 1 + 3 * found["resolution"]
    assert hc.compare(md, truth).attrs["verdict"] == "disagrees"
