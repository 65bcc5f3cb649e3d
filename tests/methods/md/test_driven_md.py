"""MD with sources, baths, friction, a foundation and averages."""

import tracemalloc

import numpy as np
import pytest
import with_lammps
from cases import (
    between_baths,
    driven_problems,
    masses,
    mean_by_covariance,
    mean_of_scheme,
    ode_state,
    quantities,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from stepping import engine_of, ensemble_of, on_whole_chain, starts

import hookechain as hc
from hookechain.analysis import agreement
from hookechain.methods.md import half_steps, sampling
from hookechain.methods.md.kernels import noise
from hookechain.methods.md.scheme import Variant
from hookechain.methods.md.superposition import Superposition
from hookechain.model.problem import Problem

BOTH = {"observables": ["flux", "energy"]}
pytestmark = [
    pytest.mark.filterwarnings("ignore::hookechain.InputWarning"),
    pytest.mark.xdist_group("driven"),  # each kind of chain is compiled once for each process
]
# Between them, these have every new key.
DRIVEN = {
    "baths": {"chain": between_baths(10, mass=2)},
    "source": {
        "chain": hc.Chain(particles=12, mass=2, friction=0.1, foundation=0.5),
        "source": {"shape": "rectangle", "start": 2, "width": 3, "power": 0.3, "until": 2.55},
        "profile": hc.Step(width=2),
    },
    "ring": {
        "chain": hc.Chain(particles=12, mass=2, friction=0.1, foundation=0.5, ends="periodic"),
        "source": {"shape": "sine", "mean": 1, "amplitude": 1, "wavelength": 6},
    },
}


@pytest.mark.parametrize(
    ("counter", "key", "words"),
    [
        ([0] * 4, [0] * 2, [0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8]),
        ([2**32 - 1] * 4, [2**32 - 1] * 2, [0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD]),
        (
            [0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344],
            [0xA4093822, 0x299F31D0],
            [0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1],
        ),
    ],
)
def test_philox_gives_random123s_known_answers(counter, key, words):
    assert list(noise.philox(tuple(np.uint64(counter)), tuple(np.uint64(key)))) == words


def test_box_muller_against_double_precision():
    words = np.random.default_rng(1).integers(-(2**31), 2**31, (2, 10_000)).astype(np.int32)
    words[:, :3] = [[0, 2**31 - 1, -(2**31)]]
    found = np.empty(words.shape, np.float32)
    noise.box_muller(words, np.empty(10_000, np.float32), *found)
    radius = np.sqrt(-2 * np.log(((words[0] & 0x7FFFFFFF) + 0.5) / 2**31))
    expected = radius * np.exp(2j * np.pi * words[1] / 2**32)
    assert np.abs(found[0] + 1j * found[1] - expected).max() < 3e-5


def test_the_noise_is_normal_and_no_two_neighbours_share_it():
    made = noise.Noise(noise.key_of(1, "a"), np.arange(30), np.arange(2**32 - 20, 2**32 + 20), 50)
    numbers = np.concatenate([made.at(first).copy() for first in (2**32 - 50, 2**32, 0)], axis=1)
    assert stats.kstest(numbers.ravel(), "norm").pvalue > 1e-3
    assert len(np.unique(numbers[0] + 1j * numbers[1])) == numbers[0].size
    for axis in range(4):
        for values in numbers, (numbers**2 - 1) / 2**0.5:
            assert abs(np.mean(values * np.roll(values, 1, axis))) < 5 / numbers.size**0.5


@pytest.mark.parametrize("name", DRIVEN)
@pytest.mark.physics
def test_md_has_the_covariance_of_its_scheme(name):
    """The step is so coarse that the scheme is far from the truth, which would hide no slip."""
    problem, step = Problem(**DRIVEN[name], snapshots=5.1, **BOTH), 0.85
    ensemble = ensemble_of(problem, step)
    found = sampling.sample(ensemble, engine_of(ensemble), range(20_000)).estimate(problem.measured)
    for quantity, expected in zip(
        problem.quantities, mean_of_scheme(problem, 5.1, step), strict=True
    ):
        limit = 4.2 * found[agreement.stderr_of(quantity)] + 1e-14  # 100 points at a level of 0.003
        assert (np.abs(found[quantity] - expected) <= limit).all(), quantity


@given(driven_problems(), st.sampled_from([0.25, 0.05]))
@settings(max_examples=60)
def test_the_allowance_covers_the_schemes_bias(problem, step):
    step = min(step, 0.25 / np.ceil(problem.rate / 4))
    biased, truth = (
        mean_of_scheme(problem, problem.duration, step),
        mean_by_covariance(problem, problem.duration),
    )
    slack = agreement.allowance(problem, problem.duration, step, max(truth[0].max(), 0))
    assert np.abs(np.abs(biased[0]) ** 0.5 - np.abs(truth[0]) ** 0.5).max() <= slack + 1e-7


@pytest.mark.parametrize(("friction", "order"), [(0, 4), (0.2, 2)])
@pytest.mark.physics
def test_an_anharmonic_trajectory_on_a_foundation_matches_an_ode_solver(friction, order):
    parts = [{"particles": 2}, {"particles": 1, "mass": 3, "stiffness": 0.5}]
    ends = {"left": {"spring": 0.7, "damping": 0.4}, "right": "free"}
    chain = hc.Chain(
        segments=parts, repeat=4, ends=ends, beta=0.7, foundation=0.6, friction=friction
    )
    errors = []
    for step in 0.02, 0.01:
        ensemble = ensemble_of(
            chain=chain, profile=hc.Step(width=9), snapshots=4, time_step=step, **BOTH
        )
        found = sampling.sample(ensemble, engine_of(ensemble), range(1))
        start = on_whole_chain(ensemble, starts(ensemble, range(1)))[0] / np.sqrt(masses(chain))
        expected = quantities(chain, *ode_state(chain, start, 4))
        errors.append(np.abs(found.sum2.reshape(3, -1) - expected).max())
        assert found.energy_drift < 1e-6
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.2)


