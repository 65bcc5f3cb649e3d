"""Walls and dashpots, heat flux and energy, and chains too stiff for plain normal modes."""

import numpy as np
import pytest
from cases import (
    as_function,
    masses,
    mean_quantities,
    ode_state,
    profiles,
    quantities,
    small_problems,
    walls,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from stepping import engine_of, ensemble_of, on_whole_chain, starts

import hookechain as hc
from hookechain.analysis import agreement
from hookechain.analysis.metrics import md_checks, metrics
from hookechain.methods.continuum.reflection import Reflection
from hookechain.methods.continuum.ripple import ripple
from hookechain.methods.exact import exact
from hookechain.methods.exact.flow import Flow
from hookechain.methods.exact.limits import extent_of, prefers_dense_matrix
from hookechain.methods.md import integrator, sampling
from hookechain.model import grid, heating
from hookechain.model.problem import Problem
from hookechain.paper import formulas
from hookechain.paper import settings as paper

BOTH = {"observables": ["flux", "energy"]}
pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
# T₀, T₁, h₆₀, e₀ and Σe for the rectangle at t = 100, by a dense matrix exponential.
REFERENCE = [
    ("free", 0.106629844943, 0.292324217920, 0.086340935645, 0.123252634907, 25),
    ("fixed", 0.284073458830, 0.204267791104, 0.088227788767, 0.269375334656, 25),
    ("absorbing", 0.033751970105, 0.182782363956, 0.011061690836, 0.047760923823, 17.638714644),
    (
        hc.End(spring=0.5, damping=0.5),
        0.076048565049,
        0.162372824934,
        0.040456837930,
        0.082934190819,
        18.941670126,
    ),
]


@pytest.mark.parametrize("row", REFERENCE)
def test_reference_values(row):
    end, *expected, total = row
    t = hc.exact(hc.Chain(particles=260, ends={"left": end}), paper.RECTANGLE, 100, **BOTH)
    assert [*t.temperature[:2], t.flux[60], t.energy[0]] == pytest.approx(expected, abs=1e-11)
    assert t.energy.sum() == pytest.approx(total, abs=1e-9)


def test_the_named_ends_follow_their_segments():
    parts = [{"particles": 2, "mass": 2, "stiffness": 8}, {"particles": 2, "stiffness": 3}]
    chain = hc.Chain(segments=parts, ends={"left": "absorbing", "right": "fixed"})
    assert chain.walls == (hc.End(damping=4), hc.End(spring=3))
    assert hc.Chain(particles=4, mass=2, stiffness=8, ends="absorbing").walls[1].damping == 4


@pytest.mark.parametrize(
    ("chain", "message"),
    [
        ({"ends": "fixd"}, "ends: .* did you mean 'fixed'"),
        ({"ends": {"left": "periodic"}}, "ends: a ring is `ends: periodic` alone"),
        ({"ends": {"lft": "free"}}, "ends.lft: unknown key; did you mean 'left'"),
        ({"ends": {"right": {"damping": -1}}}, "ends.right.damping: should be greater"),
        ({"particles": None, "segments": [{"particles": 5}], "mass": 2}, "mass: goes with"),
        ({"repeat": 1e7}, "repeat: a chain needs"),
    ],
)
def test_a_bad_chain_is_refused(chain, message):
    with pytest.raises(hc.InputError, match=f"^{message}"):
        hc.Chain(**{"particles": 9} | chain)


@pytest.mark.parametrize("damping", [0, 1, 300])
def test_the_series_the_full_exponential_and_the_cut_chain_agree_with_the_covariance(damping):
    chain = hc.Chain(particles=90, ends={"spring": 0.4, "damping": damping})
    history = hc.History(sites=[0, 89], until=12, every=0.1)
    problem = Problem(chain=chain, profile=hc.Step(width=5), history=history)
    assert (extent_of(problem) < 90, prefers_dense_matrix(problem)) == (True, damping == 300)
    flow, sites = Flow(problem), np.arange(90)
    for time in [*grid.history_times(history), 3.0]:
        found = flow.cosine(time, sites)
        if time in (3, 12):
            expected = mean_quantities(problem, heating.initial_temperature(problem), time)[0]
            assert found == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("ends", ["free", "periodic"])
@pytest.mark.parametrize("stiffness", [1e10, 1e12])
def test_a_very_stiff_bond_makes_one_particle_of_two(stiffness, ends):
    def solve(*middle):
        chain = hc.Chain(segments=[{"particles": 60}, *middle, {"particles": 99}], ends=ends)
        profile = hc.Rectangle(start=chain.sites[10], width=30)
        return hc.exact(chain, profile, 100).temperature.to_numpy()

    with pytest.warns(hc.InputWarning, match="only to .e-0[89]"):
        found = solve({"particles": 1, "stiffness": stiffness}, {"particles": 1})
    assert np.r_[found[:60], found[60:62].sum(), found[62:]] == pytest.approx(
        solve({"particles": 1, "mass": 2}), abs=1e-8
    )


@pytest.mark.parametrize("beta", [0.0, 0.7])
@given(data=st.data())
@settings(max_examples=20)
def test_a_trajectorys_flux_and_energy_match_an_ode_solver(beta, data):
    problem = data.draw(small_problems(beta)).model_copy(update=BOTH | {"snapshots": 3})
    ensemble, chain = ensemble_of(problem, time_step=0.001), problem.chain
    found = sampling.sample(ensemble, engine_of(ensemble), range(1)).sum2.reshape(3, -1)
    start = on_whole_chain(ensemble, starts(ensemble, range(1)))[0] / np.sqrt(masses(chain))
    assert found == pytest.approx(quantities(chain, *ode_state(chain, start, 3)), abs=1e-7)


@pytest.mark.parametrize("beta", [0.0, 2.0])
def test_energy_changes_by_the_flux_and_what_the_dashpots_take(beta):
    parts = [{"particles": 2}, {"particles": 1, "mass": 3, "stiffness": 0.5}]
    ends = {"left": {"spring": 0.7, "damping": 0.4}, "right": "absorbing"}
    chain, step = hc.Chain(segments=parts, repeat=3, ends=ends, beta=beta), 1e-4
    case = chain, hc.Step(width=9), [2 - step, 2, 2 + step]
    found = hc.molecular_dynamics(*case, realizations=8, time_step=step, **BOTH)
    t, h, e = (found[name].to_numpy().reshape(3, 9) for name in ("temperature", "flux", "energy"))
    taken = np.r_[0.4, np.zeros(7), np.sqrt(1.5) / 3] * t[1]
    assert (e[2] - e[0]) / (2 * step) == pytest.approx(-np.diff(h[1], prepend=0) - taken, abs=1e-6)
    assert h[1, -1] == 0


@given(small_problems(), st.sampled_from(["direct", "superposition"]))
@settings(max_examples=30)
@pytest.mark.physics
def test_md_agrees_with_exact_in_every_quantity(problem, engine):
    problem, case = (
        problem.model_copy(update=BOTH),
        (problem.chain, problem.profile, problem.snapshots),
    )
    options = BOTH | {"velocities": problem.velocities}
    md = hc.molecular_dynamics(*case, realizations=2000, time_step=0.025, engine=engine, **options)
    md.attrs.update(settings={"realizations": 2000, "time_step": 0.025}, energy_drift=0.0)
    tables = {"md": md, "exact": hc.exact(*case, **options)}
    checks = md_checks(metrics(problem, tables))
    assert checks.agrees[["temperature", "flux", "energy"]].all()


@pytest.mark.parametrize("quantity", ["flux", "energy"])
@pytest.mark.physics
def test_the_check_of_an_observable_sees_an_error_and_holds_at_small_r(quantity):
    normal = hc.Velocities(distribution="normal")
    chain = hc.Chain(particles=2000)
    problem = Problem(
        chain=chain, profile=hc.Step(width=1990), velocities=normal, snapshots=1, **BOTH
    )

    def scores(realizations, factor):
        case, options = (chain, problem.profile, 1), BOTH | {"velocities": normal}
        md = hc.molecular_dynamics(*case, realizations=realizations, time_step=0.05, **options)
        md.attrs["settings"] = {"realizations": realizations, "time_step": 0.05}
        md[quantity] *= factor
        truth = exact.solve(problem, grid.wanted_points(problem))[quantity]
        return agreement.compare(problem, md, truth, quantity).score

    assert (scores(3, 1) > agreement.critical_score(1, 0.01)).mean() < 0.01
    assert scores(1000, 1).max() < agreement.critical_score(2000) < scores(1000, 1.5).max()


def test_the_order_is_four_with_a_dashpot_and_the_allowance_covers_the_error():
    chain = hc.Chain(particles=60, ends={"spring": 0.5, "damping": 2})
    problem = Problem(chain=chain, profile=hc.Point(site=5), snapshots=30)
    truth, steps, errors = ode_state(chain, np.eye(60)[5], 30)[1], [0.1, 0.05, 0.025], []
    for step in steps:
        found, drift = engine_of(ensemble_of(problem, step))(np.ones((1, 1)))
        errors.append(np.abs(found[0] - truth).max())
        assert errors[-1] < agreement.allowance(problem, 30, step)
        assert drift < step**4  # most of the energy has gone into the dashpot
    assert np.polyfit(np.log(steps), np.log(errors), 1)[0] == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize(
    ("end", "limit"),
    [
        ({"spring": 98}, integrator.STABILITY_LIMIT / 10),
        ({"damping": 50}, integrator.DAMPING_LIMIT / 50),
        ({"spring": 7, "damping": 10}, 1.0),
    ],
)
def test_the_stability_limit_follows_the_ends(end, limit):
    case = {"chain": {"particles": 9, "ends": end}, "profile": hc.Step(width=9), "snapshots": 0}
    with pytest.raises(ValueError, match="unstable"):
        ensemble_of(**case, time_step=1.01 * limit)
    ensemble = ensemble_of(**case | {"snapshots": 5000 * limit}, time_step=limit)
    assert np.abs(engine_of(ensemble)(np.ones((1, 9)))[0]).max() < 10


def reflection(chain, theta):
    wall, turn = chain.walls[0], np.exp(0.5j * theta)
    held = 1 - wall.spring + 2j * np.sin(theta / 2) * wall.damping
    return (held / turn - turn) / (1 / turn - held * turn)


def over_theta(integrand, t, distances):
    breaks = [2 * np.arccos(abs(d) / t) for d in distances if abs(d) < t]
    return quad(integrand, 0, np.pi, points=breaks, limit=900, epsabs=1e-13)[0] / (4 * np.pi)


@given(profiles, walls, st.floats(1, 60))
@settings(max_examples=15)
@pytest.mark.physics
def test_the_continuum_solution_and_its_flux_by_quadrature(profile, end, t):
    chain, (whole, corners) = hc.Chain(particles=200, ends={"left": end}), as_function(profile)
    found = hc.continuum(chain, profile, t, **BOTH)
    for x in 0, 7, 30:

        def terms(theta, x=x):
            s = t * np.cos(theta / 2)
            shares = 1, 1, abs(reflection(chain, theta)) ** 2
            return np.array([whole(y) * (y >= 0) for y in (x + s, x - s, s - x)]) * shares

        breaks = [y + sign * x for y in (0, *corners) for sign in (1, -1)]
        slow = over_theta(lambda a: terms(a).sum(), t, breaks)
        flux = over_theta(lambda a: terms(a) @ (-1, 1, 1) * np.cos(a / 2), t, breaks)
        assert found.loc[x, ["energy", "flux"]].tolist() == pytest.approx([slow, flux], abs=1e-10)


@pytest.mark.parametrize("end", ["fixed", "absorbing", {"spring": 0.01, "damping": 30}])
def test_the_standing_wave_by_quadrature(end):
    chain, t = hc.Chain(particles=200, ends={"left": end}), 100
    found, hot = hc.corrected(chain, paper.RECTANGLE, t), as_function(paper.RECTANGLE)[0]
    for n in 0, 1, 40:

        def integrand(theta, n=n, x=n + 0.5):
            s, r = t * np.cos(theta / 2), reflection(chain, theta)
            standing = 2 * (r * np.exp(1j * (2 * n + 1) * theta)).real * hot(s)
            return hot(x + s) + hot(x - s) + abs(r) ** 2 * hot(s - x) + standing

        slow = over_theta(integrand, t, [y + k * (n + 0.5) for y in (25, 75) for k in (-1, 0, 1)])
        fast = formulas.continuum_integral(lambda y, n=n: hot(n) * (y == n), [], n, t)
        assert found.temperature[n] == pytest.approx(slow + fast, abs=1e-10)


@pytest.mark.parametrize(
    "keys", [{"ends": "fixed"}, {"ends": "absorbing", "foundation": 30}, {"foundation": 0.5}]
)
@pytest.mark.parametrize("quantity", ["temperature", "flux", "energy"])
def test_the_ripple_of_a_long_history_equals_that_of_each_time(keys, quantity):
    end = Reflection.of_end(hc.Chain(particles=50, **keys), 0)
    times = np.sort(np.random.default_rng(0).uniform(0, 400, 150))
    history = grid.Points.product(times, np.array([0, 7]))
    points = history.joined(grid.Points.product(np.array([401.0]), np.arange(50)))
    found = ripple(quantity, points.site, points.time, end)
    for time, rows in list(points.by_time())[::15]:
        alone = ripple(quantity, points.site[rows], np.full(len(found[rows]), time), end)
        assert found[rows] == pytest.approx(alone, abs=1e-12)
    assert np.abs(found).max() > 1e-5


@pytest.mark.parametrize("end", ["free", "fixed", "absorbing"])
@pytest.mark.parametrize("profile", [hc.Rectangle(start=50, width=100), hc.Step(width=100)])
def test_corrected_follows_exact_in_every_quantity(end, profile):
    chain = hc.Chain(particles=400, mass=8, stiffness=2, ends={"left": end})
    truth, smooth, found = (
        f(chain, profile, 400, **BOTH)[:10] for f in (hc.exact, hc.continuum, hc.corrected)
    )
    for name in "temperature", "energy":
        assert abs(found - truth)[name].max() < 0.1 * abs(smooth - truth)[name].max()
    assert abs(found - truth).flux.max() < 0.003


@pytest.mark.parametrize("method", [hc.exact, hc.continuum, hc.corrected])
def test_the_flux_at_the_edge_of_a_long_hot_step(method):
    history = hc.History(sites=[999], until=800, every=100)
    step = hc.Step(width=1000, temperature=3)
    flux = method(hc.Chain(particles=2000), step, history=history, observables="flux").flux
    assert flux.iloc[-1] == pytest.approx(3 / (2 * np.pi), rel=1e-3)


def test_a_mode_bound_to_a_stiff_wall_is_warned_of():
    chain = hc.Chain(particles=200, ends={"spring": 3})
    assert "binds to the end" in hc.corrected(chain, paper.STEP, 50).attrs["warnings"][0]
    assert hc.corrected(chain, paper.RECTANGLE, 50).attrs["warnings"] == []


def test_without_observables_the_tables_are_as_ever():
    case = hc.Chain(particles=30), hc.Step(width=5), 4
    plain, more = (hc.molecular_dynamics(*case, realizations=99, **o) for o in ({}, BOTH))
    assert list(more) == [*plain, "flux", "flux_stderr", "energy", "energy_stderr"]
    assert plain.to_numpy() == pytest.approx(more[list(plain)].to_numpy(), abs=1e-14)
