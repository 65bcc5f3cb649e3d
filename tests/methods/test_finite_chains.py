"""Each method solves the finite chain: a ring has no seam, and the far end reflects."""

import numpy as np
import pytest

import hookechain as hc

pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
RING = hc.Chain(particles=100, ends="periodic")
BOTH = {"observables": ["flux", "energy"]}
BUMP = np.maximum(1 - (np.arange(-50, 50) / 9) ** 2, 0)
SHAPES = {
    "gaussian": lambda turn: hc.Gaussian(center=0.3 + turn, sigma=10),
    "narrow gaussian": lambda turn: hc.Gaussian(center=turn, sigma=1.5),
    "rectangle": lambda turn: hc.Rectangle(start=turn - 4, width=12),
    "point": lambda turn: hc.Point(site=turn),
    "table": lambda turn: hc.Table(rows=[(turn - 6, 0), (turn + 1.5, 2), (turn + 9, 0.5)]),
    "array": lambda turn: np.roll(BUMP, turn),
}


def assert_turned(found, at_centre, turn):
    for column in found.columns.drop(["time", "site"]):
        turned = np.roll(at_centre[column].to_numpy().reshape(-1, 100), turn, axis=1).ravel()
        np.testing.assert_allclose(found[column], turned, atol=1e-10, err_msg=column)


@pytest.mark.parametrize("turn", [47, -50])
@pytest.mark.parametrize("method", [hc.exact, hc.continuum])
@pytest.mark.parametrize("shape", SHAPES)
def test_turning_a_pulse_round_the_ring_turns_its_result(shape, method, turn):
    at_centre, found = (method(RING, SHAPES[shape](n), [0, 9, 260], **BOTH) for n in (0, turn))
    assert_turned(found, at_centre, turn)
    assert found.attrs["warnings"] == at_centre.attrs["warnings"]


@pytest.mark.parametrize("method", [hc.exact, hc.continuum])
@pytest.mark.parametrize("shape", ["gaussian", "rectangle"])
def test_turning_a_source_round_the_ring_turns_its_result(shape, method):
    at_centre, found = (method(RING, None, 30, source=SHAPES[shape](n)) for n in (0, 47))
    assert_turned(found, at_centre, 47)


def test_md_has_the_heat_that_lies_across_the_rings_numbering():
    case = RING, hc.Gaussian(center=45, sigma=10), [0, 5]
    md, truth = hc.molecular_dynamics(*case, realizations=4000), hc.exact(*case)
    assert truth.temperature[:100].sum() == pytest.approx(10 * np.sqrt(2 * np.pi), rel=1e-5)
    assert hc.compare(md, truth).attrs["agrees"]


@pytest.mark.parametrize(
    ("shape", "message"),
    [(hc.Step(width=101), "more than the ring's 100"), (hc.Point(site=70), "outside the chain")],
)
def test_a_shape_that_cannot_be_meant_for_the_ring_is_refused(shape, message):
    with pytest.raises(hc.InputError, match=message):
        hc.exact(RING, shape, 1)


def distance(found, truth, name):
    """Over blocks of particles. The pulse interferes with its reflections, in a fine grain."""
    ours, theirs = (each[name].to_numpy().reshape(-1, 40).mean(axis=1) for each in (found, truth))
    return np.linalg.norm(ours - theirs) / np.linalg.norm(truth.energy[::40])


@pytest.mark.parametrize(
    "chain",
    [
        {},
        {"ends": "fixed"},
        {"ends": "absorbing"},
        {"ends": {"left": {"spring": 0.5, "damping": 0.2}, "right": {"damping": 3}}},
        {"ends": {"right": {"spring": 1, "damping": 0.5}}, "foundation": 0.3},
    ],
)
@pytest.mark.parametrize("time", [450, pytest.param(1500, marks=pytest.mark.physics)])
def test_the_continuum_solutions_follow_a_pulse_from_end_to_end(chain, time):
    case = hc.Chain(particles=400, **chain), hc.Gaussian(center=160, sigma=50), time
    # Each lap also brings back a little of the fast term, so compare the slow one with a mean.
    truth = hc.exact(*case, average=hc.Average(over=8, every=0.4), **BOTH)
    found = [m(*case[:2], time - 4, **BOTH) for m in (hc.continuum, hc.corrected)]
    for table in found:
        assert distance(table, truth, "energy") < 0.03
        assert distance(table, truth, "flux") < 0.03
    assert distance(found[0].assign(temperature=found[0].slow), truth, "temperature") < 0.03


@pytest.mark.parametrize("end", ["free", "fixed", {"spring": 0.5, "damping": 0.5}])
def test_corrected_treats_both_ends_alike(end):
    heat = np.linspace(1, 0.2, 60) ** 2
    left, right = (
        hc.corrected(hc.Chain(particles=60, ends={side: end}), values, [7, 150], **BOTH)
        for side, values in (("left", heat), ("right", heat[::-1]))
    )
    for name in "temperature", "energy", "flux":
        ours, turned = (each[name].to_numpy().reshape(2, -1) for each in (left, right))
        if name == "flux":
            ours, turned = ours[:, :-1], -turned[:, :-1]
        np.testing.assert_allclose(ours, turned[:, ::-1], atol=1e-9, err_msg=name)


def test_a_mirrored_pulse_goes_round_its_ring():
    found = hc.continuum(RING, hc.Gaussian(center=20, sigma=5, mirrored=True), 777, **BOTH)
    assert found.energy.sum() == pytest.approx(5 * np.sqrt(2 * np.pi), rel=0.01)


def test_too_many_reflections_are_refused_with_their_number():
    with pytest.raises(hc.InputError, match="crosses the chain 100,000 times"):
        hc.continuum(hc.Chain(particles=10, ends="absorbing"), hc.Step(width=3), 1e6)
