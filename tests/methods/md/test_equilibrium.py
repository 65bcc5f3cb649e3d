"""MD from thermal starts and from motion: Gibbs's averages, correlations and three classics."""

import numpy as np
import pytest
from cases import between_baths
from docs_pages import blocks
from scipy import stats
from scipy.integrate import quad
from scipy.special import j1, jv

import hookechain as hc
from hookechain.model import gibbs

pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
slow = pytest.mark.physics
CORRELATIONS = [f"{name}_correlation" for name in ("velocity", "energy", "flux", "total_flux")]


def ring(size, **law):
    return hc.Chain(particles=size, ends="periodic", **law)


def within_errors(table, name, expected):
    error = table["stderr" if name == "temperature" else f"{name}_stderr"]
    return (np.abs(table[name] - expected) < 4.5 * error).all()


@pytest.mark.parametrize(
    ("law", "temperature", "limits"),
    [
        ({"alpha": 1, "beta": 1}, 1, (-9, 9)),
        ({"beta": 1}, 1e-14, (-1e-6, 1e-6)),
        ({"bond": "toda"}, 5, (-9, 300)),
        ({"bond": "1 - cos(k*r)", "parameters": {"k": 0.7}}, 1, (-np.pi / 0.7, np.pi / 0.7)),
        ({"bond": "(1 + r)^-12 - 2*(1 + r)^-6 + r"}, 0.5, (-0.5, 30)),
        ({"bond": "(r^2 - 1)^2"}, 0.05, (-2, 2)),
    ],
)
def test_a_stretch_is_the_quantile_of_boltzmanns_density(law, temperature, limits):
    chain = ring(2, **law)
    (kind,), uniform = chain.kinds_of(chain.bond_law), np.array([1e-6, 0.03, 0.4, 0.77, 0.9999])

    def integral(stop):
        def density(r):
            return np.exp(-chain.bond_law.functions.energy(r, *kind) / temperature)

        return quad(density, limits[0], stop, epsabs=0, epsrel=1e-11, limit=300)[0]

    found = gibbs.table_of(chain.bond_law, kind, temperature).stretches(uniform)
    assert [integral(r) / integral(limits[1]) for r in found] == pytest.approx(uniform, abs=1e-7)


@slow
@pytest.mark.parametrize(
    ("law", "energy", "stretch"),
    [
        ({"beta": 1}, 0.866980, 0),
        ({"alpha": 1, "beta": 1}, 0.859518, -0.197725),
        ({"bond": "toda"}, 1.077216, 0.577216),
        ({"bond": "rotor"}, 1.053610, 0),
    ],
)
def test_gibbs_averages_stay_put(law, energy, stretch):
    options = {"observables": ["energy", "displacement"], "realizations": 8000, "time_step": 0.05}
    found = hc.molecular_dynamics(
        ring(8, **law), hc.Uniform(), [0, 0.5, 5], start="thermal", **options
    )
    assert within_errors(found, "temperature", 1)
    assert within_errors(found, "energy", energy)
    assert within_errors(found[1:8], "displacement", stretch * np.arange(1, 8))


@slow
def test_the_harmonic_correlations():
    history, heat = hc.History(sites=[0, 2], until=2, every=1), hc.Uniform(temperature=2)
    options = {
        "observables": CORRELATIONS,
        "realizations": 8000,
        "time_step": 0.05,
        "history": history,
    }
    found = hc.molecular_dynamics(ring(41), heat, 3, start="thermal", **options)

    def bessel(shift):
        return jv(2 * found.site + shift, 2 * found.time)

    squares = {shift: bessel(shift) ** 2 + bessel(-shift) ** 2 for shift in (0, 1, 2)}
    assert within_errors(found, "velocity_correlation", 2 * bessel(0))
    assert within_errors(
        found, "energy_correlation", 4 * (3 / 8 * squares[0] + squares[1] / 2 + squares[2] / 8)
    )
    assert within_errors(found, "total_flux_correlation", 4 * (1 / 2 - 1 / 41))
    last = found[found.time == 3]
    # The flux of each bond is the laboratory's, whose sum has the ring's drift in it.
    assert last.flux_correlation.sum() - last.total_flux_correlation.iloc[0] == pytest.approx(
        4 / 41, abs=0.02
    )
    assert last.energy_correlation_stderr.max() < 0.02
    assert all("correlation" in axes.get_ylabel() for axes in hc.plot(found).axes)


@slow
@pytest.mark.not_in_ci
def test_each_error_is_honest_over_many_seeds():
    """The errors of the runs must give the spread between them: their ratio follows χ²."""
    average = {"average": hc.Average(over=10, every=1), "realizations": 64, "time_step": 0.1}
    cases = [
        (between_baths(12, beta=1), None, "pulse", ["mean_flux", "velocity", "displacement"]),
        (ring(12, beta=1), hc.Uniform(), "thermal", CORRELATIONS),
    ]
    for chain, heat, start, names in cases:
        options = average | {"start": start, "observables": names}
        runs = [
            hc.molecular_dynamics(chain, heat, 30, seed=seed, **options).iloc[5]
            for seed in range(150)
        ]
        for name in names:
            values, errors = np.array([(run[name], run[f"{name}_stderr"]) for run in runs]).T
            ratio = 149 * values.var(ddof=1) / np.mean(errors**2)
            assert 1e-4 < stats.chi2.cdf(ratio, 149) < 1 - 1e-4, name


