import io
import re
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from cases import mangled
from hypothesis import given, settings
from hypothesis import strategies as st

from hookechain import InputError, Table
from hookechain.inputs.yaml_file import parse_yaml

ROWS = ((10.0, 0.0), (12.5, 1.25), (40.0, 0.5))
CLEAN = "position,temperature\n10,0\n12.5,1.25\n40,0.5\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
BARE = CLEAN.partition("\n")[2]


def savetxt(rows=ROWS, **options):
    stream = io.StringIO()
    np.savetxt(stream, rows, **options)
    return stream.getvalue()


@pytest.fixture
def read(tmp_path):
    def rows(content, columns=None):
        file = tmp_path / "my table.csv"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Table(file=file, columns=columns).rows

    return rows


FORMS = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned": "  position   temperature\n  10     0\n  12.5\t 1.25 \n  40     0.5",
    "spaces after commas": CLEAN.replace(",", " , "),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "decimal commas, no header": GERMAN.partition("\n")[2],
    "quoted decimal commas": '"position","temperature"\n10,0\n"12,5","1,25"\n40,"0,5"\n',
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "byte-order mark, no header": BARE.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows-1252": f"Wärme in °C\n{GERMAN}".encode("cp1252"),
    "windows-1251": f"Температура\n{GERMAN}".encode("cp1251"),
    "windows-1250": f"teplota ťŤ\n{GERMAN}".encode("cp1250"),
    "windows-1253": f"Θερμοκρασία\n{GERMAN}".encode("cp1253"),
    "windows-1252, hardly a language": f"Größe ÅÖ €\n{GERMAN}".encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "swapped, in capitals": "TEMPERATURE,Position\n0,10\n1.25,12.5\n0.5,40\n",
    "units": CLEAN.replace("position,temperature", "Position (a),Temperature [m v^2]"),
    "units and spaces": "position (a) temperature (K)\n" + BARE.replace(",", " "),
    "savetxt": savetxt(),
    "savetxt with commas": savetxt(delimiter=","),
    "savetxt with a header": savetxt(header="position temperature", delimiter=","),
    "savetxt, swapped": savetxt(np.fliplr(ROWS), header="temperature position"),
    "savetxt with a remark": savetxt(header="position and temperature of run 3"),
    "title": "My profile, run 3,,\n\n" + CLEAN,
    "title naming the columns": "temperature against position\n" + CLEAN,
    "title starting with a number": "2024 run\n" + CLEAN,
    "title, no header": "Profile of the sample\n" + BARE,
    "excel's hint": "sep=;\n" + GERMAN,
    "comments": "# a note\n" + CLEAN.replace("10,0\n", "10,0 # cold\n# position,temperature\n"),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "extra columns": ',note,position,temperature\n0,"a, b",10,0\n1,,12.5,1.25\n2,c,40,0.5\n',
    "prose with our words": "Temperature at each site\n# T=300 x=2\n" + BARE,
    "fortran": "position temperature\n 1.0D+01 0.0d0\n 0.125+002 1.25D+00\n 4.0D1 5.0D-01\n",
    "origin": "Position\tTemperature\nnm\tK\nrun A\t\n" + BARE.replace(",", "\t"),
    "r": '"position" "temperature"\n"1" 10 0\n"2" 12.5 1.25\n"3" 40 0.5\n',
    "r, unquoted": "position temperature\n1 10 0\n2 12.5 1.25\n3 40 0.5\n",
    "gromacs": '# gmx\n@ xaxis label "Position (nm)"\n@TYPE xy\n' + BARE.replace(",", "  ") + "&\n",
    "our own names": CLEAN.replace("position", "site"),
    "short names in the usual order": "x (nm),T (K)\n" + BARE,
    "unsorted, with a repeat": "position,temperature\n40,0.5\n10,0\n12.5,1.25\n10.0,0\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(read, form):
    assert read(FORMS[form]) == ROWS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("1.25", "-1.25"), "line 3: the temperature -1.25 is negative"),
        (CLEAN.replace("1.25", ""), "line 3: the temperature is missing"),
        (CLEAN.replace(",1.25", ""), "line 3: the temperature is missing"),
        (CLEAN.replace("12.5", ""), "line 3: the position is missing"),
        (CLEAN.replace("1.25", "NaN"), "line 3: the temperature 'NaN' is not a plain number"),
        (CLEAN.replace("1.25", "1e999"), "line 3: .* not a finite number"),
        (CLEAN + "10,2\n", "line 5: position 10 has the temperature 2 here and 0 on line 2"),
        (CLEAN.replace("12.5", "#DIV/0!"), "line 3: the position '#DIV/0!'"),
        (GERMAN.replace("12,5", "#NV"), "line 3: the position '#NV'"),
        (CLEAN + "total,1.75\n", "line 5: the position 'total'"),
        (CLEAN.replace(".", ","), "line 3: more than 2 columns"),
        ("position;temperature\n10;0\n1,250;1\n", "line 3: '1,250' may be 1.250 or 1250"),
        ("position;temperature\n10;0,5\n1.250;1\n", "line 2: .* one decimal mark"),
        ("position temperature\n10 0\n1 250 1\n", "line 3: more than 2 columns"),
        ("note position temperature\na 1 0\n2 1\n", "line 3: 2 values under 3"),
        ("1 2 3\n4 5 6\n", "line 1: more than 2 columns"),
        ("T,x\n" + BARE, "line 1: 'T,x' does not name the columns"),
        ("# temperature x\n" + BARE, "line 1: .* does not name the columns"),
        ("heat,place\n# from run 3\n" + BARE, "line 1: 'heat,place' does not name the columns"),
        ("# T x\n# from run 3\n" + BARE, "line 1: .* does not name the columns"),
        ("nan,1\n" + BARE, "line 1"),
        (",1\n" + BARE, "line 1: the position is missing"),
        ("5,1\n" + CLEAN, "line 1: there are numbers above the header"),
        ("position,temperature,temperature\n1,2,3\n2,3,4\n", "line 1: two columns are named"),
        ("position,temperature\n", "line 1: there are no rows"),
        ("position,temperature\n1,1\n", "two positions or more"),
        ("", "found no header"),
        ("# T(K) x(nm)\n" + BARE, "line 1: .* does not name the columns"),
        ("# Temp_K z_nm\n" + BARE, "line 1: .* does not name the columns"),
        ('@ xaxis label "Temperature"\n' + BARE, "line 1: .* does not name the columns"),
        (savetxt(np.transpose(ROWS)), "line 1: .* transposed"),
        ("position,10,12.5,40\ntemperature,0,1.25,0.5\n", "transposed"),
        ("position,temperature\n1,0,5\n2,0,7\n", "line 2: more than 2 columns"),
        ("position,temperature\nnan,nan\n" + BARE, "line 2: the position 'nan'"),
        (b"PAR1 and no more", "no readable .parquet"),
        (b"PK\x03\x04", "save it as CSV"),
        (CLEAN.encode("utf-16")[:-1], "is damaged"),
    ],
)
def test_a_bad_table_names_the_file_line_and_cause(read, content, message):
    with pytest.raises(ValueError, match=rf"my table\.csv.*{message}"):
        read(content)


