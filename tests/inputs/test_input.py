"""Config files, command lines and Python values as people write them, on their machines."""

import os
import pickle
import signal
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pandas as pd
import psutil
import pydantic
import pytest
from cases import mangled
from hypothesis import given, settings
from project import ROOT, TINY, wait_for

import hookechain as hc
from hookechain.config.config_files import layered, load_config
from hookechain.config.plan import Plan
from hookechain.run.arguments import checked

MINE = """# Größe
only: [mine]
experiments:
  mine:
    chain: {particles: 60}
    profile: {shape: step, width: 6}
    snapshots: [2, 8]
"""
EXACT = "results/experiments/mine/exact.parquet"


@pytest.fixture
def read(tmp_path):
    def config(content):
        file = tmp_path / "my.yaml"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_config(file, {})

    return config


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_config_in_any_usual_encoding(read, encoding):
    assert read(MINE.encode(encoding)).experiments["mine"].snapshots == (2, 8)


def test_yaml_1_2_and_what_yaml_1_1_read_rightly(read):
    assert read(MINE.replace("2, 8", "005, 010, 1e1")).experiments["mine"].snapshots == (5, 10)
    assert read("seed: 1_000\nrealizations: 0x10").seed == 1000
    assert read(MINE.replace("mine", "1e5")).only == ("1e5",)
    ring = MINE.replace("60", "60, ends: periodic").replace("6}", "6, mirrored: yes}")
    assert read(ring).experiments["mine"].profile.mirrored
    twins = read(MINE.replace("mine:", "mine: &m") + "  twin: {<<: *m, snapshots: 3}").experiments
    assert (twins["twin"].chain.size, twins["twin"].snapshots) == (60, (3,))
    assert read("__use_yte__: true\nseed: ?2 + 3").seed == 5


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (MINE + "  mine: {}", "my.yaml, line 8: experiments.mine is given twice, .* line 4"),
        (MINE.replace("6}", "6, width: 7}"), "line 6: experiments.mine.profile.width is given"),
        (MINE.replace("2, 8", "1:10"), "experiments.mine.snapshots.0: .* got '1:10'"),
        (MINE.replace("    snap", "\tsnap"), "my.yaml, line 7: not valid YAML: a tab"),
        (MINE.replace("60}", "60"), "my.yaml, line 6: not valid YAML: .* starts on line 5"),
        ("a: &a [*a]", "line 1: what starts here contains an alias of itself"),
        ("[1, 2]", "my.yaml should hold keys and values"),
    ],
)
def test_a_bad_config_names_its_place(read, content, message):
    with pytest.raises(hc.InputError, match=message):
        read(content)


@given(mangled([MINE, *(file.read_bytes() for file in sorted(ROOT.glob("examples/*.yaml")))]))
@settings(max_examples=100)
@pytest.mark.filterwarnings("ignore")
def test_a_mangled_config_is_planned_or_refused(read, content):
    with suppress(hc.InputError):
        assert Plan(read(content)).own_experiments


def test_each_layer_may_change_the_shape():
    point = {"experiments": {"a": {"profile": {"shape": "point", "site": 3, "width": None}}}}
    config = layered(
        [{}, {"experiments": {"a": TINY, "b": TINY}}, point, {"experiments": {"b": None}}]
    )
    assert {name: entry.profile for name, entry in config.experiments.items()} == {
        "a": hc.Point(site=3)
    }


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "a.yaml", "b.yaml":
        (tmp_path / name).touch()
    return lambda line: checked(line.split())


def test_a_config_file_may_be_under_the_home_folder(check, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert check("--configfile=~/a.yaml").configfiles == [tmp_path / "a.yaml"]


def test_repeated_options_add_up(check):
    others, files = check(
        "-C a=1 --configfile=a.yaml all -c2 --config b=2 --configfiles b.yaml -- x"
    )
    assert others == ["all", "-c2", "--config", "a=1", "b=2", "--", "x"]
    assert [file.name for file in files] == ["a.yaml", "b.yaml"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--configfile c.yaml", "c.yaml: there is no such file"),
        ("--configfile a.yaml open_questions", "swallowed 'open_questions'.* put it before"),
        (f"--configfile a.yaml {EXACT}", "swallowed 'results/"),
        ("--config seed=1 claims", "--config has swallowed 'claims'"),
        ("--config experiments={a:,a:}", "--config experiments, line 1: a:? is given twice"),
    ],
)
def test_a_bad_command_line_is_refused(check, line, message):
    with pytest.raises(hc.InputError, match=message):
        check(line)


def test_the_launcher_on_an_awkward_machine(project):
    """Two config files, one in UTF-16; a notebook's backend, Latin-1, and no usable home."""
    (project.path / "a.yaml").write_text(
        MINE.replace("shape: step, width: 6", "shape: table, file: θ.csv"), "utf-16"
    )
    (project.path / "b.yaml").write_text("experiments: {mine: {snapshots: [010], methods: exact}}")
    (project.path / "θ.csv").write_text("0,1\n5,2\n")
    project.env |= {
        "MPLBACKEND": "module://no_such.backend_inline",
        "PYTHONIOENCODING": "latin-1",
        "HOME": str(project.path / "a.yaml"),
    }
    project.env.pop("XDG_CACHE_HOME", None)
    files = "--configfile", "a.yaml", "--configfile", "b.yaml"
    output = project.run("run", "--cores", "1", *files, module="hookechain")
    assert "2 rows, positions 0 to 5, peak 2 at 5" in output
    assert "or pandas' names" in output
    assert "Overview: results/experiments/mine/overview.png" in output
    assert set(project.table("mine", "exact").time) == {10}


