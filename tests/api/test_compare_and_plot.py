"""`compare` and `plot` use every frame that they are given, or refuse."""

import numpy as np
import pandas as pd
import pytest
from stored_tables import run

import hookechain as hc
from hookechain.analysis.sameness import differences
from hookechain.model.problem import Problem

pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")

CHAIN, STEP = hc.Chain(particles=60), hc.Step(width=10)
HISTORY = hc.History(sites=[0, 3], until=0.6, every=0.1)


def md(chain=CHAIN, profile=STEP, snapshots=10, **more):
    return hc.molecular_dynamics(chain, profile, snapshots, realizations=2000, **more)


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    keys = "methods: [md, exact], sweep: {chain.mass: [1, 2, 4], profile.width: [10, 20]}"
    return hc.load("mine", run(tmp_path_factory.mktemp("sweep"), keys))


def one_case(table, mass=1, width=10):
    return table.query(f"`chain.mass` == {mass} and `profile.width` == {width}")


@pytest.mark.parametrize(
    ("chain", "profile"),
    [
        (hc.Chain(particles=60, mass=1, ends={"left": hc.End()}), STEP),
        (hc.Chain(segments=[{"particles": 10}, {"particles": 20}], repeat=2), STEP),
        (CHAIN, hc.Rectangle(start=0, width=10)),
        (CHAIN, np.arange(60) < 10),
        (CHAIN, hc.Table(rows=[(0, 10), (9, 10)], temperature=0.1)),
    ],
)
def test_a_problem_is_the_same_however_it_is_spelt(chain, profile):
    found, expected = (
        hc.compare(md(), hc.exact(*way, 10)) for way in [(chain, profile), (CHAIN, STEP)]
    )
    assert found.attrs["agrees"] is True
    pd.testing.assert_frame_equal(found, expected, atol=1e-9)


@pytest.mark.parametrize(
    ("chain", "profile"),
    [
        (hc.Chain(particles=61), STEP),
        (hc.Chain(particles=60, mass=1.001), STEP),
        (hc.Chain(particles=60, stiffness=1.001), STEP),
        (hc.Chain(particles=60, ends={"right": "fixed"}), STEP),
        (hc.Chain(particles=60, ends={"left": "absorbing"}), STEP),
        (hc.Chain(particles=60, ends="periodic"), hc.Rectangle(start=-30, width=10)),
        (CHAIN, hc.Step(width=10, temperature=1.001)),
    ],
)
def test_another_problem_is_refused(chain, profile):
    with pytest.raises(hc.InputError, match="continuum is another problem than exact"):
        hc.compare(hc.exact(chain, profile, 1), hc.continuum(CHAIN, STEP, 1))


def test_any_other_key_of_the_chain_makes_another_problem():
    chains = CHAIN, CHAIN.model_copy(update={"beta": 0.001})
    assert differences(*(Problem(chain=chain, profile=STEP, snapshots=1) for chain in chains))


def test_velocities_count_only_where_they_change_the_mean():
    normal = md(velocities=hc.Velocities(distribution="normal"))
    assert hc.compare(hc.exact(CHAIN, STEP, 10), normal).attrs["agrees"] is True
    ring = hc.Chain(particles=60, ends="periodic"), hc.Step(width=10, mirrored=True), 10
    mirrored = md(*ring, velocities=hc.Velocities(mirror="bond"))
    assert "continuum" in set(hc.compare(mirrored, hc.continuum(*ring))["method"])
    with pytest.raises(hc.InputError, match=r"differ in velocities\.mirror"):
        hc.compare(mirrored, hc.exact(*ring))


def test_results_are_compared_at_the_points_that_they_share():
    ours = md(snapshots=[3 * 0.1, 5], history=HISTORY, observables="flux")
    wider = HISTORY.model_copy(update={"until": 1, "sites": [0, 3, 4]})
    found = hc.compare(ours, hc.exact(CHAIN, STEP, [0.3, 7], history=wider))
    assert found.attrs["agrees"] is True
    views = found.query("metric == 'points'").groupby(["view", "at"])["value"].sum().to_dict()
    assert views == {("history", 0): 7, ("history", 3): 7, ("snapshot", 3 * 0.1): 60}
    with pytest.raises(hc.InputError, match="no snapshot or history in common"):
        hc.compare(ours, hc.exact(CHAIN, STEP, 7))


@pytest.mark.parametrize(
    ("one", "other", "method", "reference"),
    [
        (hc.continuum, hc.corrected, "continuum", "corrected"),
        (hc.continuum, hc.continuum, "continuum 2", "continuum"),
        (hc.exact, hc.exact, "exact 2", "exact"),
        (md, lambda *problem: md(*problem, seed=2), "md 2", "md"),
    ],
)
def test_any_two_methods_are_compared(one, other, method, reference):
    one, other = one(CHAIN, STEP, 10), other(CHAIN, STEP, 10)
    found = hc.compare(one, other)
    largest = found.query("metric == 'max_abs'")
    assert set(zip(largest.method, largest.reference, strict=True)) == {(method, reference)}
    assert largest.value.max() == abs(one.temperature - other.temperature).max()
    assert found.attrs["agrees"] is None


def test_every_md_is_checked():
    good, exact = md(), hc.exact(CHAIN, STEP, 10)
    bad = good.assign(temperature=1.3 * good.temperature)
    assert [hc.compare(good, other, exact).attrs["agrees"] for other in (good, bad)] == [
        True,
        False,
    ]