@pytest.mark.parametrize("name", DRIVEN)
@pytest.mark.parametrize(
    "average", [None, pytest.param({"over": 3, "every": 0.5}, marks=pytest.mark.physics)]
)
def test_md_agrees_with_exact_and_the_check_sees_an_error(name, average):
    history = hc.History(sites=[0], until=6, every=1)
    case = DRIVEN[name] | BOTH | {"snapshots": [4, 6], "average": average, "history": history}
    md, truth = hc.molecular_dynamics(**case, realizations=4000, time_step=0.025), hc.exact(**case)
    assert hc.compare(md, truth).attrs["verdict"] == "agrees"
    assert md.attrs["energy_drift"] < 1e-6
    md["temperature"] *= 1.12 if average else 1.2
    assert hc.compare(md, truth).attrs["verdict"] == "disagrees"


@pytest.mark.physics
def test_shards_threads_variants_and_buffers_change_no_bit_of_a_chaotic_chain(monkeypatch):
    chain = between_baths(21, beta=2)
    source = {"shape": "point", "site": 9, "until": 10.05}
    average = {"over": 20, "every": 0.25}
    ensemble = ensemble_of(
        chain=chain, source=source, snapshots=200, average=average, time_step=0.05
    )

    def moments(realizations, threads=1, variant=None):
        engine = engine_of(ensemble)
        engine.variant = variant or engine.variant
        return sampling.sample(ensemble, engine, realizations, threads)

    def sums(realizations, threads=1):
        return moments(realizations, threads).sum2

    whole, one = sums(range(80)), sums(range(13, 14))
    assert np.array_equal(sums(range(80), threads=3), whole)
    assert sums(range(13)) + one + sums(range(14, 80)) == pytest.approx(whole, rel=1e-12)
    for variant in Variant(4, fused=True), Variant(8, folded=True):
        found = moments(range(13, 14), variant=variant)
        assert np.array_equal(found.sum2, one)
        assert found.energy_drift == moments(range(13, 14)).energy_drift
    monkeypatch.setattr(half_steps, "_NOISE_AT_ONCE", 10)
    assert np.array_equal(sums(range(13, 14)), one)


