"""A formula's energy and force are what was written, to rounding, wherever that is finite."""

import mpmath
import numpy as np
import pytest

import hookechain as hc
from hookechain.methods.md.kernels import elementary
from hookechain.model import forces

UNARY = "exp", "log", "sqrt", "sin", "cos", "sinh", "cosh", "tanh", "abs"
OF_MPMATH = {name: getattr(mpmath, name) for name in UNARY[:-1]} | {"abs": abs}
OF_MPMATH |= {"max": max, "min": min}
NUMBERS = 0.5, 2.0, 3.0, 4.0, 0.001, 50.0, 200.0, 1450.0


def drawn(rng, depth):
    """A tree of tuples, with large constants and offsets among its leaves."""
    number, kind = float(rng.choice(NUMBERS)), rng.integers(6) if depth else 0
    if kind == 0:
        return ["r", "r", ("*", number, ("-", "r", float(rng.choice(NUMBERS[:4])))), "g"][
            rng.integers(4)
        ]
    if kind < 3:
        return str(rng.choice(UNARY)), drawn(rng, depth - 1)
    if kind == 3:
        return "^", drawn(rng, depth - 1), [2.0, 3.0, -2.0, 2.5, "g"][rng.integers(5)]
    other = number if rng.random() < 0.4 else drawn(rng, depth - 1)
    return str(rng.choice(["+", "-", "*", "/", "max", "min"])), other, drawn(rng, depth - 1)


def text_of(tree):
    if not isinstance(tree, tuple):
        return f"({tree})"
    operation, *arguments = tree[0], *map(text_of, tree[1:])
    is_call = operation.isalpha()
    return f"{operation}({', '.join(arguments)})" if is_call else f"({operation.join(arguments)})"


def value_of(tree, r, shift, noise):
    """In high precision. `noise` puts out each step, and each r's share of the shift, as rounding
    would: the force of r/r is a difference of two large terms."""
    if not isinstance(tree, tuple):
        return r + shift * noise() if tree == "r" else mpmath.mpf(4 if tree == "g" else tree)
    operation, *arguments = tree[0], *(value_of(each, r, shift, noise) for each in tree[1:])
    if operation.isalpha():
        value = OF_MPMATH[operation](*arguments)
    else:
        value = eval(f"a {operation.replace('^', '**')} b", dict(zip("ab", arguments, strict=True)))
    if not isinstance(value, mpmath.mpf) or not (value == 0 or 1e-140 < abs(value) < 1e140):
        raise ArithmeticError  # as written, it is not real or is near the edge of the doubles
    return value * noise()


def truths(tree, x, seed):
    """The energy and the force, each with the error that rounding its written steps can cause."""

    def energy(shift, trial):
        rng = np.random.default_rng([seed, trial])
        return value_of(
            tree, mpmath.mpf(x), shift, lambda: 1 + mpmath.mpf(1e-16) * rng.normal() * bool(trial)
        )

    with mpmath.workdps(400):
        h = mpmath.mpf(10) ** -200
        found = [(energy(0, k), (energy(h, k) - energy(-h, k)) / (2 * h)) for k in range(5)]
    values = np.array(found, dtype=float)
    return values[0], 100 * np.abs(values - values[0]).max(axis=0) + 1e-13 * np.abs(values[0])


def check_formulas(seeds, functions_of):
    checked = 0
    for seed in seeds:
        rng = np.random.default_rng(seed)
        tree = "+", drawn(rng, 3), drawn(rng, 2)
        try:
            law = forces.from_formula("bond", text_of(tree), ("g",), False)
        except hc.InputError:
            continue
        functions = functions_of(law)
        for x in 1e-9, -0.3, 1.7, 3.01, -40.0:
            try:
                expected, tolerance = truths(tree, x, seed)
            except ArithmeticError:
                continue
            found = [each(x, *[4.0] * len(law.constants)) for each in functions]
            assert (np.abs(found - expected) <= tolerance + 1e-150).all(), (text_of(tree), x)
            checked += 1
    assert checked > 2 * len(seeds)


def test_random_formulas_have_their_written_energy_and_force():
    check_formulas(range(250), lambda law: law.functions[:2])


@pytest.mark.physics
def test_so_have_they_when_they_are_compiled():
    def compiled(law):
        return [elementary.inlined(each) for each in law.functions_with(elementary.LIBRARY)[:2]]

    check_formulas(range(1000, 1040), compiled)


