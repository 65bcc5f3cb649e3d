"""What a notebook needs beyond the physics."""

import os
import signal
import threading

import numpy as np
import pandas as pd
import pytest
from docs_pages import blocks
from project import ROOT, wait_for

import hookechain as hc
from hookechain.api import dynamics as api
from hookechain.methods.md.threads import uninterrupted

CHAIN, RAMP = hc.Chain(particles=80), hc.Table(rows=[(10, 0), (30, 1), (50, 0)])
VALUES = np.interp(np.arange(80), [10, 30, 50], [0, 1, 0])
SOFT = hc.Chain(particles=80, beta=1)


def test_compare_checks_md_and_refuses_another_problem():
    md, exact = (method(CHAIN, VALUES, 9) for method in (hc.molecular_dynamics, hc.exact))
    assert hc.compare(md, exact).attrs["agrees"] is True
    assert hc.compare(md.assign(temperature=1.03 * md.temperature), exact).attrs["agrees"] is False
    smooth = hc.continuum(CHAIN, VALUES, 9)
    found = hc.compare(smooth, exact)
    assert found.attrs["agrees"] is None
    largest = abs(smooth.temperature - exact.temperature).max()
    assert found.query("metric == 'max_abs'").value.max() == largest
    with pytest.raises(hc.InputError, match="the same chain, profile and points"):
        hc.compare(md, hc.exact(CHAIN, 2 * VALUES, 9))


def drawn(figure):
    """The start of each line: a plot leaves out the cold end of the chain."""
    return [list(line.get_ydata()[:25]) for axes in figure.axes for line in axes.lines]


def test_plot_draws_the_numbers_it_is_given():
    narrow, wide = (hc.exact(CHAIN, hc.Step(width=width), 9) for width in (20, 40))
    assert narrow.temperature.tolist()[:25] in drawn(hc.plot(narrow))
    both = drawn(hc.plot(narrow=narrow, wide=wide))
    assert all(frame.temperature.tolist()[:25] in both for frame in (narrow, wide))
    with pytest.raises(hc.InputError, match="a result of hookechain"):
        hc.plot(pd.DataFrame({"temperature": [1]}))


def test_a_plot_carries_only_a_mark_of_a_warning():
    with pytest.warns(hc.InputWarning):
        figure = hc.plot(hc.corrected(CHAIN, hc.Point(site=0), 20))
    assert "warning" in figure.get_supxlabel()
    assert "negative temperature" not in figure.get_supxlabel()


def test_a_history_can_start_late():
    whole, late = (
        hc.exact(CHAIN, RAMP, history=hc.History(sites=[9], until=3, every=0.1, since=since))
        for since in (None, 1.95)
    )
    assert late.time.tolist() == whole.time[20:].tolist()
    np.testing.assert_allclose(late.temperature, whole.temperature[20:], atol=1e-15)


def test_stored_results_are_plotted_and_compared_as_in_the_run(paper_run):
    stored = hc.load("step", paper_run.path / "results")
    pd.testing.assert_frame_equal(hc.compare(stored), stored["metrics"], check_dtype=False)
    assert stored["exact"].query("time == 100").temperature.tolist()[:25] in drawn(hc.plot(stored))


@pytest.mark.parametrize("chain", [CHAIN, SOFT])
def test_threads_change_no_bit(chain):
    one, *others = (
        hc.molecular_dynamics(chain, RAMP, 5, realizations=3001, threads=n) for n in (1, 3, None)
    )
    assert all(one.equals(other) for other in others)


@pytest.mark.parametrize("progress", [True, False])
def test_a_long_run_shows_a_bar(progress, capsys, monkeypatch):
    monkeypatch.setattr(api, "_BAR_AFTER_SECONDS", 0)
    hc.molecular_dynamics(SOFT, RAMP, 1, realizations=77, progress=progress)
    assert ("/77 " in capsys.readouterr().err) == progress


def test_an_interrupt_ends_a_run_in_the_middle_of_a_trajectory(monkeypatch):
    # Otherwise the long run would compile a second width first.
    monkeypatch.setenv("HOOKECHAIN_LANES", "4")
    long = hc.Chain(particles=9000, beta=1)

    def run(until):
        with pytest.warns(hc.InputWarning, match="far end"):
            hc.molecular_dynamics(long, np.ones(9000), until, realizations=256)

    run(0.01)
    before = threading.active_count()
    timer = threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        run(1e7)  # each trajectory would take hours
    timer.join()
    wait_for(lambda: threading.active_count() <= before)


def test_an_interrupt_waits_for_the_compiler():
    done = []

    def compile_():
        with uninterrupted():
            signal.raise_signal(signal.SIGINT)
            done.append(True)

    with pytest.raises(KeyboardInterrupt):
        compile_()
    assert done
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_reference_runs_and_names_all_that_is_public():
    exec(blocks("docs/python.md", "python")[0], {})
    page = (ROOT / "docs/python.md").read_text()
    assert [name for name in hc.__all__ if f"`{name}" not in page] == []