def test_an_index_or_another_order_changes_no_metric():
    ours, exact = md(), hc.exact(CHAIN, STEP, 10)
    for changed in ours.set_index("site"), ours.set_index(["time", "site"]), ours[::-1]:
        pd.testing.assert_frame_equal(hc.compare(changed, exact), hc.compare(ours, exact))
    for part in ours[:30], ours.drop(columns="stderr"), pd.concat([ours, ours]):
        with pytest.raises(hc.InputError, match="expected whole results"):
            hc.compare(part, exact)


def test_sweeps_are_compared_case_by_case(sweep):
    found = hc.compare(sweep["md"], sweep["exact"])
    assert found.attrs["agrees"] is True
    pd.testing.assert_frame_equal(found, sweep["metrics"], check_dtype=False)
    with pytest.raises(hc.InputError, match="no case in common"):
        hc.compare(sweep["md"].query("`chain.mass` == 1"), sweep["exact"].query("`chain.mass` > 1"))


def test_one_case_is_compared_with_a_single_result(sweep):
    exact = hc.exact(CHAIN, STEP, 10)
    assert hc.compare(one_case(sweep["md"]), exact).attrs["agrees"] is True
    with pytest.raises(hc.InputError, match="another problem"):
        hc.compare(one_case(sweep["md"], mass=2), exact)
    for many in sweep, sweep["md"]:
        with pytest.raises(hc.InputError, match="select the rows of one case"):
            hc.compare(many, exact)


def is_drawn(figure, table):
    """Whether a line has the first rows of each case. A plot leaves out the cold end."""
    lines = [list(line.get_ydata()[:8]) for axes in figure.axes for line in axes.lines]
    keys = [key for key in table if "." in key]
    cases = [rows for _, rows in table.groupby(keys)] if keys else [table]
    return all(rows["temperature"].tolist()[:8] in lines for rows in cases)


def test_every_frame_of_a_mix_is_drawn(sweep, tmp_path):
    theory, whole = hc.continuum(CHAIN, STEP, 10), sweep["md"]
    light, heavy = whole.query("`chain.mass` == 1"), whole.query("`chain.mass` == 4")
    other = hc.load("mine", run(tmp_path, "methods: [exact], sweep: {chain.ends: [free, fixed]}"))
    for frames in (
        [whole, theory],
        [light, heavy],
        [one_case(whole), theory, md()],
        [whole, sweep["exact"]],
        [other["exact"], whole, theory],
    ):
        figure = hc.plot(*frames)
        assert all(is_drawn(figure, frame) for frame in frames)
    figure = hc.plot(sweep, theory=theory, ends=other)
    assert all(is_drawn(figure, each) for each in (whole, sweep["exact"], theory, other["exact"]))
    names = [text.get_text() for text in figure.axes[0].get_legend().get_texts()]
    assert [name for name in names if name[0].isalpha()] == ["exact", "md", "theory", "ends exact"]
    assert is_drawn(hc.plot(mine=whole.set_index(["chain.mass", "site"])), whole)


def test_a_selection_of_rows_is_drawn(tmp_path):
    times = [2, 4, 6, 8, 10, 12, 14]
    single = hc.exact(CHAIN, STEP, times, history=HISTORY)
    keys = f"methods: [exact], snapshots: {times}, sweep: {{chain.mass: [1, 2]}}"
    for table in single, hc.load("mine", run(tmp_path, keys))["exact"]:
        for chosen in "time == 4", "time == 4 and site > 45":
            assert is_drawn(hc.plot(table.query(chosen)), table.query(chosen))
    history = single.query("site == 3 and time < 1")
    assert is_drawn(hc.plot(history, other=single.query("time == 4")), history)
    assert is_drawn(hc.plot(md()[["time", "site", "temperature"]]), md())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table[:0], "md has no rows"),
        (lambda table: table.drop(columns="site"), "md needs its column of numbers 'site'"),
        (lambda table: table.drop(columns="chain.mass"), "needs its column 'chain.mass'"),
        (lambda table: table.replace({"chain.mass": {4: 5}}), "of no case of this sweep"),
        (lambda table: table.astype({"chain.mass": str}), "of no case of this sweep"),
        (lambda table: table.assign(time=3), "no row of its snapshots"),
        (lambda table: {"md": table["temperature"]}, "expected a result of hookechain"),
    ],
)
def test_a_frame_that_cannot_be_drawn_is_refused(sweep, change, message):
    with pytest.raises(hc.InputError, match=message):
        hc.plot(change(sweep["md"]))


def test_a_table_of_metrics_is_not_passed_over(sweep):
    with pytest.raises(hc.InputError, match="'metrics' cannot be drawn"):
        hc.plot(sweep["md"], md(), sweep["metrics"])


def test_a_frame_that_gets_no_panel_is_refused(sweep, monkeypatch):
    monkeypatch.setattr("hookechain.pages.overlay._MOST_PANELS", 1)
    narrow, wide = (sweep["md"].query(f"`profile.width` == {width}") for width in (10, 20))
    with pytest.raises(hc.InputError, match="wide would be in none of the 1 panels"):
        hc.plot(narrow=narrow, wide=wide)


def labels(figure):
    return " ".join(a.get_title() + a.get_xlabel() + a.get_ylabel() for a in figure.axes)


def test_the_papers_units_are_for_the_papers_chain(sweep):
    assert r"$\omega_e t = 10$" in labels(hc.plot(sweep["md"].query("`chain.mass` == 1")))
    stiff = hc.exact(hc.Chain(particles=60, stiffness=4), STEP, 10, history=HISTORY)
    for figure in (
        hc.plot(sweep),
        hc.plot(stiff),
        hc.plot(stiff=stiff, plain=hc.exact(CHAIN, STEP, 10)),
    ):
        assert "$t = 10$" in labels(figure)
        assert "omega_e" not in labels(figure)
        assert "v_s" not in labels(figure)
