"""A formula is read as text, and a mistake in it is pointed at."""

import hashlib
import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from project import plan
from scipy import stats

import hookechain as hc
from hookechain.analysis.sameness import differences
from hookechain.model import doubts, lattice
from hookechain.model.problem import Problem


def problem_of(**chain):
    return Problem(chain={"particles": 40} | chain, profile=hc.Step(width=4), snapshots=1)


@pytest.mark.parametrize(
    ("formula", "message", "place"),
    [
        ("r**2 + q*r**4", "unknown name 'q'", 7),
        ("r^2 + tan(r)", "unknown function 'tan'; did you mean 'tanh'", 6),
        ("tod", "did you mean 'toda'", 0),
        ("r^2 + * r", "cannot read", 6),
        ("r**2 + log(r)", "not finite at rest", 7),
        ("r**2 + sqrt(r)", "no finite force", 7),
        ("r + 9**9**9", "not a finite, real number", 4),
        ("r^2 + max(r)", "max takes two", 6),
        ("r + 1/0", "not a finite, real number", 4),
        ("r + (-1)**0.5", "not a finite, real number", 4),
        ("r.real", "'.' has no meaning", 1),
        ("__import__('os')", "has no meaning", 11),
        ("r//2", "no meaning", 0),
        ("u**2", "unknown name 'u'", 0),
    ],
)
def test_a_mistake_is_pointed_at(formula, message, place):
    with pytest.raises(hc.InputError, match=f"^bond: .*{message}") as caught:
        hc.Chain(particles=4, bond=formula)
    assert str(caught.value).splitlines()[1:] == [f"    {formula}", f"    {' ' * place}^"]


@pytest.mark.parametrize(
    ("chain", "message"),
    [
        ({"bond": "toda", "beta": 1}, "neither alpha nor beta"),
        ({"bond": "2*pi"}, "does not depend on r"),
        ({"onsite": "u**2" + "+u" * 300}, "400 characters"),
        ({"onsite": "-" * 90 + "u"}, "nested"),
        ({"onsite": "phi4", "parameters": {"exp": 1}}, "cannot name a parameter"),
        ({"mass": [1, 2]}, "has 2 values for 40 particles"),
        ({"mass": {"uniform": [2, 1]}}, "lower limit first"),
        ({"mass": [1] * 39 + [0]}, "mass"),
        ({"ends": {"spring": "bnd"}}, "expected a number"),
    ],
)
def test_other_mistakes(chain, message):
    with pytest.raises(hc.InputError, match=message):
        problem_of(**chain)


WORDS = "r c g pi 2 0 .5 1e9 1e-9 99 + - * / ** ^ ( ) ( ) exp( log( sqrt( abs( cos( max( , ² ⁻ toda"
TEXTS = st.lists(st.sampled_from([*WORDS.split(), " ", "'", "lambda", "é", "\0"]), max_size=14).map(
    "".join
)


@given(TEXTS | st.text(max_size=20))
@settings(max_examples=300)
def test_any_text_is_a_law_or_is_refused(text):
    try:
        chain = hc.Chain(particles=2, bond=text, parameters={"g": 2})
    except hc.InputError:
        return
    law = chain.bond_law
    assert math.isfinite(law.functions.force(0.0, *chain.kinds_of(law)[0]))


def _wrapped(inner):
    call = st.tuples(st.sampled_from(["sin", "cos", "tanh", "exp"]), inner).map(
        "{0[0]}({0[1]})".format
    )
    pair = st.tuples(inner, st.sampled_from("+-*"), inner).map("({0[0]} {0[1]} {0[2]})".format)
    return call | pair | inner.map("{}^2".format).map("({})".format)


