"""The page on a user's own experiments."""

import html
import re

import numpy as np
import pandas as pd
import pytest

import hookechain as hc
from hookechain.analysis.case import Case
from hookechain.pages.own_page import main_numbers


def section(project, name):
    page = (project.path / "results/experiments/index.html").read_text()
    return re.search(rf'(?s)<section id="of-{name}">.*?</section>', page)[0]


@pytest.mark.pipeline
def test_the_last_line_names_a_page_with_each_experiments_check_and_numbers(own_run):
    assert own_run.output.splitlines()[-1].endswith("my project/results/experiments/index.html")
    text, tables = section(own_run, "plain"), hc.load("plain", own_run.path / "results")
    assert "finds no difference between MD and the exact solution; it could see" in text
    for method in "md", "exact", "continuum":
        end = tables[method].query("time == 8 and site == 0").temperature.item()
        shown = re.search(rf"<td>8</td><td>{method}</td><td>([\d.]+)", text)[1]
        assert float(shown) == round(end, len(shown) - 2)
    assert "data:image/png" in text
    assert "realizations: 4000" in text


@pytest.mark.pipeline
def test_a_sweep_has_its_cases_and_warnings_and_an_unchecked_md_says_so(own_run):
    text = section(own_run, "scan")
    assert re.findall(r"<tr><td>(\w+)</td><td>30</td><td>md</td>", text) == ["toda", "rotor"]
    assert "Warning: heat reaches the far end" in text
    assert "MD was not checked" in text
    assert "exact is left out" in text


@pytest.mark.pipeline
def test_a_users_text_stays_text(own_run):
    text = section(own_run, "table")
    assert "<img src=x" not in text
    assert "<img src=x onerror=f()> {{ 7*7 }}.csv" in html.unescape(text)
    assert "<td>steady</td><td>exact</td>" in section(own_run, "baths")


@pytest.mark.pipeline
def test_the_conductivity_is_on_the_page_and_in_a_table_that_loads(own_run):
    table = hc.load("baths", own_run.path / "results")["summary"].set_index("quantity")
    assert table.value["conductivity"] == pytest.approx(20 * (3 - 5**0.5) / 4)
    assert "<td>3.82</td>" in section(own_run, "baths")
    assert "summary" not in hc.load("plain", own_run.path / "results")
    assert "No κ is given: the flux is not yet level along the chain. Wait" in section(
        own_run, "early"
    )


def test_main_numbers_give_each_quantity_with_its_error():
    columns = {"time": 2.0, "site": [0, 1, 2], "temperature": [1, 3, 2], "stderr": [0.1, 0.2, 0.3]}
    md = pd.DataFrame(columns | {"flux": [1, 2, -5], "flux_stderr": 0.5, "mean_flux": 0.25})
    absent = md.assign(temperature=np.nan)[["time", "site", "temperature"]]
    settings = {"problem": {"snapshots": [2]}}
    cases = [Case({}, "md", md, settings), Case({}, "continuum", absent, settings)]
    assert main_numbers(cases, 1) == [
        {
            "time": "2",
            "method": "md",
            "T of particle 0": "1.00 ± 0.10",
            "highest T": "3.00 ± 0.20",
            "at particle": "1",
            "largest flux": "-5.00 ± 0.50",
        }
    ]
