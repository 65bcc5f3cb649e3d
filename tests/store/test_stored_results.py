"""Results that users have stored must keep opening. data/format1 is never rewritten."""

import pytest
from project import ROOT

import hookechain as hc
from hookechain.store import parquet

FORMAT_1 = ROOT / "tests" / "data" / "format1"


def test_format_1_opens():
    tables = hc.load("zero", FORMAT_1)
    assert tables.keys() == {"md", "exact", "continuum", "corrected", "metrics"}
    assert tables["exact"].temperature.tolist() == [1, 0]
    assert tables["md"].attrs["settings"]["realizations"] == 400
    assert hc.load_claims(FORMAT_1).id.tolist() == list(range(1, 13))


def test_format_1_can_be_compared_and_drawn():
    tables = hc.load("zero", FORMAT_1)
    assert hc.compare(tables).attrs["agrees"]
    assert hc.plot(tables).axes


def test_a_newer_format_is_refused(tmp_path):
    parquet.write(
        tmp_path / "claims.parquet", {"id": [1]}, {"format_version": parquet.FORMAT_VERSION + 1}
    )
    with pytest.raises(hc.RunError, match="upgrade hookechain"):
        hc.load_claims(tmp_path)
