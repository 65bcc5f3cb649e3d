"""Profiles as arrays, functions, frames and series."""

import numpy as np
import pandas as pd
import pyarrow
import pytest

import hookechain as hc
from hookechain.api.python_profile import read_profile

CHAIN, RAMP = hc.Chain(particles=80), hc.Table(rows=[(10, 0), (30, 1), (50, 0)])
VALUES = np.interp(np.arange(80), [10, 30, 50], [0, 1, 0])
TABLE = pd.DataFrame({"position": [10, 30, 50], "temperature": [0, 1, 0]})


def shifted(x):
    x -= 30
    return np.maximum(1 - abs(x) / 20, 0)


@pytest.mark.parametrize(
    "profile",
    [
        VALUES,
        VALUES.tolist(),
        pd.Series(VALUES),
        pd.Series([0, 1, 0], index=[10, 30, 50]),
        lambda x: np.maximum(1 - abs(x - 30) / 20, 0),
        lambda x: 1 - abs(x - 30) / 20 if 10 < x < 50 else 0,
        pd.DataFrame({"T": [0, 1, 0], "note": list("abc"), "Position": [10, 30, 50]}),
        pd.DataFrame({"site": [10, 30, 50], "temperature": [0, 1, 0]}).set_index("site"),
        TABLE.set_index("position", drop=False),
        TABLE.set_index("position")["temperature"],
        TABLE.assign(t=7.0, note=['# a "quote', None, "\n"])[["note", "t", *TABLE]],
        pd.DataFrame({"x": [10, 30, 50], "t": 7.0, "temperature (K)": [0, 1, 0]}),
        pd.DataFrame({"x": [10, 30, 50], "t": 7.0, "T": [0, 1, 0]}),
        pd.DataFrame({"temp [K]": [0, 1, 0], "Position (a)": [10, 30, 50]}),
        pd.DataFrame({"site": [10, 30, 50], "temperature": [False, True, False]}),
        TABLE.assign(temperature=[-2e-16, 1, 0]),
        hc.Table(rows=[(10, -2e-16), (30, 1), (50, 0)]),
        np.where(VALUES, VALUES, -2e-16),
        np.ma.masked_invalid(VALUES),
        shifted,
        lambda x: np.max([1 - abs(x - 30) / 20, 0 * x]),
        lambda n: VALUES[n],
        VALUES.tolist().__getitem__,
    ],
)
@pytest.mark.filterwarnings("error:profile")
def test_a_profile_in_any_form_is_the_same_heat(profile):
    for method in hc.exact, hc.continuum:
        found, expected = (method(CHAIN, heat, [0, 9]).temperature for heat in (profile, RAMP))
        np.testing.assert_allclose(found, expected, atol=1e-12)


def test_a_function_is_called_at_a_rings_own_numbers():
    found = hc.exact(hc.Chain(particles=20, ends="periodic"), lambda x: x == -3, 0)
    assert found.site[found.temperature > 0.5].tolist() == [-3]


@pytest.mark.parametrize(
    ("profile", "message"),
    [
        (VALUES[1:], "each of the 80 particles"),
        (-VALUES, "particle 11 has the temperature -0.05"),
        (lambda x: np.where(x == 4, np.nan, 1), "particle 4 has the temperature nan"),
        (pd.DataFrame({"a": [1], "b": [1]}), "'position' and 'temperature'"),
        (np.zeros(80), "profile"),
        (np.where(VALUES, VALUES, -1e-9), "particle 0 has the temperature -1e-09"),
        (np.ma.masked_equal(VALUES, 1), "particle 30 is masked"),
        (list(np.ma.masked_equal(VALUES, 1)), "particle 30 is masked"),
        (lambda x: np.ma.sqrt(40 - x), "particle 41 is masked"),
        (lambda n: VALUES[:9][n], "failed at x = 9 with IndexError"),
        (lambda x: VALUES[:9], "gave 9 values at x = 0"),
        ([[1, 2], [3]], "lists of different lengths"),
        (pd.DataFrame({"x": [1, 2], "t": 7.0, "u": [1, 0]}), "'position' and 'temperature'"),
        (pd.DataFrame({"time": [1, 2], "temperature": 1}), "'position' and 'temperature'"),
        (TABLE.assign(Temperature=2).rename(columns=str.upper), "one column each"),
        (TABLE.assign(temperature=[0, None, 1]), "the frame, row 2: the temperature 'nan'"),
        (TABLE.astype(object).where(TABLE.position > 10, "-", axis=0), "row 1: the position '-'"),
        (TABLE[:0], "two positions or more, found 0"),
    ],
)
def test_a_wrong_profile_is_refused(profile, message):
    with pytest.raises(hc.InputError, match=message):
        hc.exact(CHAIN, profile, 1)