@given(st.recursive(st.sampled_from(["r", "c", "λ", "0.3", "pi"]), _wrapped, max_leaves=5))
def test_a_formula_has_its_value_and_its_derivatives(term):
    text = f"r^2 + sin(r)*tanh({term})"
    chain = hc.Chain(particles=2, stiffness=0.7, bond=text, parameters={"λ": -0.2})
    (energy, force, stiffness), (kind,) = chain.bond_law.functions, chain.kinds_of(chain.bond_law)
    r = np.array([0.3 - 1e-6, 0.3, 0.3 + 1e-6])
    expected = eval(text.replace("^", "**"), vars(np) | {"r": r, "c": 0.7, "λ": -0.2})
    assert energy(r, *kind) == pytest.approx(expected)
    for function, derivative in (energy, force), (force, stiffness):
        slope = np.diff(function(r[::2], *kind))[0] / 2e-6
        assert slope == pytest.approx(derivative(r[1], *kind), rel=1e-5, abs=1e-6)


def test_a_pressure_is_warned_of():
    found = doubts.warnings(problem_of(bond="lambda*r**2 + r/2", parameters={"lambda": 1}))
    assert found[0].startswith("the bond force is 0.5 at rest")
    assert doubts.warnings(problem_of(bond="lennard_jones", onsite="sine_gordon")) == []


def test_a_name_is_its_formula():
    assert not differences(problem_of(bond="rotor"), problem_of(bond="c * (1 - cos(r))"))
    assert not differences(problem_of(bond="rotor"), problem_of(bond="2*c*sin(r/2)^2"))
    assert differences(problem_of(bond="rotor"), problem_of(bond="toda")) == ["the bond's law"]


def test_planning_loads_no_slow_library():
    program = "import sys; from hookechain.config.plan import Plan; "
    program += "from hookechain.config.schema import Config; "
    entry = {"chain": {"particles": 9, "bond": "toda", "mass": {"uniform": [1, 2]}}}
    entry |= {"profile": {"shape": "point", "site": 1}, "snapshots": 1}
    program += f"Plan(Config(experiments={{'a': {entry}}})).notes(); "
    program += "slow = 'numba matplotlib scipy.linalg scipy.special scipy.sparse'.split(); "
    program += "sys.exit(any(name in sys.modules for name in slow))"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_random_masses_are_fixed_by_their_seed_and_a_longer_chain_starts_alike():
    def masses(size, seed):
        chain = hc.Chain(particles=size, mass={"uniform": [0.5, 1.5], "seed": seed})
        return lattice.masses_and_springs(chain)[0]

    first = int(hashlib.sha256(b"mass/3/0").hexdigest()[:16], 16) / 2**64
    assert masses(9, 3)[0] == pytest.approx(0.5 + first, abs=1e-15)
    assert np.array_equal(masses(2000, 3)[:9], masses(9, 3))
    assert stats.kstest(masses(2000, 3) - 0.5, "uniform").pvalue > 1e-3
    assert abs(np.corrcoef(masses(2000, 3), masses(2000, 4))[0, 1]) < 4 / 2000**0.5


def test_laws_parameters_and_seeds_can_be_swept():
    chain = "{particles: 40, onsite: g*u^4, parameters: {g: 1}, mass: {uniform: [1, 2]}}"
    sweep = "{chain.bond: [toda, r^2/2], chain.parameters.g: [2, 3], chain.mass.seed: [5, 6]}"
    entry = f"chain: {chain}, profile: {{shape: point, site: 1}}, snapshots: 1, sweep: {sweep}"
    cases = plan(f"experiments: {{a: {{{entry}}}}}").sweeps["a"]
    chains = [case.problem.chain for case in cases]
    assert len(set(chains)) == 8
    assert cases[-1].values == {
        "chain.bond": "r^2/2",
        "chain.parameters.g": 3,
        "chain.mass.seed": 6,
    }
    assert (chains[-1].parameters, chains[-1].mass.uniform) == ({"g": 3}, (1, 2))
    assert cases[0].methods == ("md",)
    assert "harmonic chains only, and the bond is a formula" in cases[0].notes[0]
