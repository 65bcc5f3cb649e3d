from functools import reduce
from itertools import islice

import numpy as np
import pytest
import with_lammps
from baselines import with_numba, with_numpy
from cases import masses, ode_velocities, small_problems
from hypothesis import given, settings
from hypothesis import strategies as st
from stepping import engine_of, ensemble_of, on_whole_chain, starts

import hookechain as hc
from hookechain.methods.md import integrator, sampling
from hookechain.methods.md.kernels import rest
from hookechain.methods.md.moments import Moments
from hookechain.methods.md.superposition import Superposition
from hookechain.methods.md.threads import in_order
from hookechain.model import heating
from hookechain.model.problem import Problem
from hookechain.model.reach import particles_needed
from hookechain.paper import formulas
from hookechain.paper import settings as paper


@pytest.mark.parametrize("beta", [0.0, pytest.param(0.7, marks=pytest.mark.physics)])
@given(data=st.data())
def test_trajectories_match_an_ode_solver(beta, data):
    problem = data.draw(small_problems(beta))
    ensemble, root = ensemble_of(problem, time_step=0.001), np.sqrt(masses(problem.chain))
    initial = starts(ensemble, range(5))
    found, drift = engine_of(ensemble)(initial)
    start = on_whole_chain(ensemble, initial)[4] / root
    expected = [root * ode_velocities(problem.chain, start, time) for time in problem.snapshots]
    # Anharmonic chains are chaotic, and magnify the error of either solver.
    assert found[4] == pytest.approx(np.concatenate(expected), abs=1e-5 if beta else 1e-9)
    assert drift < 1e-9


@pytest.mark.parametrize("ends", ["free", "periodic"])
@pytest.mark.physics
def test_the_moving_window_on_a_long_segmented_chain(ends):
    segments = [hc.Segment(particles=330), hc.Segment(particles=370, stiffness=2, mass=0.5)]
    chain = hc.Chain(segments=segments, ends=ends, beta=0.1)
    profile = hc.Rectangle(start=chain.sites[200], width=420)
    ensemble = ensemble_of(chain=chain, profile=profile, snapshots=45, time_step=0.004)
    initial, root = starts(ensemble, range(1)), np.sqrt(masses(chain))
    expected = root * ode_velocities(chain, on_whole_chain(ensemble, initial)[0] / root, 45)
    assert engine_of(ensemble)(initial)[0][0] == pytest.approx(expected, abs=1e-6)


def test_the_integrator_is_of_order_four():
    exact = formulas.free_end_bessel(np.arange(200), np.array([30]), 100)[:, 0]
    steps, errors = [0.1, 0.05, 0.025, 0.0125], []
    for step in steps:
        kick = ensemble_of(
            chain={"particles": 200}, profile=hc.Point(site=30), snapshots=100, time_step=step
        )
        errors.append(np.abs(engine_of(kick)(np.ones((1, 1)))[0][0] - exact).max())
        wobble, slip = integrator.velocity_error(2 * step)
        assert errors[-1] < wobble + slip * 100 / step < 100 * errors[-1]
    assert np.polyfit(np.log(steps), np.log(errors), 1)[0] == pytest.approx(4, abs=0.05)


def test_the_stability_limit():
    def half_trace(phase):
        uu, _, _, vv = integrator.step_matrix(phase)
        return abs(uu + vv) / 2

    assert all(half_trace(x) < 1 for x in np.linspace(0.01, integrator.STABILITY_LIMIT, 3000))
    assert half_trace(1.02 * integrator.STABILITY_LIMIT) > 1


@pytest.mark.parametrize("step", [0.01, 0.5])
@pytest.mark.parametrize("baseline", [with_numpy, with_numba])
def test_skipping_the_quiet_part_changes_nothing(baseline, step):
    profile = hc.Rectangle(start=150, width=5)
    ensemble = ensemble_of(chain={"particles": 300}, profile=profile, snapshots=40, time_step=step)
    initial = starts(ensemble, range(4))
    found, _ = engine_of(ensemble)(initial)
    expected = baseline(on_whole_chain(ensemble, initial), ensemble.steps, step)
    assert found == pytest.approx(expected, abs=1e-12)
    tails = np.abs(expected) < 1e-9  # where rounding is small enough to see what is dropped
    bound = np.sqrt(2) * (8 * ensemble.steps + 300) * rest.QUIET * np.abs(initial).max()
    ahead = tails & (np.abs(np.arange(300) - 152) > 60)
    assert np.abs(found - expected)[ahead].max() < bound
    assert not found[:, :40].any()


