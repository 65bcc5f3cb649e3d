"""A table gives the numbers that were written, or a refusal. It never gives others."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from project import plan

import hookechain as hc
from hookechain.inputs import table_file
from hookechain.inputs.yaml_file import parse_yaml

TITLES = [
    "position and temperature",
    "temperature and position",
    "Temperature vs position",
    "temperature against position for run 3",
    "site and temperature",
    "Temperature at each site",
    "Profile of the sample",
    "my data",
]
POSITIONS = "position", "Position (nm)", "site", "x", "Coord1", "z"
TEMPERATURES = "temperature", "Temperature (K)", "T", "temp", "Tkin"


def one_of(rng, choices):
    return choices[rng.integers(len(choices))]


def written(rng):
    """A file's text, and its rows. They are None if it holds two blocks."""
    count = rng.integers(3, 8)
    x, heat = np.cumsum(rng.integers(1, 9, count)) + 0.5, rng.integers(1, 99, count) / 8
    columns = [(one_of(rng, POSITIONS), x), (one_of(rng, TEMPERATURES), heat)]
    columns += [(name, rng.random(count).round(2)) for name in ("stderr", "flux")][
        : rng.integers(3)
    ]
    has_header = rng.random() < 0.7
    if has_header:  # with none, the position must come first
        columns = [columns[index] for index in rng.permutation(len(columns))]
    separator = one_of(rng, [",", ";", "\t", " ", "  "])
    head = []
    if rng.random() < 0.5:
        head.append(one_of(rng, ["", "# "]) + one_of(rng, TITLES))
    if has_header:
        gaps = [separator * (1 + (separator == "\t" and rng.random() < 0.2)) for _ in columns]
        names = "".join(name + gap for (name, _), gap in zip(columns, gaps, strict=True))
        head.append(one_of(rng, ["", "# "]) + names.rstrip(separator))

    def block(shift):
        rows = zip(*(values + shift * (values is x) for _, values in columns), strict=True)
        return [separator.join(f"{value:g}" for value in row) for row in rows]

    if rng.random() < 0.15:
        between = one_of(rng, [[""], ["# step 2000"], head or ["&"]])
        return "\n".join([*head, *block(0), *between, *block(0.25)]), None
    return "\n".join([*head, *block(0)]), tuple(zip(x, heat, strict=True))


def test_a_random_file_gives_its_own_numbers_or_a_refusal(tmp_path):
    rng, file, outcomes = np.random.default_rng(1), tmp_path / "t.dat", []
    for _ in range(3000):
        text, rows = written(rng)
        file.write_text(text)
        try:
            found = hc.Table(file=file).rows
        except hc.InputError:
            found = None
        assert found in (rows, None), text
        outcomes.append(found is not None)
    assert 0.2 < np.mean(outcomes) < 0.8


def heat(file, text=None, **keys):
    if text:
        file.write_text(text)
    return hc.exact(hc.Chain(particles=100), hc.Table(file=file, **keys), 0).temperature


@pytest.mark.parametrize(
    ("text", "peak", "site"),
    [
        ("position\t\ttemperature\tstderr\n10\t0\t0\n40\t1\t0.02\n70\t0.5\t0.01\n", 1, 40),
        ("# position and temperature\n10 0.5 0.01\n20 1 0.02\n30 0.25 0.01\n", 1, 20),
        ("# Temperature vs position\n10 0.5\n20 9\n30 4\n", 9, 20),
        ("# Tkin x\n0.5 10\n2 20\n0.25 30\n", 2, 20),
        ("0,1\n30,0\n40,2\n50,0\n", 2, 40),
    ],
)
def test_a_doubt_is_refused_with_columns_that_work_when_pasted(text, peak, site, tmp_path):
    with pytest.raises(hc.InputError, match="columns: ") as caught:
        heat(tmp_path / "t", text)
    offered = parse_yaml(re.search(r"columns: (\[.*?\])", str(caught.value))[1], "")
    found = heat(tmp_path / "t", columns=offered)
    assert (found.max(), found.idxmax()) == (pytest.approx(peak), site)
    assert found[0] < 1e-12


