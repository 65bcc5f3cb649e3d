"""Every way to take the steps gives the same bits, and a kernel's sums are those of the records."""

import numpy as np
import pytest
from cases import between_baths
from stepping import ensemble_of

import hookechain as hc
from hookechain.methods.md import choice, sampling
from hookechain.methods.md.direct import Direct
from hookechain.methods.md.saving import Saver
from hookechain.methods.md.scheme import Scheme, Variant
from hookechain.model import grid
from hookechain.model.forces import NAMED

slow, rare = pytest.mark.physics, [pytest.mark.physics, pytest.mark.not_in_ci]
PLAIN, FOUR, FUSED = Variant(1), Variant(4), Variant(8, folded=True, fused=True)
EACH = {"uniform": [0.5, 1.5]}
HOT = {"shape": "uniform", "temperature": 0.02}
COLD_DASHPOTS = {"left": {"spring": "bond", "damping": 0.01}, "right": {"damping": 0.02}}


def samples(ensemble, variant):
    engine = Direct(ensemble, grid.wanted_points(ensemble.problem), variant=variant)
    found, drift = sampling.sampler(ensemble, engine, Saver())(range(4, 13))
    assert np.isfinite(found).all()
    assert found[:, 0].all()
    return found.tolist(), drift


def test_the_kernels_agree_on_a_chaotic_chain():
    ensemble = ensemble_of(chain=between_baths(11, beta=1), snapshots=300, time_step=0.1)
    assert samples(ensemble, PLAIN) == samples(ensemble, FOUR)


@slow
@pytest.mark.parametrize(
    "law",
    [
        pytest.param({kind: name}, id=name, marks=[] if name in ("toda", "phi4") else rare)
        for kind in NAMED
        for name in NAMED[kind]
    ]
    + [
        pytest.param({"alpha": 1, "beta": 1}, id="alpha", marks=rare),
        pytest.param(
            {"bond": "sqrt(1 + r^2) + abs(r)^2.5 + log(cosh(r)) + max(r, 0)^3/(2 + tanh(r))"},
            id="every function",
            marks=rare,
        ),
    ],
)
def test_the_kernels_agree_for_every_named_law_on_a_warm_chain(law):
    warm = 2e-4 if law.get("bond") in ("morse", "lennard_jones") else 1
    chain = between_baths(9, hot=warm, cold=warm / 2, **law)
    ensemble = ensemble_of(chain=chain, snapshots=200, observables="energy", time_step=0.05)
    assert samples(ensemble, PLAIN) == samples(ensemble, FUSED)


@slow
@pytest.mark.parametrize("size", [2, 3, 4, 33])
@pytest.mark.parametrize(
    "keys",
    [
        {"chain": {"ends": "periodic"}, "profile": HOT},
        {"chain": {"ends": COLD_DASHPOTS}, "profile": HOT},
        {
            "chain": {"friction": 0.1},
            "source": HOT | {"power": 0.1, "temperature": None, "until": 7},
        },
    ],
    ids=["ring", "dashpots", "source"],
)
def test_the_kernels_agree_at_every_end_with_a_value_for_each_particle(keys, size):
    chain = {"particles": size, "beta": EACH, "alpha": 0.2, "mass": EACH, "foundation": 0.3}
    keys = keys | {"chain": chain | keys["chain"], "observables": "displacement"}
    ensemble = ensemble_of(**keys, snapshots=[10, 60], time_step=0.1)
    assert samples(ensemble, PLAIN) == samples(ensemble, FOUR) == samples(ensemble, FUSED)


@slow
@pytest.mark.parametrize("ends", ["free", "periodic", {"spring": 0.5, "damping": 0.5}])
def test_the_width_changes_no_bit_where_particles_at_rest_are_skipped(ends):
    chain, profile = {"particles": 300, "beta": 5, "ends": ends}, hc.Rectangle(start=60, width=9)
    ensemble = ensemble_of(chain=chain, profile=profile, snapshots=150, time_step=0.05)
    assert ensemble.skips_rest
    engines = (Direct(ensemble, grid.wanted_points(ensemble.problem), 9, v) for v in (FOUR, FUSED))
    narrow, wide = (sampling.sample(ensemble, engine, range(9)).sum2 for engine in engines)
    assert narrow.tolist() == wide.tolist()


@slow
@pytest.mark.parametrize("ends", ["periodic", COLD_DASHPOTS, "fixed"])
def test_a_kernels_sums_are_those_of_the_formulas_on_its_records(ends):
    chain = {"particles": 7, "bond": "toda", "onsite": "phi4", "mass": EACH, "ends": ends}
    keys = {"chain": chain, "profile": hc.Uniform(), "time_step": 0.05, "realizations": 3}
    keys["observables"] = ["flux", "energy", {"odd": "r*n + sin(t)*temperature"}]
    # The first two overlap, and the first begins at t = 0.
    means = hc.trajectories(**keys, snapshots=[3, 4, 9], average=hc.Average(over=3, every=0.25))
    single = hc.trajectories(**keys, snapshots={"until": 9, "every": 0.25})
    for time, rows in means.groupby("time"):
        expected = (
            single[single.time.between(time - 3, time)].groupby(["realization", "site"]).mean()
        )
        for name in expected.columns.drop("time"):
            assert rows[name].tolist() == pytest.approx(expected[name].tolist(), abs=1e-13)


def test_the_settings_alone_choose_the_kernel_that_skips(monkeypatch):
    pulse = Scheme(ensemble_of(chain={"particles": 30}, profile=hc.Step(width=3), snapshots=1))
    warm = Scheme(ensemble_of(chain=between_baths(30), snapshots=1))
    assert [choice.quickest(warm, count).lanes > 1 for count in (1, 8)] == [False, True]
    monkeypatch.setenv("HOOKECHAIN_LANES", "1")
    assert [choice.quickest(scheme, 8).lanes for scheme in (warm, pulse)] == [1, 4]


@slow
@pytest.mark.not_in_ci
def test_a_long_job_takes_the_variant_that_its_trial_finds_quickest(monkeypatch):
    scheme = Scheme(ensemble_of(chain=between_baths(100, beta=1), snapshots=1e7))
    assert choice._seconds_of_a_vector(scheme, FOUR) > 0
    monkeypatch.setattr(choice, "_seconds_of_a_vector", lambda _, v: 0.1 if v.lanes == 1 else 1.0)
    assert choice.quickest(scheme, 8).lanes == 1