@pytest.mark.parametrize("name", ["exp", "sinh", "cosh", "tanh"])
def test_our_own_functions_keep_their_digits(name):
    for x in np.outer(np.geomspace(1e-200, 700, 900), [1, -1]).ravel():
        assert getattr(elementary, name)(x) == pytest.approx(getattr(np, name)(x), rel=1e-15, abs=0)


def law_of(bond, **parameters):
    chain = hc.Chain(particles=2, bond=bond, parameters=parameters)
    return [
        [each(x, *chain.kinds_of(chain.bond_law)[0]) for each in chain.bond_law.functions[:2]]
        for x in (-0.4, 0, 0.7)
    ]


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("(1 − cos(π·r))/π²", "(1 - cos(pi*r))/pi^2"),
        ("2×(1 + r)⁻¹²", "2*(1 + r)^-12"),
        ("toda + 0.1*r^4", "exp(-r) + r - 1 + 0.1*r^4"),
        ("max(-r, 0)^2.5", "((abs(r) - r)/2)^2.5"),
        ("min(r, r^2)", "(r + r^2 - abs(r - r^2))/2"),
        ("abs(r/(2 + r))^3", "((r/(2 + r))^2)^1.5"),
    ],
)
def test_what_people_type_means_what_it_says(typed, plain):
    away = [0, 2] if "min" in typed else [0, 1, 2]  # it has a kink at 0
    assert np.array(law_of(typed))[away] == pytest.approx(np.array(law_of(plain))[away])


def test_a_parameter_may_be_a_power_and_keeps_a_name_that_is_ours():
    assert law_of("r^2/2 + r^n", n=4) == law_of("r^2/2 + r^4")
    assert law_of("toda*max*max(r, π)", toda=2, max=3, π=0.5) == law_of("6*max(r, 0.5)")


def test_a_part_that_overflows_does_no_harm():
    law = hc.Chain(particles=2, bond="r^2 + 1/(1 + exp(300*r)) - 1/cosh(90*r)^4").bond_law
    assert [each(9.0) for each in law.functions[:2]] == [81, 18]
    run = hc.trajectories(
        hc.Chain(particles=2000), snapshots=0, motion={"displacement": "1/(1 + exp((n - 1450)/2))"}
    )
    assert run.displacement[[100, 1450, 1999]].tolist() == pytest.approx([1, 0.5, 0])


def test_a_deep_formula_has_few_steps():
    law = hc.Chain(particles=2, bond="tanh(" * 30 + "r" + ")" * 30).bond_law
    assert law.functions.force(0.0) == 1
    assert law.work < 200


def moved(time, step="auto", velocity=0, displacement=0, **chain):
    motion = {"velocity": velocity, "displacement": displacement}
    run = hc.trajectories(
        hc.Chain(particles=2, **chain), snapshots=time, motion=motion, time_step=step
    )
    return run.displacement[0]


@pytest.mark.physics
def test_steep_walls_and_small_motions_are_stepped_rightly():
    found = moved(2, 1e-4, [-3, 3], bond="r^2/2 + exp(300*(r - 3))")
    assert found == pytest.approx(2.013912, abs=1e-6)
    assert moved(2, 1e-4, 5, onsite="exp(200*(u - 4))") == pytest.approx(-1.960880, abs=1e-6)
    expected = -1e-12 * np.sin(2**0.5) / 2**0.5
    found = moved(1, velocity=[-1e-12, 1e-12], bond="cosh(r) - 1")
    assert found == pytest.approx(expected, rel=1e-8, abs=0)


def test_leaving_a_formulas_domain_is_said():
    with pytest.raises(hc.RunError, match=r"log\(1 - r\^2\) is not defined beyond r = 1\."):
        moved(1, displacement=[0, 1.5], bond="-log(1 - r^2)/2")


@pytest.mark.physics
def test_a_bond_that_breaks_in_one_segment_of_several_is_noticed():
    segments = [{"particles": 2, "parameters": {"a": a}} for a in (5, 0.01)]
    chain = hc.Chain(segments=segments, bond="(1 - exp(-a*r))^2/(2*a^2)")
    with pytest.raises(hc.RunError, match="a bond has broken"):
        hc.trajectories(chain, snapshots=20, motion={"velocity": [-1, 0, 0, 0]})