@slow
@pytest.mark.parametrize("heat", [None, hc.Step(width=9)])
def test_the_check_covers_the_new_starts_and_sees_an_error(heat):
    chain = hc.Chain(particles=20, mass=2, ends={"right": {"spring": 1, "damping": 0.3}})
    names = ["flux", "energy", "velocity", "displacement", "mean_flux"]
    case = {"chain": chain, "profile": heat, "snapshots": [0, 9], "observables": names}
    case |= {
        "motion": {"displacement": "sin(n)", "velocity": 0.3},
        "start": "thermal" if heat else "pulse",
    }
    truth, md = hc.exact(**case), hc.molecular_dynamics(**case, realizations=4000)
    assert hc.compare(md, truth).attrs["agrees"]
    for name in names[2:]:
        wrong = md.assign(**{name: md[name] + 8 * md[f"{name}_stderr"] + 1e-4})
        assert hc.compare(wrong, truth).attrs["verdict"] == "disagrees", name


@slow
@pytest.mark.parametrize(
    "chain", [{"ends": "periodic"}, {"ends": {"left": "fixed"}}, {"foundation": 1, "ends": "fixed"}]
)
def test_single_trajectories_are_those_of_the_ensembles_mean(chain):
    case = {"chain": hc.Chain(particles=12, beta=2, stiffness=3, **chain), "profile": hc.Uniform()}
    case |= {"snapshots": [0, 4], "motion": hc.Motion(displacement=np.cos), "observables": "energy"}
    case |= {"start": "pulse" if "foundation" in chain else "thermal", "realizations": 70}
    each = hc.trajectories(**case, threads=2)
    assert list(each) == ["realization", "time", "site", "displacement", "velocity", "energy"]
    mean = each.assign(square=each.velocity**2).groupby(["time", "site"]).mean()
    found = hc.molecular_dynamics(**case)
    assert (
        np.abs(
            mean[["square", "energy"]].to_numpy() - found[["temperature", "energy"]].to_numpy()
        ).max()
        < 1e-10
    )
    assert hc.trajectories(**case | {"realizations": 1}).equals(each[:24])


def test_trajectories_that_would_not_fit_in_memory_are_refused():
    with pytest.raises(hc.InputError, match=r"realizations: .* rows would need .* GB"):
        hc.trajectories(ring(10**5), hc.Uniform(), range(100), realizations=10**6)


@slow
def test_todas_soliton():
    def soliton(n, time=0.0):
        phase = 1.6 * (n - 25) - 2 * time * np.sinh(0.8)
        return np.logaddexp(0, phase) - np.logaddexp(0, phase + 1.6)

    motion = {
        "displacement": soliton,
        "velocity": lambda n: (soliton(n, 1e-5) - soliton(n, -1e-5)) / 2e-5,
    }
    found = hc.trajectories(hc.Chain(particles=110, bond="toda"), None, 40, motion=motion)
    assert np.abs(found.displacement - soliton(found.site, 40)).max() < 1e-7


@slow
def test_the_recurrence():
    exec(blocks("docs/python.md", "python")[1], names := {})
    u, energy = names["u"], names["energy"]
    assert u.loc[1000, 15] == pytest.approx(-0.51299584, abs=1e-7)
    share = energy / energy[0]
    assert (share.idxmin(), share.loc[7000:].idxmax()) == (6240, 9380)
    assert [share[6240], share[9380]] == pytest.approx([0.0883, 0.9812], abs=1e-4)


@slow
def test_ballistic_resonance():
    k, heat = 2 * np.pi / 200, hc.Sine(mean=0.02, amplitude=0.02, wavelength=200)
    found = hc.trajectories(
        ring(200, alpha=0.25), heat, [60, 170, 270], realizations=4000, time_step=0.2
    )
    waves = (
        (found.displacement * np.cos(k * found.site) / 100)
        .groupby([found.time, found.realization])
        .sum()
    )
    mean, error = waves.groupby("time").mean(), waves.groupby("time").sem()
    assert (np.abs(mean - 0.25 * 0.02 * mean.index * j1(k * mean.index) / 2) < 4 * error).all()
    assert (np.abs(mean) > 8 * error).all()


@pytest.mark.parametrize("mass", [1, pytest.param([1, 3, 1, 0.5], marks=pytest.mark.physics)])
def test_green_and_kubos_flux_is_that_in_the_frame_of_the_centre_of_mass(mass):
    chain = hc.Chain(particles=4, ends="periodic", mass=mass, beta=1)
    asked = {"observables": ["flux", "total_flux_correlation"], "realizations": 3}
    run = hc.trajectories(chain, hc.Uniform(), [0, 3], start="thermal", **asked)
    v, flux = (run[name].to_numpy().reshape(3, 2, 4) for name in ("velocity", "flux"))
    bond_speed = (v + np.roll(v, -1, axis=2)) / 2
    drift = np.average(v, axis=2, weights=np.broadcast_to(mass, 4), keepdims=True)
    total = (flux / bond_speed * (bond_speed - drift)).sum(axis=2)
    found = run.total_flux_correlation.to_numpy().reshape(3, 2, 4)[..., 0]
    assert found == pytest.approx(total * total[:, :1] / 4, rel=1e-9)