LAMMPS = (
    "# Chunk-averaged data\n# Timestep Number-of-chunks Total-count\n# Chunk Coord1 Ncount temp\n"
)
BLOCK = "0 3 60\n  1 10 20 0\n  2 12.5 20 1.25\n  3 40 20 0.5\n"
DOUBTFUL = {
    "a digitiser's names": ('x,Curve1\n10,0\n"12,5","1,25"\n40,"0,5"\n', [1, 2]),
    "swapped, with units": (savetxt(np.fliplr(ROWS), header="T(K) x(nm)"), [2, 1]),
    "lammps": (LAMMPS + BLOCK, [2, 4]),
    "text in the first column": ("run,z,T\na,10,0\nb,12.5,1.25\nc,40,0.5\n", ["2", "3"]),
}


@pytest.mark.parametrize("case", DOUBTFUL)
def test_columns_settle_a_doubt_and_the_message_offers_them(read, case):
    content, numbers = DOUBTFUL[case]
    with pytest.raises(InputError, match="columns: ") as caught:
        read(content)
    offered = parse_yaml(re.search(r"columns: (\[.*\])", str(caught.value))[1], "")
    assert read(content, numbers) == ROWS
    assert offered == [1, 2] if "text" in case else read(content, offered) == ROWS


def test_pandas_names_for_unnamed_columns_are_a_doubt(read):
    content = pd.DataFrame(ROWS).to_csv(index=False)
    with pytest.raises(InputError, match=r"line 1: .*columns: \['0', '1'\]"):
        read(content)
    for rows in ((5, 2),), ((5, 1), (7, 3)), ((2, 4), (4, 0.5), (6, 0)):
        found = read("0,1\n" + "".join(f"{x},{value}\n" for x, value in rows))
        assert (found, "read as a row" in found.doubt) == (((0, 1), *rows), True)
    assert read(content, ["0", "1"]) == read(pd.DataFrame(ROWS).to_csv(), ["0", "1"]) == ROWS
    assert read(content, [1, 2]) == ((0, 1), *ROWS)


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        (LAMMPS + BLOCK + BLOCK, ["Coord1", "temp"], "line 4: .* several time blocks"),
        (CLEAN, ["x", "T"], "no line names the columns 'x' and 'T'"),
        (CLEAN, [0, 1], "count from 1"),
        (CLEAN, [1, 3], "line 2: the temperature is missing"),
        (CLEAN, [1, "position"], "same column"),
        (CLEAN, "x", "columns: expected"),
    ],
)
def test_wrong_columns_are_refused(read, content, columns, message):
    with pytest.raises(InputError, match=message):
        read(content, columns)