def test_no_subnormal_numbers_between_two_hot_regions():
    profile = hc.Rectangle(start=200, width=5, mirrored=True)
    ensemble = ensemble_of(
        chain={"particles": 500, "ends": "periodic"}, profile=profile, snapshots=[1, 9]
    )
    found, _ = engine_of(ensemble)(starts(ensemble, range(4)))
    assert np.abs(found[found != 0]).min() ** 4 > np.finfo(float).tiny


@given(small_problems(), st.sampled_from(["uniform", "normal"]))
def test_the_engines_agree(problem, distribution):
    velocities = problem.velocities.model_copy(update={"distribution": distribution})
    ensemble = ensemble_of(problem.model_copy(update={"velocities": velocities}))
    direct, heated = engine_of(ensemble), len(heating.heated_particles(problem).site)
    short_cut = Superposition.measure(direct, heated, problem.points)
    one, other = (
        sampling.sample(ensemble, e, range(3, 30)).estimate() for e in (direct, short_cut)
    )
    assert one["temperature"] == pytest.approx(other["temperature"], abs=1e-11)
    assert one["stderr"] == pytest.approx(other["stderr"], abs=1e-11)


def test_the_audit_sees_a_wrong_response():
    ensemble = ensemble_of(chain={"particles": 30}, profile=hc.Step(width=5), snapshots=5)
    direct = engine_of(ensemble)
    right = Superposition.measure(direct, 5, 30)
    wrong = Superposition(right.response * (1 + 1e-6), 0.0)
    good, bad = (sampling.audit(ensemble, direct, engine, 10) for engine in (right, wrong))
    for key in "velocity_difference", "temperature_difference":
        assert good[key] < 1e-13 < 1e-7 < bad[key]


@given(st.integers(0, 10**9), st.integers(1, 20), st.integers(1, 20))
def test_a_realization_depends_on_its_index_alone(first, before, after):
    ensemble = ensemble_of(paper.EXPERIMENTS["step"])
    together = starts(ensemble, range(first, first + before + after))
    assert np.array_equal(
        together[before:], starts(ensemble, range(first + before, first + before + after))
    )


@pytest.mark.parametrize(("distribution", "fourth"), [("uniform", 1.8), ("normal", 3)])
def test_the_random_numbers(distribution, fourth):
    problem = paper.EXPERIMENTS["step"].model_copy(
        update={"velocities": hc.Velocities(distribution=distribution)}
    )
    rho, *others = (
        starts(ensemble_of(problem, **change), range(4000)).ravel()
        for change in ({}, {"seed": 2}, {"name": "other"})
    )
    for values, mean in (rho, 0), (rho**2, 1), (rho**4, fourth), *((rho * x, 0) for x in others):
        assert abs(values.mean() - mean) < 5 * values.std() / np.sqrt(len(values))
    assert (np.abs(rho).max() <= np.sqrt(3)) == (distribution == "uniform")


@given(st.integers(1, 150))
@settings(max_examples=8)
def test_shards_and_threads_do_not_change_even_a_chaotic_chain(cut):
    assert sampling.ALIGNMENT == rest.GROUP
    chain = {"particles": 300, "beta": 5}
    ensemble = ensemble_of(
        chain=chain, profile=hc.Step(width=9, temperature=4), snapshots=60, time_step=0.05
    )
    engine = engine_of(ensemble)
    whole = sampling.sample(ensemble, engine, range(151))
    parts = sampling.sample(ensemble, engine, range(cut)).merged(
        sampling.sample(ensemble, engine, range(cut, 151))
    )
    assert parts.sum2 == pytest.approx(whole.sum2, rel=1e-13, abs=0)
    assert np.array_equal(sampling.sample(ensemble, engine, range(151), threads=3).sum4, whole.sum4)


def test_the_random_stream_is_that_of_the_first_release():
    case = hc.Chain(particles=60, beta=2), hc.Step(width=6), 8
    found = hc.molecular_dynamics(*case, realizations=21, seed=3, name="mine").temperature
    assert found[[0, 7]].tolist() == pytest.approx(
        [0.07261925468222105, 0.15931428033531386], abs=1e-12
    )


