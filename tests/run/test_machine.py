"""Links, locales, odd paths and full disks: each gives a result, or a message with the cause."""

import os
import subprocess

import pytest
from project import TINY, Project, plan

import hookechain as hc
from hookechain.config.config_files import load_config
from hookechain.run import cli

INITIAL = "results/experiments/a/initial.parquet"
EXACT = TINY | {"methods": ["exact"]}


def test_a_table_beside_a_linked_folder_of_configs_is_the_one_that_is_read(tmp_path, monkeypatch):
    for folder, peak in ("scratch", 1), ("home", 7):
        (tmp_path / folder / "data").mkdir(parents=True)
        (tmp_path / folder / "data/heat.csv").write_text(f"2,0\n5,{peak}\n8,0\n")
    (tmp_path / "scratch/configs").mkdir()
    (tmp_path / "home/configs").symlink_to("../scratch/configs")
    (tmp_path / "home/runs/a").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "home/runs/a")
    entry = EXACT | {"profile": {"shape": "table", "file": "../data/heat.csv"}}
    configfile = tmp_path / "home/configs/c.yaml"
    configfile.write_text("seed: 1")
    config = load_config(configfile, {"experiments": {"a": entry}}, [configfile])
    assert config.experiments["a"].profile.peak == 1


def test_a_switched_off_compiler_is_named(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    with pytest.raises(hc.InputError, match="NUMBA_DISABLE_JIT"):
        hc.molecular_dynamics(hc.Chain(particles=10), hc.Step(width=3), [1], realizations=2)
    with pytest.raises(hc.InputError, match="NUMBA_DISABLE_JIT"):
        plan()


@pytest.mark.parametrize("arguments", [["--cores", "1"], ["--dry-run"]])
def test_a_link_to_nowhere_is_named(tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", os.environ.copy())
    (tmp_path / "results").symlink_to("gone")
    with pytest.raises(SystemExit, match="results is a link to gone, which is missing"):
        cli._run(arguments, resume=False)


def test_a_greek_name_under_a_locale_that_lacks_it(project):
    chain = {"particles": 10, "stiffness": 1, "foundation": 1, "parameters": {"λ": 1}}
    entry = {"chain": chain | {"onsite": "λ*u^4"}, "realizations": 4}
    entry |= {"profile": {"shape": "step", "width": 3}, "snapshots": [1]}
    project.configure(experiments={"a": entry | {"sweep": {"chain.parameters.λ": [1, 2]}}})
    project.env |= {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    assert "Traceback" not in project.run("run", "--cores", "2", module="hookechain")
    assert set(hc.load("a", project.path / "results")["md"]["chain.parameters.λ"]) == {1, 2}


@pytest.mark.pipeline
def test_many_listed_masses_in_a_folder_with_a_dollar(tmp_path):
    (tmp_path / "a$b").mkdir()
    project = Project.create(tmp_path / "a$b")
    masses = [1 + n / 7 for n in range(14_000)]
    project.configure(experiments={"a": EXACT | {"chain": {"particles": 14_000, "mass": masses}}})
    project.run(INITIAL, "--cores", "1")
    assert project.table("a", "initial")["mass"].tolist() == masses
    assert not list(project.path.glob(".snakemake/**/*.scratch"))


def test_resume_runs_no_file_of_the_users(project):
    project.configure(experiments={"a": EXACT})
    (project.path / "random.py").write_text("raise SystemExit('a file of the user was run')")
    command = [project.python, "-P", "-m", "hookechain", "resume", INITIAL, "--cores", "1"]
    subprocess.run(command, cwd=project.path, env=project.env | {"PYTHONPATH": "src"}, check=True)


def on_a_disk(project, options, *arguments):
    """Run in a folder that is a tmpfs, which only this command sees."""
    if subprocess.run(["unshare", "--map-root-user", "--mount", "true"]).returncode:
        pytest.skip("needs a mount namespace")
    (project.path / "disk").mkdir()
    script = f'mount -t tmpfs -o {options} tmpfs disk && cd disk && exec "$@"'
    command = [project.python, "-m", "hookechain", "run", *arguments]
    done = subprocess.run(
        ["unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh", *command],
        cwd=project.path,
        env=project.env | {"PYTHONPATH": str(project.path / "src")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    return done.stdout + done.stderr


def test_a_dry_run_in_a_read_only_folder_says_so(project):
    output = on_a_disk(project, "ro", "--dry-run")
    assert output == f"Error: cannot write in {project.path}/disk: Read-only file system.\n"


@pytest.mark.parametrize(
    "size", ["500k", *(pytest.param(s, marks=pytest.mark.not_in_ci) for s in ("8k", "100k", "4m"))]
)
def test_a_full_disk_is_said_in_one_line(project, size):
    output = on_a_disk(project, f"size={size}", "--cores", "2")
    assert "Traceback" not in output
    (line,) = (line for line in output.splitlines() if "No space left on device" in line)
    assert f"{project.path}/disk" in line
    assert len(output.splitlines()) < 20
