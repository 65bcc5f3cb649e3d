"""Input that is plain to a person, and warnings that must not get lost."""

import io
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from project import plan
from threadpoolctl import threadpool_info, threadpool_limits

import hookechain as hc
from hookechain.analysis import sweeps
from hookechain.analysis.sameness import differences
from hookechain.model.problem import Problem

PLAIN = hc.Chain(particles=60)


@pytest.mark.parametrize("word", [".inf", "Infinity", "+inf", ".Inf"])
def test_infinity_however_it_is_spelt(word):
    entry = f"chain: {{particles: 8, friction: 1}}, snapshots: [{word}], source: "
    found = plan(f"experiments: {{a: {{{entry}{{shape: point, site: 1, until: '{word}'}}}}}}")
    assert found["a"].problem.steady
    assert found["a"].problem.supplies[0].until == np.inf


@pytest.mark.parametrize("for_ever", [".inf", "null"])
def test_a_source_that_never_stops_is_stored_as_infinity(for_ever):
    entry = "chain: {particles: 8}, source: {shape: step, width: 8}, snapshots: 3"
    cases = plan(f"experiments: {{a: {{{entry}, sweep: {{source.until: [2, {for_ever}]}}}}}}")
    described = [{"name": case.name, "values": case.values} for case in cases.sweeps["a"]]
    table = sweeps.stacked([pd.DataFrame({"x": [1]})] * 2, [case["values"] for case in described])
    assert table.groupby("source.until").size().to_dict() == {2: 1, np.inf: 1}
    table.attrs["settings"] = {"cases": described}
    assert len(sweeps.split(table)) == 2


def test_an_average_may_reach_back_to_zero_by_rounding():
    found, expected = (
        hc.exact(PLAIN, hc.Point(site=3), 0.3, average=hc.Average(over=over, every=0.1))
        for over in (3 * 0.1, 0.3)
    )
    assert found.temperature.equals(expected.temperature)
    with pytest.raises(hc.InputError, match="reaches back"):
        hc.exact(PLAIN, hc.Point(site=3), 0.3, average=hc.Average(over=0.4, every=0.1))


@pytest.mark.parametrize(
    ("wavelength", "text"), [(60, "66.666667 would fit"), (2, "flat"), (200 / 3, "")]
)
def test_a_sine_that_does_not_suit_its_ring(wavelength, text):
    ring, sine = hc.Chain(particles=200, ends="periodic"), {"mean": 1, "amplitude": 0.5}
    with warnings.catch_warnings(action="ignore"):
        found = hc.exact(ring, hc.Sine(**sine, wavelength=wavelength), 5).attrs["warnings"]
    assert [text in warning for warning in found] == [True] * bool(text)


@pytest.mark.parametrize("method", [hc.exact, hc.continuum, hc.corrected, hc.molecular_dynamics])
def test_every_warning_is_in_attrs_and_points_to_the_call(method):
    with pytest.warns(hc.InputWarning) as caught:
        found = method(PLAIN, hc.Gaussian(center=PLAIN.size - 5, sigma=4), 70)
    assert found.attrs["warnings"] == [str(each.message) for each in caught]
    assert "is cut at the far end" in found.attrs["warnings"][0]
    assert "reaches the far end" in found.attrs["warnings"][1]
    assert {each.filename for each in caught} == {__file__}


def test_compare_names_what_differs():
    case = PLAIN, hc.Step(width=20), 9
    with pytest.raises(hc.InputError, match=r"they differ in average$"):
        hc.compare(hc.exact(*case), hc.continuum(*case, average=hc.Average(over=2, every=1)))


def test_a_saved_pdf_has_no_type_3_font():
    hc.plot(hc.exact(PLAIN, hc.Step(width=20), 9)).savefig(stream := io.BytesIO(), format="pdf")
    assert b"/Type3" not in stream.getvalue()
    assert b"/FontFile2" in stream.getvalue()


def test_the_distribution_of_velocities_is_physics_on_an_anharmonic_chain():
    def differ(beta):
        keys = {
            "chain": {"particles": 9, "beta": beta},
            "profile": hc.Step(width=3),
            "snapshots": 1,
        }
        return differences(Problem(**keys), Problem(**keys, velocities={"distribution": "normal"}))

    assert (differ(0), differ(1)) == ([], ["velocities.distribution"])


def test_a_chain_that_is_still_cold_is_compared_without_dividing_by_zero():
    keys = {"chain": hc.Chain(particles=12), "source": hc.Step(width=3), "snapshots": 0}
    with pytest.warns(hc.InputWarning, match="too blunt"):
        found = hc.compare(hc.exact(**keys), hc.molecular_dynamics(**keys, realizations=8))
    assert found.value.notna().all()


def test_calls_from_a_thread_pool_leave_the_process_as_it_was():
    def call(width):
        chain = hc.Chain(particles=200)
        return hc.molecular_dynamics(
            chain, lambda x: x < width, 3, realizations=400, progress=False
        )

    with threadpool_limits(2, "blas"):
        before = list(warnings.filters), warnings.showwarning, threadpool_info()
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(call, range(10, 30)))
        assert (warnings.filters, warnings.showwarning) == before[:2]
        assert all(each in threadpool_info() for each in before[2])
