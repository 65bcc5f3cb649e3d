"""What the benchmarks share. Import it before numpy, which then takes one thread."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
ROOT = Path(__file__).resolve().parents[1]
SECOND_RELEASE, LAST_RELEASE = "9b8a5f5", "1b76d6c"


def show(work: str, measured: str, target: str = "", met: bool | None = None) -> None:
    verdict = "" if met is None else "met" if met else "MISSED"
    print(f"| {work} | {measured} | {target} | {verdict} |", flush=True)


def at_least(work: str, ratio: float, target: float) -> None:
    show(
        work, f"{ratio:.2f} ×" if ratio < 10 else f"{ratio:.0f} ×", f"≥ {target:g}", ratio >= target
    )


def at_most(work: str, ours: float, theirs: float, target: float, unit: str = "s") -> None:
    digits = int(theirs < 100)
    text = f"{ours / theirs:.2f} × ({ours:,.{digits}f} against {theirs:,.{digits}f} {unit})"
    show(work, text, f"≤ {target:g}", ours <= target * theirs)


def seconds(work: Callable[[], Any]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def best(work: Callable[[], Any], rounds: int = 3) -> float:
    """The shortest of a few runs, which leaves out compilation."""
    return min(seconds(work) for _ in range(rounds))


def call(*command: str | Path, **options: Any) -> str:
    done = subprocess.run(command, capture_output=True, text=True, **options)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)
    return done.stdout + done.stderr


def python_of(commit: str) -> Path:
    """A release's Python. Its clone is installed once, and kept under .benchmarks/."""
    folder = ROOT / ".benchmarks" / commit
    if not (folder / ".venv/.installed").exists():
        shutil.rmtree(folder, ignore_errors=True)
        call("git", "clone", "--quiet", ROOT, folder)
        call("git", "checkout", "--quiet", commit, cwd=folder)
        call("make", "install", cwd=folder)
    return folder / ".venv/bin/python"


def pipeline(
    config: str | None, *arguments: str, python: str | Path = sys.executable
) -> tuple[float, float]:
    """A run from nothing: its seconds, and the true peak megabytes of the processes of its jobs."""
    with tempfile.TemporaryDirectory() as folder:
        if config:
            Path(folder, "config.yaml").write_text(config)
        wall = seconds(lambda: call(python, "-m", "hookechain", "run", *arguments, cwd=folder))
        logs = "".join(log.read_text() for log in Path(folder).glob("results/logs/**/*.log"))
        return wall, max(map(float, re.findall(r"used (\d+) MB", logs)), default=0.0)