def test_a_named_index_holds_positions_on_a_ring_too():
    heat = pd.Series(np.arange(20) == 3).rename_axis("site")
    found = hc.exact(hc.Chain(particles=20, ends="periodic"), heat, 0)
    assert found.site[found.temperature > 0.5].tolist() == [3]


def test_single_precision_has_its_own_rounding():
    values = np.sin(np.pi * np.arange(21, dtype=np.float32) / 20).astype(np.float32)
    assert values[20] < -1e-8
    assert read_profile(hc.Chain(particles=21), values).heated() == range(1, 20)


@pytest.mark.parametrize(
    "series", [TABLE["temperature"], TABLE[1:]["temperature"], pd.Series([0, 1, 0])]
)
def test_an_index_that_may_be_row_numbers_is_refused(series):
    with pytest.raises(hc.InputError, match="only row numbers"):
        hc.exact(CHAIN, series, 0)
    start = hc.exact(CHAIN, series.rename_axis("position"), 0)
    assert start.site[start.temperature > 0.5].tolist() == [1]


@pytest.mark.parametrize(
    "header",
    ["position (a),temperature (K)", "x,T", "z [nm],kT", "n,t", "t,x", "a,b", "time,temperature"],
)
@pytest.mark.parametrize("rows", ["5,0\n9,1.5\n", "5,1\n5,2\n", "5,-1\n9,1\n", "5,\n9,1\n"])
def test_a_frame_is_read_like_its_file(header, rows, tmp_path):
    def outcome(read):
        try:
            return read().rows
        except hc.InputError:
            return "refused"

    file = tmp_path / "t.csv"
    file.write_text(f"{header}\n{rows}")
    of_frame = outcome(lambda: read_profile(CHAIN, pd.read_csv(file)))
    assert of_frame == outcome(lambda: hc.Table(file=file))


def test_a_message_names_the_argument():
    with pytest.raises(hc.InputError, match=r"^source: particle 11 has"):
        read_profile(CHAIN, -VALUES, "source")


def test_a_file_may_be_under_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    TABLE.to_csv(tmp_path / "x.csv", index=False)
    assert hc.Table(file="~/x.csv").rows == RAMP.rows


POWERS = pd.DataFrame({"site": [2, 5, 8], "temperature": 5.0, "power": [0.0, 1, 0]})


def energy_of(source):
    found = hc.exact(hc.Chain(particles=40), source=source, snapshots=1, observables="energy")
    return found.energy.sum()


@pytest.mark.parametrize(
    ("columns", "energy"),
    [(["site", "temperature", "power"], 3), (["site", "power"], 3), (["site", "temperature"], 35)],
)
def test_a_source_reads_its_power_from_a_frame_or_a_file(columns, energy, tmp_path):
    POWERS[columns].to_csv(file := tmp_path / "heat.csv", index=False)
    POWERS[columns].to_parquet(tmp_path / "heat.parquet")
    sources = [POWERS[columns], pyarrow.Table.from_pandas(POWERS[columns])]
    sources += [{"shape": "table", "file": str(each)} for each in tmp_path.iterdir()]
    if "temperature" in columns:
        sources.append(hc.Source(shape=hc.Table(file=str(file))))
    assert [energy_of(source) for source in sources] == pytest.approx([energy] * len(sources))


def test_a_sources_messages_speak_of_power(tmp_path):
    (file := tmp_path / "heat.csv").write_text("site,power\n1,2\n3,much\n")
    rows = {"shape": "table", "rows": [(1, 1), (2, -1)]}
    for source in (
        POWERS.assign(power=-1),
        -np.ones(40),
        rows,
        {"shape": "table", "file": str(file)},
    ):
        with pytest.raises(hc.InputError, match="the power"):
            energy_of(source)
