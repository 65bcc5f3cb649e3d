"""No key is passed over: each method, the test of sameness and the fingerprint see every one."""

import numpy as np
import pytest

import hookechain as hc
from hookechain.analysis.sameness import differences
from hookechain.methods.method import Method, features_of
from hookechain.methods.registry import METHODS, SOLUTIONS
from hookechain.model.problem import Problem
from hookechain.store import recipe, spec

CHAIN = {"particles": 24}
BASE = {"chain": CHAIN, "profile": {"shape": "step", "width": 8}, "snapshots": 6}
FORMULA = {"onsite": "g*u^4", "parameters": {"g": 1}}
PART = {"particles": 12}
RING = {"chain": CHAIN | {"ends": "periodic"}, "profile": BASE["profile"] | {"mirrored": True}}
WARM = {"profile": {"shape": "uniform"}, "start": "thermal"}
PINNED = WARM | {"chain": CHAIN | {"onsite": "phi4"}}


def chain(**keys):
    return {"chain": CHAIN | keys}


def segments(**keys):
    return {"chain": {"segments": [PART | keys, PART]}}


def own(of_chain, **keys):
    return {"chain": segments(**keys)["chain"] | of_chain}


def ends(**keys):
    return chain(ends={"damping": 0.5} | keys)


# For each key, two experiments that differ in it alone.
PAIRS = {
    "chain": ({}, chain(mass=3)),
    "chain.particles": ({}, chain(particles=9)),
    "chain.mass": ({}, chain(mass=2)),
    "chain.stiffness": ({}, chain(stiffness=2)),
    "chain.segments": ({}, segments(mass=3)),
    "chain.repeat": (chain(particles=9), chain(particles=9, repeat=2)),
    "chain.ends": ({}, chain(ends="periodic")),
    "chain.beta": ({}, chain(beta=1)),
    "chain.foundation": ({}, chain(foundation=1)),
    "chain.friction": ({}, chain(friction=0.1)),
    "chain.alpha": ({}, chain(alpha=0.1)),
    "chain.bond": ({}, chain(bond="toda")),
    "chain.onsite": ({}, chain(onsite="phi4")),
    "chain.parameters": (chain(**FORMULA), chain(**FORMULA | {"parameters": {"g": 2}})),
    "chain.segments.alpha": ({}, segments(alpha=0.1)),
    "chain.segments.beta": (own({"beta": 1}), own({"beta": 1}, beta=0)),
    "chain.segments.foundation": (own({"foundation": 1}), own({"foundation": 1}, foundation=0)),
    "chain.segments.parameters": (own(FORMULA), own(FORMULA, parameters={"g": 2})),
    "chain.segments.particles": (segments(), segments(particles=3)),
    "chain.segments.mass": ({}, segments(mass=2)),
    "chain.segments.stiffness": ({}, segments(stiffness=2)),
    "chain.ends.spring": (ends(), ends(spring=1)),
    "chain.ends.damping": (ends(), ends(damping=2)),
    "chain.ends.temperature": (ends(), ends(temperature=2)),
    "chain.ends.force": (ends(), ends(force="sin(t)")),
    "chain.ends.wall": (ends(), ends(wall="sin(t)")),
    "origins": (WARM, WARM | {"origins": {"over": 2, "every": 1}}),
    "settle": (PINNED, PINNED | {"settle": 70}),
    "profile": ({}, {"profile": {"shape": "step", "width": 5}}),
    "source": ({}, {"source": {"shape": "point", "site": 3}}),
    "velocities": (RING, RING | {"velocities": {"mirror": "bond"}}),
    "start": ({}, {"start": "thermal"}),
    "motion": ({}, {"motion": {"velocity": 0.1}}),
    "snapshots": ({}, {"snapshots": 5}),
    "average": ({}, {"average": {"over": 2, "every": 1}}),
    "history": ({}, {"history": {"sites": 0, "until": 2, "every": 1}}),
    "observables": ({}, {"observables": "flux"}),
}
ONLY_WHAT_IS_RECORDED = {"snapshots", "history", "observables", "settle"}
# The continuum limit is the same however the velocities are drawn, and equilibrium at any origin.
NO_EFFECT = {("velocities", "continuum"), ("origins", "exact")}


def problems(key):
    return [Problem(**BASE | changes) for changes in PAIRS[key]]


def numbers(method, problem):
    if method in SOLUTIONS:
        return SOLUTIONS[method].solve(problem).columns
    options = {"realizations": 4, "time_step": 0.1, "engine": "direct"}
    return dict(hc.molecular_dynamics(**dict(problem), **options))


def test_every_key_has_its_pair():
    models = {"": Problem, "chain.": hc.Chain, "chain.segments.": hc.Segment, "chain.ends.": hc.End}
    assert set(PAIRS) == {
        path + key for path, model in models.items() for key in model.model_fields
    }


@pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
@pytest.mark.parametrize(
    "method", [pytest.param("md", marks=[pytest.mark.physics, pytest.mark.not_in_ci]), *SOLUTIONS]
)
@pytest.mark.parametrize("key", PAIRS)
def test_a_method_honours_it_or_refuses_it(key, method):
    before, after = problems(key)
    if METHODS[method].obstacle(after):
        assert method != "md"
        return
    old, new = numbers(method, before), numbers(method, after)
    same = old.keys() == new.keys() and np.array_equal(old["temperature"], new["temperature"])
    assert same == ((key, method) in NO_EFFECT)


@pytest.mark.parametrize("key", PAIRS)
def test_sameness_and_the_fingerprint_see_it(key):
    before, after = problems(key)
    assert bool(differences(before, after)) == (key not in ONLY_WHAT_IS_RECORDED)
    script = {"code": {}, "libraries": {}}
    old, new = (spec.encode_problem(problem) for problem in (before, after))
    assert recipe.fingerprint(script, old, {}) != recipe.fingerprint(script, new, {})
    assert spec.decode_problem(new) == after


def test_a_key_that_nobody_has_heard_of_is_refused_and_is_other_physics():
    class Tilted(Problem):
        gravity: float | None = None

    level, tilted = Tilted(**BASE), Tilted(**BASE, gravity=9.8)
    assert differences(level, tilted) == ["gravity"]
    for method in METHODS.values():
        assert method.obstacle(level) is None
        assert method.obstacle(tilted) == "it does not support gravity"
    assert Method(name="all", supports=frozenset(features_of(tilted))).obstacle(tilted) is None
