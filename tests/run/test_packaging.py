import os
import re
import runpy
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from unittest import mock

import pytest
import yaml
from docs_pages import blocks, tutorial
from packaging.requirements import Requirement
from project import ROOT, TINY

import hookechain as hc
from hookechain.run.cli import snakemake_command


def test_the_pins_the_conda_environment_and_the_package_are_in_step():
    lines = (ROOT / "envs" / "requirements.txt").read_text()
    pins = dict(re.findall(r"^(\S+)==(\S+)$", lines, re.MULTILINE))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = [Requirement(line) for line in project["dependencies"]]
    assert all(pins[need.name] in need.specifier for need in needed)
    conda = yaml.safe_load((ROOT / "envs" / "environment.yaml").read_text())["dependencies"]
    assert conda[-1]["pip"] == [f"{need.name}=={pins[need.name]}" for need in needed]


def test_the_launcher_passes_arguments_through(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arguments = ["--config", "only=slurm", "--profile", "slurm", "slurm", "a b"]
    arguments_out = snakemake_command(arguments)[6:]
    assert arguments_out == [*arguments[:3], str(ROOT / "workflow/profiles/slurm"), *arguments[4:]]


NO_WHEEL = "ERROR: No matching distribution found for numba"
NO_BUILD = "ERROR: Failed building wheel for immutables"


@pytest.mark.parametrize(
    ("system", "libc", "python", "compiler", "messages", "expected"),
    [
        ("Darwin", ("", ""), (3, 12), "cc", NO_WHEEL, "Intel Mac"),
        ("Linux", ("glibc", "2.17"), (3, 12), "cc", NO_WHEEL, "this system has 2.17"),
        ("Linux", ("glibc", "2.36"), (3, 14), None, NO_BUILD, "no C compiler"),
        ("Linux", ("glibc", "2.36"), (3, 14), "cc", NO_BUILD, NO_BUILD),
        ("Linux", ("glibc", "2.28"), (3, 12), "cc", NO_WHEEL, NO_WHEEL),
        ("Linux", ("glibc", "2.17"), (3, 12), "cc", "No space left", "No space left"),
    ],
)
def test_a_failed_installation_says_what_to_use(system, libc, python, compiler, messages, expected):
    explanation = runpy.run_path(ROOT / "envs/explain_failure.py")["explanation"]
    computer = {"system": lambda: system, "machine": lambda: "x86_64", "libc_ver": lambda: libc}
    with (
        mock.patch.multiple("platform", **computer),
        mock.patch("shutil.which", return_value=compiler),
        mock.patch("sys.version_info", python),
    ):
        found = explanation(messages)
    assert expected in found


def make(folder, *arguments, **variables):
    env = os.environ | variables
    done = subprocess.run(
        ["make", "--no-print-directory", *arguments],
        cwd=folder,
        env=env,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def python_of_make(folder, code, **variables):
    """What make prints for a recipe like its own, which needs the installation and runs Python."""
    recipe = f"--eval=probe: .venv/.installed ; @$(VENV) -c '{code}'"
    return make(folder, recipe, "probe", **variables).splitlines()


@pytest.fixture
def clone(tmp_path):
    """One small pin stands for all of them."""
    folder = tmp_path / "a clone"
    for name in "src", "envs":
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "Makefile", "pyproject.toml", "README.md", "Snakefile", "config.yaml":
        shutil.copy(ROOT / name, folder)
    for name in "examples", "profiles", "scripts", "workflow":
        (folder / name).mkdir()
    pins = folder / "envs/requirements.txt"
    pins.write_text(re.search(r"^tqdm==.*\n", pins.read_text(), re.MULTILINE)[0])
    return folder


@pytest.mark.wheel
def test_make_runs_its_own_folders_code_after_a_copy_and_a_rename(clone, tmp_path):
    def check(folder, reinstalls):
        *before, file = python_of_make(folder, "import hookechain; print(hookechain.__file__)")
        assert file == str(folder / "src/hookechain/__init__.py")
        assert bool(before) == reinstalls
        assert str(folder / ".venv") in (folder / ".venv/bin/hookechain").read_text()

    check(clone, reinstalls=True)
    subprocess.run(["cp", "-a", clone, tmp_path / "a copy"], check=True)
    check(tmp_path / "a copy", reinstalls=True)
    check(clone, reinstalls=False)
    check(clone.rename(tmp_path / "renamed"), reinstalls=True)


@pytest.mark.wheel
def test_make_runs_on_its_own_pins_whatever_the_environment_says(clone, tmp_path):
    other = tmp_path / "other python"
    other.mkdir()
    (other / "tqdm.py").write_text("raise ImportError('of another Python')")
    variables = {"PYTHONPATH": str(other), "PYTHONHOME": str(other), "PIP_TARGET": str(other)}
    code = "import tqdm; print(tqdm.__file__)"
    file = python_of_make(clone, code, PIP_USER="true", **variables)[-1]
    assert file.startswith(str(clone / ".venv"))
    assert python_of_make(clone, code, **variables) == [file]

    (clone / ".venv/mine.txt").write_text("kept")
    subprocess.run(
        [clone / ".venv/bin/python", "-m", "pip", "uninstall", "-qy", "tqdm"], check=True
    )
    assert python_of_make(clone, code)[-1] == file
    assert (clone / ".venv/mine.txt").read_text() == "kept"


@pytest.mark.wheel
def test_the_installed_wheel_runs_outside_the_checkout(tmp_path):
    def run(*command, status=0):
        done = subprocess.run(command, cwd=work, env=env, capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    work, venv = tmp_path / "empty folder", tmp_path / "an env"
    work.mkdir()
    env = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    pip = sys.executable, "-m", "pip"
    run(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    run(sys.executable, "-m", "venv", "--without-pip", venv)
    # Borrow the dependencies. A path added this way does not bring the editable install along.
    (site,) = venv.glob("lib/*/site-packages")
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python, command = venv / "bin" / "python", venv / "bin" / "hookechain"
    run(
        *pip,
        "--python",
        python,
        "install",
        "--no-deps",
        "--ignore-installed",
        *tmp_path.glob("*.whl"),
    )
    assert str(site) in run(python, "-c", "import hookechain; print(hookechain.__file__)")

    assert hc.__version__ in run(command, "--version")
    assert "resume" in run(command, "--help")
    assert "figure" in run(command, "run", "--profile", "slurm", "--dry-run", "--quiet", "rules")
    run(command, "init")
    assert (work / "config.yaml").read_text() == (ROOT / "config.yaml").read_text()

    config = yaml.safe_dump(
        {"realizations": 500, "engine": "direct", "experiments": {"step": TINY}}
    )
    (work / "config.yaml").write_text(config)
    assert "exists" in run(command, "init", status=1)
    assert (work / "config.yaml").read_text() == config
    assert "Report:" in run(command, "run", "--cores", "2")
    assert "fails" not in set(hc.load_claims(work / "results").verdict)
    assert len(hc.load("step", work / "results")["md"]) == 2 * 40 + 2 * 15
    assert "step/md against the reference" in run(command, "run", "verify", "-c2", status=1)

    (work / "config.yaml").unlink()
    assert "Verified." in run(command, "run", "verify", "--cores", "2")
    run(command, *tutorial(work)[0])
    run(python, "-c", blocks("docs/sweeps.md", "python")[0])
    assert len(hc.load("jump", work / "results")["md"]) == 6 * 300
