"""A chain is the one that was written: no key is passed over, and a named end fits its law."""

import pytest
import yaml

import hookechain as hc
from hookechain.config.config_files import layered
from hookechain.model.problem import Problem
from hookechain.model.unused_keys import unused_keys

HEAT = {"profile": {"shape": "step", "width": 2}, "snapshots": 1}


def config(*chains, sweep=None):
    """Each chain is a layer, and the last has the sweep."""
    entries = [{"chain": {"particles": 6} | yaml.safe_load(f"{{{text}}}")} for text in chains]
    entries[-1] |= HEAT | {"sweep": yaml.safe_load(sweep or "null")}
    return layered([{"experiments": {"a": entry}} for entry in entries])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"parameters": {"beta": 2}}, "chain.parameters.beta: .* the chain's own beta"),
        ({"bond": "g*r^2", "parameters": {"g": 1, "h": 2}}, "chain.parameters.h: no force law"),
        ({"bond": "r^2/2", "stiffness": 9}, "chain.stiffness: no force law uses it. Write c"),
        ({"bond": "r^2/2", "stiffness": [1, 1, 1, 2, 1, 1]}, "chain.stiffness: no force law"),
    ],
)
def test_a_key_that_no_law_uses_is_refused(keys, message):
    with pytest.raises(hc.InputError, match=message):
        hc.molecular_dynamics({"particles": 6} | keys, **HEAT)
    with pytest.raises(hc.InputError, match=f"experiments.a.{message}"):
        layered([{"experiments": {"a": {"chain": {"particles": 6} | keys} | HEAT}}])


def test_one_case_or_a_replaced_law_is_enough_to_use_a_key():
    assert config("parameters: {g: 1}", sweep="chain.bond: [toda, g*r^4]")
    assert config("bond: g*r^4, parameters: {g: 1}", sweep="chain.bond: [toda, rotor]")
    assert config("parameters: {beta: 1}", sweep="[{chain.parameters: null}]")
    assert config("bond: g*r^4, parameters: {g: 1}", "bond: toda")
    assert config("stiffness: 9", "bond: r^4")


@pytest.mark.parametrize(
    ("chains", "sweep"),
    [
        (["stiffness: 9"], "chain.bond: [r^2, r^4]"),
        (["bond: toda"], "chain.parameters.g: [1, 2]"),
        (["stiffness: 2", "bond: r^4, stiffness: 9"], None),
        (["bond: r^4", "stiffness: 9"], None),
    ],
)
def test_a_key_that_never_was_of_use_is_refused_in_any_layer_or_sweep(chains, sweep):
    with pytest.raises(hc.InputError, match="no force law uses it"):
        config(*chains, sweep=sweep)


def test_a_copy_may_keep_the_keys_of_the_law_that_it_replaces():
    chain = hc.Chain(particles=6, bond="c*r^2 + g*r^4", stiffness=2, parameters={"g": 1})
    copy = chain.model_copy(update={"bond": "r^2"}).model_copy(update={"particles": 8})
    assert unused_keys(Problem(chain=copy, profile=hc.Uniform(), snapshots=1)) == []
    stiffer = copy.model_copy(update={"stiffness": 3})
    assert unused_keys(Problem(chain=stiffer, profile=hc.Uniform(), snapshots=1)) == ["stiffness"]


@pytest.mark.parametrize("ends", ["fixed", "absorbing"])
def test_a_named_end_matches_the_laws_own_stiffness_at_rest(ends):
    def walls(**law):
        return hc.Chain(particles=9, mass=4, ends=ends, **law).walls

    assert walls(bond="8*r^2 + r^4") == walls(stiffness=16)
    assert walls(bond="lennard_jones", stiffness=3) == walls(stiffness=3)
    with pytest.raises(hc.InputError, match=r"stiffness at rest, and that is 0\."):
        walls(bond="r^4")
