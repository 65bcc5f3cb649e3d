"""Each claim fails on wrong data, and is inconclusive where the config does not reach it."""

import numpy as np
import pytest

from hookechain import Chain, Rectangle, paper
from hookechain.analysis.claims import CLAIMS
from hookechain.analysis.verdict import Data
from hookechain.pipeline import store


@pytest.fixture
def data(paper_run):
    results = paper_run.path / "results"
    files = *results.glob("experiments/*/*.parquet"), *results.glob("evidence/*.parquet")
    tables = {f"{file.parent.name}/{file.stem}": store.read_frame(file) for file in files}
    return Data(tables, dict(paper.EXPERIMENTS))


def verdicts(data):
    return CLAIMS.judge(data).set_index("id").verdict


WRONG = [
    *(
        (1, f"{name}/md", "temperature", lambda t: 1.03 * t.temperature)
        for name in paper.EXPERIMENTS
    ),
    (2, "evidence/propagator", "bessel", lambda t: t.bessel + 1e-9),
    (2, "evidence/propagator", "modes", lambda t: -t.modes),
    (2, "evidence/propagator", "pipeline_square", lambda t: t.pipeline_square.where(t.site != 3)),
    (3, "evidence/stretch", "far_relative_l2", lambda t: 0.05),
    (3, "evidence/stretch", "far_relative_l2", lambda t: 0.5 / t.stretch),
    (4, "evidence/stretch", "boundary_gap", lambda t: t.boundary_gap / t.stretch),
    (4, "rectangle/exact", "temperature", lambda t: t.temperature.where(t.site > 9, 0.19)),
    (5, "evidence/boundary", "closed_form", lambda t: t.closed_form / 2),
    (6, "evidence/decay", "discrete", lambda t: t.continuum),
    (6, "evidence/decay", "continuum", lambda t: t.continuum / np.sqrt(t.time)),
    (7, "evidence/scaling", "inverted", lambda t: 2 * t.inverted),
    (8, "evidence/narrowing", "relative_error", lambda t: t.relative_error + 0.5),
    (8, "evidence/pulse", "temperature", lambda t: np.exp(-((t.x - 10) ** 2))),
    (9, "double_rectangle/continuum", "temperature", lambda t: t.temperature + 1e-8),
    (9, "evidence/quadrature", "temperature", lambda t: t.temperature + 1e-8),
    (10, "double_rectangle/exact", "temperature", lambda t: t.temperature - 0.08 * (t.site == 0)),
    (11, "mirrored_velocities/md", "temperature", lambda t: t.temperature.where(t.site != 0, 0.19)),
    (11, "evidence/mirrors", "bond_mirror", lambda t: t.site_mirror),
    (11, "evidence/mirrors", "site_mirror", lambda t: t.free),
    (12, "evidence/ripple", "site", lambda t: 0.9 * t.site),
    (12, "evidence/ripple", "height", lambda t: 1e-4),
]


@pytest.mark.parametrize(("claim", "table", "column", "wrong"), WRONG)
def test_wrong_data_fails(data, claim, table, column, wrong):
    data.tables[table][column] = wrong(data.tables[table])
    assert verdicts(data)[claim] == "fails"


def test_remark_2_would_need_no_correction_if_it_held_as_printed(data):
    data.tables["evidence/scaling"]["as_printed"] = data.tables["evidence/scaling"].wide
    assert verdicts(data)[7] == "holds"


@pytest.mark.parametrize(
    "change",
    [
        {"snapshots": (20.0,)},
        {"chain": Chain(particles=150)},
        {"profile": Rectangle(start=300, width=50)},
    ],
)
def test_a_config_out_of_the_regime_is_inconclusive(data, change):
    data.problems["rectangle"] = data.problems["rectangle"].model_copy(update=change)
    assert set(verdicts(data)[[4, 9, 11]]) == {"inconclusive"}


def test_a_missing_experiment_is_inconclusive(data):
    tables = {name: t for name, t in data.tables.items() if not name.startswith("step/")}
    found = verdicts(Data(tables, data.problems))
    assert found.index[found == "inconclusive"].tolist() == [1, 4]
