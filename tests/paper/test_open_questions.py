"""The studies, at a small size, and each finding against wrong data."""

import pytest
from project import Project

from hookechain.paper.studies.register import FINDINGS
from hookechain.paper.verdict import Data
from hookechain.store import parquet

pytestmark = [pytest.mark.studies, pytest.mark.xdist_group("studies")]
SIZES = "realizations=4000", "open_questions={betas: [8], times: [100, 200], realizations: 2500}"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("studies"))
    output = project.run("open_questions", "--cores", "2", "--config", *SIZES)
    assert f"Report: {project.path / 'results/open_questions/report.html'}" in output
    return project.path / "results/open_questions"


@pytest.fixture
def tables(folder):
    return {file.stem: parquet.read_frame(file) for file in folder.glob("*.parquet")}


def test_the_findings(folder, tables):
    assert (folder / "report.html").read_text().count("<img") == 8
    assert tables["findings"].verdict.tolist() == ["holds"] * 8
    assert tables["findings"].value[2] == pytest.approx(1, abs=0.05)  # the Kapitza limit is linear


def test_the_released_streams_are_kept(folder):
    files = folder.parent.glob("experiments/study-[kn]*/cases/*/md.parquet")
    assert {parquet.read_frame(file).attrs["settings"]["name"] for file in files} == {
        *(f"study-kapitza-{ratio}" for ratio in (1, 0.1, 0.01, 0.001, 0.0001)),
        *(f"study-nonlinearity-{beta}" for beta in (0.0, 8.0)),
    }


@pytest.mark.parametrize(
    ("number", "table", "wrong", "verdict"),
    [
        (1, "corrected", {"corrected": lambda t: t.eq16}, "fails"),
        (1, "corrected", {"eq16": lambda t: t.corrected}, "fails"),
        (2, "decay", {"deviation": 0.05}, "fails"),
        (3, "kapitza", {"distance": 0.01}, "fails"),
        (3, "kapitza", {"md_score": 9.0}, "fails"),
        (3, "kapitza", {"md_blinded": True}, "inconclusive"),
        (4, "width", {"depth": lambda t: t.harmonic_depth}, "fails"),
        (4, "width", {"depth": lambda t: t.stretch / 100, "stderr": 0.001}, "fails"),
        (4, "width", {"harmonic_depth": lambda t: 16 / t.stretch}, "fails"),
        (4, "width", {"stderr": 0.2}, "inconclusive"),
        (5, "nonlinearity", {"depth": lambda t: t.depth - t.beta * t.time / 800}, "fails"),
        (5, "nonlinearity", {"depth": lambda t: t.depth + t.beta * t.time / 800}, "holds"),
        (5, "nonlinearity", {"harmonic_depth": 2.0}, "fails"),
        (5, "nonlinearity", {"stderr": 0.2}, "inconclusive"),
        (6, "standing_wave", {"corrected": lambda t: t.eq16}, "fails"),
        (6, "standing_wave", {"eq16": lambda t: t.corrected}, "fails"),
        (7, "junction", {"formula": lambda t: 1.1 * t.formula}, "fails"),
        (7, "junction", {"first_order": lambda t: 1.1 * t.first_order}, "fails"),
        (8, "survival", {"corrected": lambda t: t.eq16}, "fails"),
        (8, "survival", {"eq16": lambda t: t.corrected}, "fails"),
    ],
)
def test_a_finding_follows_its_data(tables, number, table, wrong, verdict):
    tables[table] = tables[table].assign(**wrong)
    expected = [verdict if other == number else "holds" for other in range(1, 9)]
    assert FINDINGS.judge(Data(tables, {})).verdict.tolist() == expected