def test_a_failing_import_reaches_the_log_and_the_terminal(project):
    (project.path / "config.yaml").write_text(MINE)
    (project.path / "src/hookechain/jobs/job.py").write_text("import no_such_library")
    output = project.run("run", EXACT, "--cores", "1", module="hookechain", fails=True)
    for text in output, (project.path / "results/logs/mine/exact.log").read_text():
        assert "No module named 'no_such_library'" in text
    assert "results/logs/mine/exact.log" in output


@pytest.mark.parametrize("reaches", ["all", "only the jobs"])
@pytest.mark.not_in_ci
def test_an_interrupt_prints_no_traceback(project, reaches):
    (project.path / "config.yaml").write_text(
        MINE + "engine: direct\nrealizations: 1e8\nshard_size: 5e7"
    )
    process = project.start("run", "--cores", "2", module="hookechain")
    wait_for(
        lambda: any("realizations" in f.read_text() for f in project.path.glob("**/shard-*.log"))
    )
    if reaches == "all":
        os.killpg(process.pid, signal.SIGINT)
    else:
        for job in psutil.Process(process.pid).children():
            job.send_signal(signal.SIGINT)
    output = process.communicate(timeout=60)[0]
    assert process.returncode
    assert "Traceback" not in output


def test_make_says_what_to_install_and_recovers(tmp_path):
    """A Python without ensurepip leaves a .venv that has no pip."""
    python = tmp_path / "python"
    python.write_text(
        f'#!/bin/sh\n[ "$2" != venv ] && exec "{sys.executable}" "$@"\n'
        f'echo tried >> tries; "{sys.executable}" "$@" --without-pip; exit 1\n'
    )
    python.chmod(0o755)
    for name in "Makefile", "envs", "pyproject.toml":
        (tmp_path / name).symlink_to(ROOT / name)
    for _ in range(2):
        command = ["make", "install", f"PYTHON={python}"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode
        assert "install the package python3-venv" in done.stderr
    assert (tmp_path / "tries").read_text().split() == ["tried"] * 2


@pytest.mark.parametrize(
    "times",
    [
        np.arange(5, 15, 0.01),
        np.linspace(0.1, 9.9, 99).astype(np.float32),
        np.float32(0.1) * np.arange(1, 50, dtype=np.float32),
        pd.Series([0.1, 7.3], dtype="float32"),
    ],
)
def test_times_with_rounding_errors_are_multiples_of_the_step(times):
    case = hc.Chain(particles=40), hc.Step(width=2)
    found = hc.molecular_dynamics(*case, times, realizations=4)
    clean = hc.molecular_dynamics(*case, np.round(np.array(times, dtype=float), 2), realizations=4)
    assert found.temperature.equals(clean.temperature)


@pytest.mark.parametrize(("until", "parts"), [(10, 3), (1, 49), (np.pi, 7), (0.3, 3)])
def test_a_history_reaches_its_end(until, parts):
    history = hc.History(sites=0, until=until, every=until / parts)
    times = hc.exact(hc.Chain(particles=40), hc.Step(width=2), history=history).time
    assert times.to_numpy() == pytest.approx(np.linspace(0, until, parts + 1), abs=1e-14)


@pytest.mark.parametrize(
    ("model", "values", "call"),
    [
        (hc.Chain, [60], r"Chain\(particles=60\)"),
        (hc.Rectangle, [25, 50], r"Rectangle\(start=25, width=50\)"),
        (hc.Table, ["my.csv"], r"Table\(file='my.csv'\)"),
    ],
)
def test_a_value_without_a_name_is_shown_its_name(model, values, call):
    with pytest.raises(hc.InputError, match=call):
        model(*values)


def test_a_copy_is_checked():
    chain = hc.Chain(particles=9, beta=1)
    assert chain.model_copy(update={"particles": "1e2"}) == hc.Chain(particles=100, beta=1)
    with pytest.raises(hc.InputError, match="partcles: unknown key; did you mean 'particles'"):
        chain.model_copy(update={"partcles": 5})


@pytest.mark.parametrize("kind", [hc.InputError, pydantic.ValidationError, ValueError])
def test_a_bad_value_has_a_short_message_whatever_catches_it(kind):
    with pytest.raises(kind) as caught:
        hc.Chain(segments=[{"particles": 5, "mass": -1}])
    assert str(caught.value).startswith("segments.0.mass: should be greater")
    assert "\n" not in str(pickle.loads(pickle.dumps(caught.value)))
    assert caught.value.errors()[0]["loc"] == ("segments", 0, "mass")


def test_a_gaussian_that_loses_heat_says_so():
    ring = hc.Chain(particles=100, ends="periodic")
    with pytest.warns(hc.InputWarning) as caught:
        start = hc.exact(ring, hc.Gaussian(center=-50, sigma=40), 0).temperature
    assert f"loses {1 - start.sum() / (40 * np.sqrt(2 * np.pi)):.0%}"[:-1] in str(caught[0].message)
