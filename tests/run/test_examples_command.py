"""The command lists the examples, writes them out, and keeps its help to one screen."""

import pickle
import re
import sys

import pytest
from project import ROOT, plan

from hookechain.run import cli
from hookechain.run.examples import all_examples, question_of


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    def output(*arguments):
        monkeypatch.setattr(sys, "argv", ["hookechain", *arguments])
        cli.main()
        return capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    return output


def test_each_example_is_listed_with_a_time_and_a_question_and_is_in_the_gallery(command):
    listed = dict(re.findall(r"(?m)^(\w+) +\d+ s  (.*\?)$", command("examples")))
    assert listed == {name: question_of(file) for name, file in all_examples().items()}
    gallery = (ROOT / "docs/gallery.md").read_text("utf-8")
    for name, question in listed.items():
        assert f'{question}\n\n<img src="gallery/{name}-1.png"' in gallery
        assert (ROOT / f"docs/gallery/{name}-1.png").stat().st_size < 60_000


def test_init_writes_an_example_with_its_files_and_replaces_nothing(command, tmp_path):
    assert "hookechain run --cores 2\n" in command("init", "--example", "table")
    assert {file.name for file in tmp_path.iterdir()} == {"config.yaml", "ramp.csv"}
    assert "--configfile two.yaml" in command("init", "two.yaml", "--example", "table")
    (tmp_path / "ramp.csv").write_text("mine")
    with pytest.raises(SystemExit, match=r"ramp\.csv exists"):
        command("init", "three.yaml", "--example", "table")
    assert not (tmp_path / "three.yaml").exists()
    with pytest.raises(SystemExit):
        command("init", "four.yaml", "--example", "../config")


def test_the_help_of_run_is_one_screen(command):
    text = command("run", "--cores", "2", "--help")
    assert len(text.splitlines()) <= 24
    assert "--snakemake-help" in text


@pytest.mark.parametrize("name", ["green_kubo", "drive", "diode", "table"])
def test_a_plan_can_be_handed_to_a_clusters_nodes(name):
    planned = plan((file := all_examples()[name]).read_text("utf-8"), [file])
    planned.notes()
    again = pickle.loads(pickle.dumps(planned))
    assert [each.problem for each in again.own_experiments] == [
        each.problem for each in planned.own_experiments
    ]
