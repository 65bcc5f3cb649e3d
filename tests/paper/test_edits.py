"""A referee edits the paper's parameters. No figure, caption or claim may then mislead."""

import re

import pytest
from project import ROOT, plan

import hookechain as hc
from hookechain.config.config_files import load_config
from hookechain.config.plan import Plan
from hookechain.paper import settings as paper
from hookechain.paper.figures.captions import FIGURES
from hookechain.paper.figures.plan import caption, drawn_from


def with_our_caption(planned):
    return {n for n in planned.figures if caption(n, planned.of_figures) == FIGURES[n]}


def test_the_config_states_the_rectangle_once(tmp_path):
    text = (ROOT / "config.yaml").read_text()
    assert text.count("start: 25") == 1
    (tmp_path / "config.yaml").write_text(text.replace("start: 25", "start: 40"))
    planned = Plan(load_config(tmp_path / "config.yaml", {}))
    assert drawn_from(8, planned.of_figures) == ["mirrored_velocities", "rectangle"]
    assert not any("Fig. 8" in note for note in planned.notes())
    assert with_our_caption(planned) == {1, 2, 5, 6}


@pytest.mark.parametrize(
    ("edit", "changed", "is_overlaid"),
    [
        ("rectangle: {}", set(), True),
        ("rectangle: {realizations: 5000, time_step: 0.02, seed: 3}", set(), True),
        ("rectangle: {chain: {particles: 900}, snapshots: [20, 60, 100, 150]}", set(), True),
        ("rectangle: {profile: {start: 40}}", {3, 4, 8}, False),
        ("rectangle: {profile: {width: 30}}", {3, 4, 8}, False),
        ("rectangle: {profile: {temperature: 2}}", {3, 4, 8}, False),
        ("rectangle: {chain: {particles: 120}}", {3, 4, 8}, False),
        ("rectangle: {chain: {ends: fixed}}", {3, 4, 8}, False),
        ("rectangle: {chain: {stiffness: 2}}", {3, 4, 8}, False),
        ("rectangle: {chain: {beta: 1}}", {3, 4, 8}, False),
        ("rectangle: {snapshots: [20, 60]}", {3, 8}, False),
        ("rectangle: {history: {sites: [5]}}", {4}, True),
        ("step: {profile: {width: 30}}", {5, 6}, True),
        ("step: {history: {every: 2}}", {6}, True),
        ("step: {methods: [md, exact]}", {5, 6}, True),
        ("double_rectangle: {velocities: {mirror: bond}}", {7}, True),
        ("mirrored_velocities: {velocities: {mirror: site}}", {8}, False),
        ("mirrored_velocities: {profile: {start: 40}}", {8}, False),
        ("mirrored_velocities: {chain: {particles: 200}}", {8}, False),
    ],
)
def test_an_edit_takes_our_caption_from_the_figures_that_it_changes(edit, changed, is_overlaid):
    planned = plan(f"experiments: {{{edit}}}")
    assert with_our_caption(planned) == set(range(1, 9)) - changed
    assert not any(caption(n, planned.of_figures).claims for n in changed)
    assert ("rectangle" in drawn_from(8, planned.of_figures)) == is_overlaid
    assert (
        any("Warning: Fig. 8 does not compare" in note for note in planned.notes()) != is_overlaid
    )


@pytest.mark.parametrize(
    ("snapshots", "shown"),
    [
        ((20, 60, 100, 150), [20, 100]),
        ((10, 20, 60), [20, 60]),
        ((10, 100, 150), [10, 100]),
        ((100, 150), [100, 150]),
        ((5, 50, 70), [5, 70]),
        ((7,), [7]),
    ],
)
def test_a_figure_keeps_the_papers_times(snapshots, shown):
    assert paper.times_shown(snapshots) == shown


@pytest.mark.pipeline
def test_the_report_of_an_edited_run(paper_run, tmp_path):
    project = paper_run.copy(tmp_path)
    edit = "experiments={rectangle: {profile: {start: 40}, realizations: 2000}}"
    assert "Fig. 8 does not compare" in project.run("--cores", "2", "--config", edit)
    page = (project.path / "results/report.html").read_text()
    top = page.partition("The main result")[0]
    assert "<td>rectangle.profile.start</td><td>40</td><td>25</td>" in top
    assert "2,000 realizations where the paper has 100,000" in top
    assert 'id="jump-in-time"' in page
    assert "the discrete solution jumps and the continuum one is flat" not in page
    assert re.search("Claim 6, from the paper&#39;s own parameters", page)
    assert hc.load_claims(project.path / "results").set_index("id").verdict[4] == "inconclusive"

    plots = project.table("../evidence", "claim_plots").query("id == 4")
    arrivals = plots[plots.y > 0.1].groupby("label").x.min()
    assert arrivals["rectangle, this run's"] - arrivals["rectangle, the paper's"] == pytest.approx(
        40 - 25, abs=2
    )