def binary(write):
    def content(frame):
        write(frame, stream := io.BytesIO())
        return stream.getvalue()

    return content


DIALECTS = [
    lambda t: t.to_csv(),
    lambda t: t.iloc[:, ::-1].to_csv(index=False, sep="\t").encode("utf-16"),
    lambda t: t.to_csv(index=False, sep=";", decimal=",", float_format="%.6f"),
    lambda t: t.to_csv(index=False, header=False, lineterminator="\r\n"),
    lambda t: t.to_csv(index=False, quoting=1).encode("utf-8-sig"),
    lambda t: savetxt(t, header="position temperature"),
    lambda t: savetxt(t).replace("e", "D"),
    lambda t: "@TYPE xy\n" + savetxt(t, fmt="%14.6f") + "&\n",
    lambda t: t.to_csv(index=False, sep="\t").replace("\n", "\nnm\tK\n\t\n", 1),
    lambda t: t.rename(str).to_csv(sep=" ", index_label=False, quoting=2),
    binary(lambda t, stream: np.save(stream, t.to_numpy())),
    binary(lambda t, stream: np.save(stream, t.iloc[:, ::-1].to_records(index=False))),
    binary(lambda t, stream: t.assign(note="a\tb").to_parquet(stream)),
    binary(lambda t, stream: t.set_axis(["0", "1"], axis=1).to_parquet(stream)),
    binary(lambda t, stream: t.to_excel(stream, startrow=2)),
    binary(lambda t, stream: t.to_excel(stream, index=False, header=False)),
]
tables = st.dictionaries(
    st.integers(-(10**6), 10**6).map(lambda k: k / 64 + 2),
    st.integers(0, 10**5).map(lambda k: k / 32),
    min_size=3,
    max_size=8,
).map(lambda rows: pd.DataFrame(rows.items(), columns=["position", "temperature"]))


@pytest.mark.parametrize("dialect", range(len(DIALECTS)))
@given(table=tables)
@settings(max_examples=10)
def test_a_random_table_is_read_back_from_every_dialect(read, dialect, table):
    assert read(DIALECTS[dialect](table)) == tuple(sorted(table.itertuples(index=False)))


def test_a_workbook_with_two_tables_is_refused(read):
    with pd.ExcelWriter(stream := io.BytesIO()) as book:
        for name in "before", "after":
            pd.DataFrame(ROWS).to_excel(book, sheet_name=name)
    with pytest.raises(InputError, match="'before', 'after' all hold numbers"):
        read(stream.getvalue())


WHOLE = [d(pd.DataFrame(ROWS, columns=["position", "temperature"])) for d in DIALECTS]
WHOLE += [*FORMS.values(), LAMMPS + BLOCK]


@given(mangled(WHOLE), st.sampled_from([None, None, [1, 2], ["Coord1", "temp"], [3, "position"]]))
@settings(max_examples=600)
@pytest.mark.filterwarnings("ignore")
def test_a_mangled_table_is_read_or_refused(read, content, columns):
    with suppress(InputError):
        rows = read(content, columns)
        assert len(rows) > 1
        assert all(value >= 0 for _, value in rows)


@given(st.text('0123456789,.;-e \t\n"#x\0', max_size=40), st.sampled_from([CLEAN, GERMAN]))
@settings(max_examples=300)
def test_text_after_a_table_never_changes_its_rows(read, text, start):
    with suppress(InputError):
        assert set(ROWS) <= set(read(start + text))