def test_an_anharmonic_chain_between_equal_baths_takes_their_temperature():
    chain = between_baths(8, hot=1.5, cold=1.5, beta=2)
    average = hc.Average(over=2000, every=1)
    md = hc.molecular_dynamics(
        chain, snapshots=2300, average=average, realizations=32, time_step=0.025
    )
    assert (np.abs(md.temperature - 1.5) < 4 * md.stderr).all()
    assert (np.abs(md.flux) <= 4 * md.flux_stderr).all()
    assert md.stderr.max() < 0.02


@pytest.mark.studies
@pytest.mark.skipif(not with_lammps.PROGRAM, reason="LAMMPS is not installed")
def test_lammps_has_the_same_steady_profile_and_flux():
    chains, chain = 40, between_baths(10, beta=1)
    temperature, flux, _ = with_lammps.between_baths(chains, 10, 1, 0.005, 60_000, 400_000, 400)
    average = hc.Average(over=4000, every=2)
    md = hc.molecular_dynamics(chain, snapshots=4300, average=average, realizations=200)
    for name, theirs in ("temperature", temperature), ("flux", flux):
        ours = md[: theirs.shape[1]]
        error = np.hypot(theirs.std(axis=0, ddof=1) / chains**0.5, ours[agreement.stderr_of(name)])
        assert (np.abs(theirs.mean(axis=0) - ours[name]) < 4 * error).all()
        assert (error < 0.05 * ours[name]).all()


def test_the_guard_on_energy_holds_under_noise():
    with pytest.raises(hc.RunError, match="energy is not conserved"):
        hc.molecular_dynamics(
            between_baths(8, beta=50), snapshots=200, realizations=8, time_step=0.25
        )


@pytest.mark.physics
@pytest.mark.not_in_ci
def test_the_standard_error_of_an_average_is_honest_over_many_seeds():
    """Samples so close together are strongly correlated: a naive error would be far too small."""
    case = {
        "chain": between_baths(6, mass=2),
        "snapshots": 40,
        "average": {"over": 20, "every": 0.25},
    }
    truth, seeds = hc.exact(**case), 150
    runs = [
        hc.molecular_dynamics(**case, realizations=16, time_step=0.05, seed=s) for s in range(seeds)
    ]
    for name in "temperature", "flux":
        values = np.array([run[name][:5] for run in runs])
        errors = np.array([run[agreement.stderr_of(name)][:5] for run in runs])
        ratio = ((values - truth[name][:5].to_numpy()) ** 2).mean() / (errors**2).mean()
        assert ratio == pytest.approx(1, abs=4 * (2 / seeds) ** 0.5)
        checks = (
            agreement.compare(Problem(**case), run, truth[name].to_numpy(), name)
            for run in runs[:60]
        )
        assert np.mean([check.score > stats.norm.isf(0.01) for check in checks]) <= 0.02


@pytest.mark.physics
def test_the_memory_of_an_average_does_not_grow_with_its_samples():
    def peak(over):
        average = {"over": over, "every": 0.05}
        ensemble = ensemble_of(
            chain=between_baths(50, mass=2), snapshots=over, average=average, time_step=0.05
        )
        engine = engine_of(ensemble)
        sampling.sample(ensemble, engine, range(4))
        tracemalloc.start()
        sampling.sample(ensemble, engine, range(4))
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    assert peak(10_000) < 1.1 * peak(1000)


def test_superposition_holds_with_friction_and_a_foundation_but_not_with_noise():
    case = DRIVEN["source"] | BOTH | {"source": None, "snapshots": 5, "realizations": 50}
    direct, product = (hc.molecular_dynamics(**case, engine=e) for e in ("direct", "superposition"))
    assert product.to_numpy() == pytest.approx(direct.to_numpy(), abs=1e-12)
    with pytest.raises(hc.InputError, match="cannot hold the noise"):
        hc.molecular_dynamics(**DRIVEN["baths"], snapshots=5, engine="superposition")
    with pytest.raises(hc.InputError, match="`average`"):
        hc.molecular_dynamics(**DRIVEN["baths"], snapshots=np.inf)


def test_sampling_noise_with_a_response_matrix_is_refused():
    ensemble = ensemble_of(Problem(**DRIVEN["baths"], snapshots=5), 0.05)
    with pytest.raises(hc.InputError, match="need the direct engine"):
        sampling.sample(ensemble, Superposition(np.zeros((0, 40)), 0.0), range(8))
