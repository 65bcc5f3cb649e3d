"""What `hookechain run` shows."""

import logging
import os
import pty
import re
import subprocess

import pytest
from project import TINY
from snakemake.cli import get_argument_parser

from hookechain.run import progress
from hookechain.run.announcements import Work
from hookechain.run.arguments import is_plain_run
from hookechain.run.narrator import Narrator

MD = "results/experiments/a/md.parquet"


def test_the_whole_paper_takes_a_few_plain_lines(paper_run):
    lines = paper_run.output.splitlines()
    # A slow machine adds lines of progress once a minute.
    progress_line = re.compile(r"[\w -]+: [\d,]+ of [\d,]+ (jobs|realizations), ")
    assert sum(not progress_line.match(line) for line in lines) <= 70
    assert lines[0].startswith("To compute:")  # and no note comes before it
    assert re.search(r"MD +400,000 realizations", paper_run.output)
    assert "This run matches the reference run." in paper_run.output
    assert "\x1b" not in paper_run.output
    log = re.search(r"Snakemake's log: (.*)", paper_run.output)[1]
    assert (paper_run.path / log).read_text().count("rule shard:") == 32


def test_a_narrow_terminal_gets_the_verdicts_under_bold_headings(paper_run, monkeypatch, capsys):
    for name, value in {"FORCE_COLOR": "1", "TERM": "xterm", "COLUMNS": "60"}.items():
        monkeypatch.setenv(name, value)
    closing = paper_run.output[paper_run.output.index("Main result") :]
    Narrator().hear(logging.makeLogRecord({"msg": closing, "closing": True}))
    shown = capsys.readouterr().out
    assert "\x1b[1mSect. 5.2. Step initial perturbation\x1b[0m" in shown
    rows = re.findall(r"(?m)^Claim [ \d]\d  .*", re.sub(r"\x1b\[[\d;]*m", "", shown))
    assert len(rows) == 24
    assert max(map(len, rows)) <= 60


@pytest.mark.parametrize(
    ("arguments", "plain"),
    [
        ("--cores 2 -k --profile slurm verify", True),
        *((flag, False) for flag in ("-n", "-np", "--dry-r", "--dag", "--summary", "--list-rules")),
        *((flag, False) for flag in ("--report x.html", "--quiet", "--executor dryrun")),
    ],
)
def test_listings_keep_snakemakes_output(arguments, plain):
    assert is_plain_run(arguments.split(), get_argument_parser()) == plain


def test_one_flag_brings_snakemakes_output_back(project):
    project.configure(experiments={"a": TINY})
    target = "results/experiments/a/initial.parquet"
    output = project.run("run", target, "-c1", "--snakemake-output", module="hookechain")
    assert "rule initial:" in output
    assert "To compute" not in output


def test_a_failed_job_shows_its_cause_and_log(project):
    experiment = TINY | {"chain": {"particles": 40, "beta": 1e4}, "time_step": 0.5}
    project.configure(realizations=8, experiments={"a": experiment})
    output = project.run("run", MD, "--cores", "1", module="hookechain", fails=True)
    found = re.search(r"Error in shard: .*Lower time_step.*\n  Log: (.*)", output)
    assert "Lower time_step" in (project.path / found[1]).read_text()
    assert "Traceback" not in output
    assert not list(project.path.glob("results/**/*.parquet"))


@pytest.mark.not_in_ci
def test_a_narrow_terminal_gets_live_bars(project):
    project.configure(realizations=8, engine="direct", experiments={"a": TINY})
    ours, theirs = pty.openpty()
    environment = project.env | {"PYTHONPATH": "src", "TERM": "xterm", "COLUMNS": "40"}
    command = project.python, "-m", "hookechain", "run", MD, "--cores", "1"
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    shown = b""
    with subprocess.Popen(command, cwd=project.path, env=environment, **streams) as process:
        os.close(theirs)
        with pytest.raises(OSError, match="Input/output"):  # how a terminal ends  # noqa: PT012
            while True:
                shown += os.read(ours, 4096)
    os.close(ours)
    bars = re.findall(r"MD +━+ +\d+% +\w+", re.sub(r"\x1b\[[\d;?]*\w", "", shown.decode()))
    assert process.returncode == 0
    assert bars[-1].split()[2:] == ["100%", "done"]
    assert max(map(len, bars)) <= 40


def test_the_md_bar_counts_inside_running_shards(tmp_path, monkeypatch):
    log = tmp_path / "shard.log"
    shards = [Work("shard", 10, 1000, str(log)), Work("shard", 10, 1000, str(tmp_path / "queued"))]
    stage = progress.stages_of(shards)["MD"]
    stage.running = dict(enumerate(shards))
    seen = []
    for now, count in (50, 100), (60, 300):
        monkeypatch.setattr(progress.time, "monotonic", lambda now=now: now)
        log.write_text(f"0 of 1000 realizations\n{count} of 1000 realizations\n")
        seen.append((stage.done(), stage.left(stage.done())))
    assert seen == [(100, "running"), (300, "1 minute and 25 seconds left")]
