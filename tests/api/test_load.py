"""`load` gives the tables of one config, whatever earlier ones have left in the folder."""

import os
import shutil
import warnings

import pandas as pd
import pytest
from stored_tables import run

import hookechain as hc
from hookechain.analysis import sweeps
from hookechain.api import stored as api
from hookechain.store import parquet

WIDTHS = "sweep: {profile.width: [4, 8]}"
EXACT = "methods: [exact]"
HOTTER = "methods: [continuum], profile: {shape: step, width: 10, temperature: 5}"
FIRST, SECOND = 1e9, 1e9 + 60


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (EXACT, HOTTER),
        (f"{EXACT}, {WIDTHS}", f"{HOTTER}, {WIDTHS}"),
        (EXACT, f"methods: [continuum], {WIDTHS}"),
        (f"{EXACT}, {WIDTHS}", "methods: [continuum]"),
        (f"{EXACT}, {WIDTHS}", "methods: [continuum], sweep: {profile.width: [4, 6]}"),
        (f"{EXACT}, {WIDTHS}", "methods: [continuum], sweep: {chain.mass: [4, 8]}"),
    ],
)
@pytest.mark.parametrize("date", [FIRST, SECOND + 0.1], ids=["in place", "copied"])
def test_a_table_of_an_earlier_config_is_left_out(first, second, date, tmp_path):
    run(tmp_path, first, date)
    run(tmp_path, second, SECOND)
    with pytest.warns(hc.InputWarning, match="mine: left out exact.parquet, of another config"):
        assert list(hc.load("mine", tmp_path)) == ["continuum", "metrics"]
    assert (tmp_path / "experiments/mine/exact.parquet").exists()


@pytest.mark.parametrize("sweep", ["", WIDTHS])
def test_a_table_of_the_same_problem_stays(sweep, tmp_path):
    run(tmp_path, f"{EXACT}, {sweep}", FIRST)
    run(tmp_path, f"methods: [continuum], {sweep}", SECOND)
    with warnings.catch_warnings(action="error"):
        assert list(hc.load("mine", tmp_path)) == ["continuum", "exact", "metrics"]


def test_after_a_run_of_one_table_that_table_is_the_newest(tmp_path):
    run(tmp_path, EXACT, FIRST)
    made = run(tmp_path / "other", HOTTER) / "experiments/mine/continuum.parquet"
    os.utime(shutil.copy(made, tmp_path / "experiments/mine"), (SECOND, SECOND))
    with pytest.warns(hc.InputWarning, match="left out exact.parquet, metrics.parquet"):
        assert list(hc.load("mine", tmp_path)) == ["continuum"]


@pytest.mark.parametrize(
    ("audit", "kept"), [({"seed": 2}, False), ({"name": "b"}, False), ({"realizations": 9}, True)]
)
def test_an_audit_must_be_of_the_same_random_numbers(audit, kept, tmp_path):
    folder, settings = tmp_path / "experiments/mine", {"seed": 1, "name": "a", "realizations": 99}
    parquet.write(folder / "audit.parquet", {"a": [1]}, {"settings": settings | audit})
    os.utime(folder / "audit.parquet", (FIRST, FIRST))
    parquet.write(folder / "md.parquet", {"a": [1]}, {"settings": settings | {"engine": "auto"}})
    with warnings.catch_warnings(action="ignore"):
        assert ("audit" in hc.load("mine", tmp_path)) == kept


def test_a_sweep_of_an_earlier_release_is_judged_by_its_cases_own_files(tmp_path):
    run(tmp_path, f"{EXACT}, {WIDTHS}")
    run(tmp_path, f"{HOTTER}, {WIDTHS}")
    for file in sorted(tmp_path.glob("experiments/mine/*.parquet")):
        table = parquet.read_frame(file)
        del table.attrs["case_metadata"]
        parquet.write(file, table, table.attrs)
    with pytest.warns(hc.InputWarning, match="left out exact.parquet"):
        hc.load("mine", tmp_path)
    shutil.rmtree(tmp_path / "experiments/mine/cases")
    assert list(hc.load("mine", tmp_path)) == ["continuum", "exact", "metrics"]


def test_the_largest_seed_keeps_its_digits(tmp_path):
    run(tmp_path, EXACT, sweep={"seed": [1, 2**64 - 1]})
    assert set(hc.load("mine", tmp_path)["exact"]["seed"]) == {1, 2**64 - 1}


def test_results_may_be_under_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    run(tmp_path / "work", EXACT)
    parquet.write(tmp_path / "work/claims.parquet", {"id": [7]}, {})
    assert len(api.load("mine", "~/work")["exact"]) == 60
    assert api.load_claims("~/work").id.tolist() == [7]


def test_a_swept_keys_column_holds_the_values_that_were_used(tmp_path):
    seeds = [1760000000000000001, 1760000000000000002]
    cases = [{"chain.mass.uniform": [0.5, 1.5], "chain.mass.seed": seed} for seed in seeds]
    run(tmp_path, EXACT, sweep=[*cases, {"chain.friction": 0.1}])
    table = hc.load("mine", tmp_path)["exact"]
    assert table["chain.mass.seed"].dropna().unique().tolist() == seeds
    assert table.groupby("chain.friction").size().to_dict() == {0: 120, 0.1: 60}
    assert len(sweeps.split(table)) == 3
    assert table.copy().attrs["settings"]["cases"] is table.attrs["settings"]["cases"]


def test_a_long_list_that_all_cases_share_is_stored_once():
    cases = [{"settings": {"mass": [1.5] * 5000, "seed": seed}} for seed in range(20)]
    table = pd.DataFrame()
    table.attrs = sweeps.packed_metadata(cases)
    assert len(str(table.attrs)) < 2 * len(str(cases[0]))
    table.attrs["settings"] = {"cases": [{"name": seed} for seed in range(20)]}
    assert list(sweeps.metadata_of_cases(table).values()) == cases