def test_threads_queue_only_a_few_batches():
    taken = []
    batches = (taken.append(n) or n for n in range(10**9))
    with in_order(lambda n: n, batches, threads=2) as results:
        assert list(islice(results, 50)) == [*range(50)]
    assert len(taken) <= 50 + 4


def test_the_moments_are_the_sample_mean_and_its_standard_error():
    ensemble = ensemble_of(chain={"particles": 20}, profile=hc.Step(width=5), snapshots=3)
    engine = engine_of(ensemble)
    squares = engine(starts(ensemble, range(70)))[0] ** 2
    found = sampling.sample(ensemble, engine, range(70)).estimate()
    assert found["temperature"] == pytest.approx(squares.mean(axis=0))
    assert found["stderr"] == pytest.approx(squares.std(axis=0, ddof=1) / np.sqrt(70))


@pytest.mark.parametrize(
    ("beta", "advice"), [(1e4, "Lower time_step"), (50, "Lower time_step"), (-5, "bond breaks")]
)
@pytest.mark.filterwarnings("ignore:heat", "ignore:md with time_step")
@pytest.mark.physics
def test_lost_energy_stops_with_advice(beta, advice):
    with pytest.raises(hc.RunError, match=f"energy is not conserved.*{advice}"):
        hc.molecular_dynamics(
            hc.Chain(particles=99, beta=beta), hc.Step(width=9), 20, time_step=0.25
        )


@pytest.mark.parametrize("beta", [1, 8])
def test_the_estimated_reach_covers_a_supersonic_front(beta):
    problem = Problem(chain={"particles": 400, "beta": beta}, profile=paper.STEP, snapshots=100)
    ensemble = ensemble_of(problem, time_step=0.05)
    heat = sampling.sample(ensemble, engine_of(ensemble), range(200)).estimate()["temperature"]
    harmonic, stiffened = (particles_needed(p, 100) for p in (paper.EXPERIMENTS["step"], problem))
    assert heat[harmonic:].max() > 1e-10 > heat[stiffened:].max()


def test_auto_takes_superposition_where_valid_and_cheaper():
    rectangle = paper.EXPERIMENTS["rectangle"]
    anharmonic = rectangle.model_copy(update={"chain": hc.Chain(particles=500, beta=1)})
    assert ensemble_of(rectangle).engine_for("auto", 100) == "superposition"
    assert ensemble_of(rectangle).engine_for("auto", 20) == "direct"
    assert ensemble_of(anharmonic).engine_for("auto", 10**6) == "direct"


@pytest.mark.skipif(not with_lammps.PROGRAM, reason="LAMMPS is not installed")
@pytest.mark.parametrize(("beta", "left"), [(0.0, "free"), (1.0, "free"), (0.0, "fixed")])
def test_a_trajectory_matches_lammps(beta, left):
    chain = {"particles": 20, "beta": beta, "ends": {"left": left}}
    ensemble = ensemble_of(chain=chain, profile=hc.Step(width=20), snapshots=5)
    initial = starts(ensemble, range(2))
    theirs, _ = with_lammps.run(initial, 50_000, 1e-4, beta, fixed=left == "fixed")
    # Its second-order error is about t·ω³·Δt²/24, or 2e-7 at the stiffened ω = 4.5.
    assert engine_of(ensemble)(initial)[0] == pytest.approx(theirs, abs=1e-6)


def test_a_standard_error_keeps_its_digits_beside_a_large_mean():
    samples = 1e4 + np.random.default_rng(0).normal(size=(1000, 4)) * [1e-4, 1e-6, 1, 1e5]
    parts = [Moments.of_samples(rows, 0.0) for rows in np.split(samples, [1, 64, 700])]
    stored = [Moments.of_columns(p.realizations, p.columns(()), (), 0.0) for p in parts]
    found = reduce(Moments.merged, stored).estimate()["stderr"]
    assert found == pytest.approx(samples.std(axis=0, ddof=1) / np.sqrt(1000), rel=1e-5, abs=0)


def test_a_shard_with_no_scatter_merges_with_one_that_has_it():
    samples = np.random.default_rng(0).normal(size=(50, 6))
    old, new = (Moments.of_samples(rows, 0.0) for rows in np.split(samples, [20]))
    columns = {k: v for k, v in old.columns(("flux",)).items() if "scatter" not in k}
    merged = Moments.of_columns(20, columns, ("flux",), 0.0).merged(new)
    assert merged.scatter == pytest.approx(50 * samples.var(axis=0), rel=1e-12)