def test_a_parquet_files_index_counts(tmp_path):
    frame = pd.DataFrame({"site": [2, 3, 4, 5], "x": [11, 17, 22, 27], "temperature": [1, 2, 3, 1]})
    frame.set_index("site").to_parquet(tmp_path / "t")
    assert heat(tmp_path / "t")[2:6].tolist() == pytest.approx([1, 2, 3, 1])


def test_a_workbooks_formulas_must_have_been_computed(tmp_path):
    book = openpyxl.Workbook()
    for row in ["position", "temperature"], [0, 2], [1, 1], ["=A3+1", "=B3*0.75"]:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(hc.InputError, match="never computed"):
        heat(tmp_path / "t.xlsx")


def test_a_row_with_no_value_is_left_out(tmp_path):
    bins = "# Timestep Number-of-chunks Total-count\n# Chunk Coord1 Ncount temp\n5000 3 160\n"
    bins += "1 0 80 1.5\n2 2 0 0\n3 4 80 1.5\n"
    for columns in ["Coord1", "temp"], [2, 4]:
        assert heat(tmp_path / "t", bins, columns=columns).sum() == pytest.approx(7.5)
    curves = "X,Y,X,Y\n1,0,0.5,0.3\n5,1,6.5,0.6\n9,0,12.2,0.3\n,,15.1,0.05\n"
    assert heat(tmp_path / "t", curves, columns=[1, 2]).sum() == pytest.approx(4)


def test_blocks_that_only_a_column_of_times_tells_apart_are_refused(tmp_path):
    with pytest.raises(hc.InputError, match="line 4: a second block"):
        heat(tmp_path / "t", "time,position,temperature\n1,0,2\n1,4,2\n2,0.5,1\n2,4.5,1\n")


def test_positions_are_counted_in_particles(tmp_path):
    file = tmp_path / "t"
    assert heat(file, "3.0000000000000004,1\n5,1\n6.999999999999999,1\n").sum() == pytest.approx(5)
    metres = "".join(
        f"{x:.2f} {300 + 50 * np.sin(np.pi * x):.3f}\n" for x in np.linspace(0, 1, 101)
    )
    with pytest.raises(hc.InputError, match="`spacing`"):
        heat(file, metres)
    found = heat(file, spacing=0.02)
    assert (found[[0, 25, 50, 51]].round(9).tolist()) == [300, 350, 300, 0]
    with pytest.raises(hc.InputError, match="only 7% of its heat"):
        heat(file, "10,0.01\n20.2,0.01\n20.5,9\n20.8,0.01\n30,0.01\n")


def test_spacing_holds_in_every_method_and_for_a_source():
    chain, rows = hc.Chain(particles=120), [(10, 0), (40, 1), (70, 0)]
    wide = hc.Table(rows=[(x / 4, value) for x, value in rows], spacing=0.25)
    for method in hc.exact, hc.continuum, hc.corrected:
        for key in "profile", "source":
            one, other = (
                method(chain, snapshots=9, **{key: t}) for t in (wide, hc.Table(rows=rows))
            )
            assert one.equals(other)
            assert hc.compare(one, other).value.notna().all()


def test_a_sweep_reads_each_file_once(tmp_path):
    files = [str(tmp_path / name) for name in "abc"]
    for height, file in enumerate(files, 1):
        (tmp_path / file).write_text(f"2 {height}\n5 1\n")
    sweep = f"{{chain.particles: [20, 21, 22, 23], profile.file: {files}}}"
    before = table_file._parsed.cache_info().misses
    plan(f"experiments: {{a: {{profile: {{shape: table}}, snapshots: 1, sweep: {sweep}}}}}")
    assert table_file._parsed.cache_info().misses - before == 3


@pytest.mark.parametrize("text", ["[500, 1,000, 1,500]", "[1,000]", "[20, 1,500]"])
def test_a_comma_between_thousands_is_refused(text):
    with pytest.raises(hc.InputError, match="line 1: the comma makes two numbers of 1,"):
        parse_yaml(f"snapshots: {text}", "m.yaml")
    assert parse_yaml("[1,100,200]", "m.yaml") == [1, 100, 200]
