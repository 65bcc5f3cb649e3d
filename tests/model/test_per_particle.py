"""Every constant that can differ along the chain takes every form, through one reader."""

import numpy as np
import pandas as pd
import pytest
from project import plan
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import hookechain as hc
from hookechain.model import lattice
from hookechain.model.problem import Problem
from hookechain.store import spec

KEYS = [
    "mass",
    "stiffness",
    "foundation",
    "alpha",
    "beta",
    "parameters.g",
    "displacement",
    "velocity",
]
SITES = np.arange(-3, 3)
VALUES = 2 + SITES / 8


def problem_with(key, given, **chain):
    keys = {"chain": {"particles": 6, "ends": "periodic"} | chain, "profile": hc.Uniform()}
    if key == "parameters.g":
        keys["chain"] |= {"onsite": "g*u^4", "parameters": {"g": given}}
    elif key in hc.Motion.model_fields:
        keys["motion"] = {key: given}
    else:
        keys["chain"][key] = given
    return Problem(**keys, snapshots=1)


def values_in(problem, key):
    if problem.motion:
        return problem.motion.arrays(problem.chain)[key == "velocity"]
    return lattice.constants(problem.chain, [key])[0]


def in_file(folder, text):
    (file := folder / f"{len(text)}.csv").write_text(text)
    return {"file": str(file)}


@pytest.mark.parametrize("key", KEYS)
def test_each_form_gives_the_same_values_also_to_a_job(key, tmp_path):
    by_site = pd.Series(VALUES, SITES)[::-1]
    forms = [
        VALUES,
        VALUES.tolist(),
        "2 + n/8",
        lambda n: 2 + n / 8,
        by_site,
        by_site.to_dict(),
        pd.Series(VALUES),
        in_file(tmp_path, "".join(f"{value}\n" for value in VALUES)),
        in_file(tmp_path, pd.DataFrame({"g": VALUES}).to_csv(index=False)),
        in_file(tmp_path, by_site.rename_axis("site").rename("g").to_csv(sep=";", decimal=",")),
        in_file(tmp_path, by_site.to_csv(header=False, sep=" ")),
    ]
    problems = [problem_with(key, form) for form in forms]
    for file in tmp_path.iterdir():
        file.unlink()
    for problem in problems:
        settings = spec.encode_problem(problem)
        assert str(tmp_path) not in str(settings)
        assert values_in(spec.decode_problem(settings), key).tolist() == VALUES.tolist()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("n", "is -3 on particle -3"),
        ("1/(n - 1)", "not finite on every particle"),
        ({0: 1, 1: 2}, "keys must be the particles' numbers, -3 to 2"),
        (pd.Series(VALUES, range(1, 7)), "keys must be"),
        ({"choice": [1, 2], "weights": [1]}, "one for each value"),
        ({"choice": [0, 1]}, "greater than or equal"),
        ({"normal": [0, 1]}, "one of the keys uniform, choice and file"),
        ({"file": "nowhere.csv"}, "cannot read"),
    ],
)
def test_a_mistake_is_named(given, message):
    with pytest.raises(hc.InputError, match=f"chain.mass.*{message}"):
        problem_with("mass", given)


def test_a_choice_follows_its_weights_and_two_keys_with_one_seed_are_independent():
    alloy = {"choice": [1, 4], "weights": [0.9, 0.1], "seed": 1}
    chain = hc.Chain(particles=10_000, mass=alloy, foundation=alloy)
    mass, foundation = lattice.constants(chain, ["mass", "foundation"])
    assert set(mass) == {1, 4}
    assert abs((mass == 4).mean() - 0.1) < 4 * 0.003
    assert abs(np.corrcoef(mass, foundation)[0, 1]) < 4 * 0.01


def test_a_segments_own_value_wins_and_a_repeated_cell_repeats_its_values():
    segments = [{"particles": 2}, {"particles": 1, "beta": 9, "mass": 2}]
    chain = hc.Chain(segments=segments, repeat=2, beta="1 + n")
    assert lattice.constants(chain, ["beta", "mass"]).tolist() == [[1, 2, 9] * 2, [1, 1, 2] * 2]


RANDOM = {"particles": 14, "mass": "1 + n/20", "foundation": {"choice": [0, 0.5, 2], "seed": 3}}


def newton(chain):
    """The forces, written out. A bond has the values of the particle before it."""
    keys = ["mass", "stiffness", "beta", "foundation"]
    mass, c, beta, ground = lattice.constants(chain, keys)

    def acceleration(u):
        r = np.roll(u, -1) - u
        force = (c * r + beta * r**3) * (chain.ring | (np.arange(len(u)) < len(u) - 1))
        return (force - np.roll(force, 1) - ground * u) / mass

    return mass, acceleration


