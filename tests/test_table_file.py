import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hookechain import InputError, Table
from hookechain.model.table_file import read_table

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
    def rows(content):
        file = tmp_path / "my table.csv"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Table(file=str(file)).rows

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
        (b"PK\x03\x04", "save it as CSV"),
        (CLEAN.encode("utf-16")[:-1], "damaged utf-16"),
    ],
)
def test_a_bad_table_names_the_file_line_and_cause(read, content, message):
    with pytest.raises(ValueError, match=rf"my table\.csv.*{message}"):
        read(content)


@given(st.text('0123456789,.;-e \t\n"#x\0', max_size=40), st.sampled_from(["", CLEAN, GERMAN]))
@settings(max_examples=300)
def test_any_text_is_read_or_refused(tmp_path_factory, text, start):
    file = tmp_path_factory.getbasetemp() / "any.csv"
    file.write_text(start + text)
    try:
        rows = read_table(str(file))
    except InputError:
        return
    assert all(value >= 0 for _, value in rows)
    assert not start or set(ROWS) <= set(rows)