def test_exact_solves_a_random_foundation_and_the_continuum_refuses_it():
    chain, profile = hc.Chain(**RANDOM), hc.Formula(formula="1 + sin(x/3)^2")
    mass, acceleration = newton(chain)
    pull = np.array([acceleration(kick) for kick in np.eye(14)]).T
    response = expm(7 * np.block([[0 * pull, np.eye(14)], [pull, 0 * pull]]))[14:, 14:]
    expected = mass * (response**2 @ ((1 + np.sin(np.arange(14) / 3) ** 2) / mass))
    with pytest.warns(hc.InputWarning, match="far end"):
        assert hc.exact(chain, profile, 7).temperature.to_numpy() == pytest.approx(expected)
    with pytest.raises(hc.InputError, match="uniform chains only"):
        hc.continuum(hc.Chain(particles=2, foundation=[1, 1]), hc.Step(width=1), 1)


@pytest.mark.physics
@pytest.mark.parametrize("ends", ["free", "periodic"])
@pytest.mark.parametrize("observables", [["velocity", "energy"], ["velocity", "displacement"]])
def test_both_kernels_follow_values_that_differ_along_the_chain(ends, observables):
    chain = hc.Chain(**RANDOM, beta={"uniform": [0, 2]}, stiffness="2 + cos(n)", ends=ends)
    u, v = np.sin(np.arange(14)) / 2, np.cos(np.arange(14.0) ** 2)
    keys = {"chain": chain, "snapshots": 5, "motion": {"displacement": u, "velocity": v}}
    found = hc.molecular_dynamics(
        **keys, observables=observables, realizations=2 if ends == "free" else 4
    )
    _, acceleration = newton(chain)
    run = solve_ivp(
        lambda _, y: np.r_[y[14:], acceleration(y[:14])],
        (0, 5),
        np.r_[u, v],
        "DOP853",
        rtol=1e-11,
        atol=1e-11,
    )
    assert found.velocity.to_numpy() == pytest.approx(run.y[14:, -1], abs=1e-5)
    assert found.attrs["energy_drift"] < 1e-6
    if "energy" in found:
        at_start = hc.molecular_dynamics(
            **keys | {"snapshots": 0}, observables="energy", realizations=2
        )
        assert found.energy.sum() == pytest.approx(at_start.energy.sum(), rel=1e-6)


@pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
def test_a_formula_is_a_shape_for_every_solution():
    chain, sine = (
        hc.Chain(particles=200, ends="periodic"),
        hc.Sine(mean=2, amplitude=1, wavelength=50),
    )
    written = {"shape": "formula", "formula": "2 + sin(2*pi*x/50)"}
    for method, tolerance in (hc.exact, 1e-12), (hc.continuum, 5e-3):
        for key in "profile", "source":
            one, other = (method(chain, snapshots=5, **{key: each}) for each in (written, sine))
            assert one.temperature.to_numpy() == pytest.approx(other.temperature, rel=tolerance)
    with pytest.raises(hc.InputError, match=r"profile\.formula: is -1 on particle"):
        hc.exact(chain, hc.Formula(formula="cos(pi*x)"), 1)


def test_a_later_layer_or_a_sweep_may_change_the_form():
    entry = "chain: {particles: 9, mass: {uniform: [1, 2]}}, profile: {shape: point, site: 1}"
    sweep = "sweep: {chain.mass: [{choice: [3]}, 4 + 0*n, 5]}"
    cases = plan(f"experiments: {{a: {{{entry}, snapshots: 1, {sweep}}}}}").sweeps["a"]
    assert [case.problem.chain.at_end("mass") for case in cases] == [3, 4, 5]


@pytest.mark.not_in_ci
def test_a_sweep_lists_each_cases_values_and_an_edited_file_reruns_it(project):
    (project.path / "configs").mkdir()
    (values := project.path / "configs/d.csv").write_text("1\n2\n3\n")
    (project.path / "configs/m.yaml").write_text(
        "{only: a, experiments: {a: {chain: {particles: 3, foundation: {file: d.csv}}, "
        "profile: {shape: point, site: 1}, snapshots: 1, methods: exact, "
        "sweep: {chain.mass: [2, 1 + n]}}}}"
    )
    project.run("--cores", "2", "--configfile", "configs/m.yaml")
    tables = hc.load("a", project.path / "results")
    assert tables["initial"].foundation.tolist() == [1, 2, 3] * 2
    assert tables["initial"].mass[3:].tolist() == [1, 2, 3]
    assert hc.plot(tables).axes
    values.write_text("1\n2\n4\n")
    assert ("sweep_overview", "") in project.planned("--configfile", "configs/m.yaml")


def test_equal_chains_stay_equal_once_their_arrays_are_made():
    one, two = (hc.Chain(particles=3, mass=[1, 2, 3]) for _ in range(2))
    assert one.sound_speed == two.sound_speed
    assert len({one, two, hc.Chain(particles=3, mass=[1, 2, 4])}) == 2
