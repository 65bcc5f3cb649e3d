"""The plan in the forms that Snakemake's directives take, and the lines printed around a run."""

import os
import re
import shlex
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.io import ancient, apply_wildcards

from hookechain.errors import InputError
from hookechain.pipeline import leftovers
from hookechain.pipeline.config_files import load_config
from hookechain.pipeline.cost import Cost
from hookechain.pipeline.fingerprint import PACKAGE
from hookechain.pipeline.plan import Plan, Task
from hookechain.pipeline.spec import digest

_CLOCK = Path(".snakemake/hookechain-clock")


def command(rule: str) -> str:
    """Run scripts/<rule>.py through the shell.

    `script:` costs a second more a job, reruns when the file is merely touched, and fails if the
    path to Python has a space. BLAS gets one thread, because its sums depend on the thread count.
    """
    return (
        "OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1 "
        f'"$HOOKECHAIN_PYTHON" "$HOOKECHAIN_SCRIPTS/{rule}.py" '
        "{log:q} {threads} {output:q} <<< {params.spec:q}"
    )


class Jobs:
    """Functions of the wildcards, for the rule of a given name."""

    def __init__(self, workflow: Any, overrides: dict[str, Any]) -> None:
        self._workflow = workflow
        root = Path(workflow.basedir).resolve()
        base = Path("config.yaml") if Path("config.yaml").is_file() else root / "config.yaml"
        try:
            config = load_config(base, overrides, workflow.overwrite_configfiles or ())
            self.plan = Plan(config, root / "scripts")
        except InputError as error:
            sys.exit(f"Error in the config:\n{error}")
        self._planned = cache(self._plan_job)
        _CLOCK.parent.mkdir(exist_ok=True)
        self._export(root)
        _give_python_a_plain_name()
        if workflow.is_main_process:
            _CLOCK.touch()
            for note in self.plan.notes():
                print(note, file=sys.stderr)

    @property
    def names(self) -> str:
        """A pattern for the experiments that can be built."""
        return "|".join(map(re.escape, self.plan.experiments))

    def inputs(self, rule: str) -> Callable[..., list[Any]]:
        return lambda wildcards: [
            *self._job(rule, wildcards)[0].inputs.values(),
            self._clock(rule, wildcards),
        ]

    def spec(self, rule: str) -> Callable[..., str]:
        return lambda wildcards: self._job(rule, wildcards)[1]

    def resources(self, rule: str) -> dict[str, Callable[..., int]]:
        def cost(wildcards: Any) -> Cost:
            return self._job(rule, wildcards)[0].cost

        return {
            "mem_mb": lambda wildcards, attempt: cost(wildcards).mem_mb(attempt),
            "runtime": lambda wildcards, attempt: cost(wildcards).runtime(attempt),
        }

    def closing_lines(self) -> str:
        """The verdicts that this run was asked for, and what in results/ it does not vouch for."""
        made = {str(file) for job in self._workflow.dag.jobs for file in job.output}
        lines = [leftovers.notice(made)]
        for folder in "results", "results/open_questions":
            if f"{folder}/report.html" in made:
                lines.append(Path(folder, "verdicts.txt").read_text(encoding="utf-8"))
                lines.append(f"Report: {Path(folder, 'report.html').resolve()}")
        if self.plan.config.only or not self.plan.paper:
            lines += sorted(f"Overview: {file}" for file in made if file.endswith("overview.png"))
        return "\n".join(line for line in lines if line)

    def _export(self, root: Path) -> None:
        # Paths travel in the environment: in a command, moving the folder would rerun every job.
        methods = {method.name for method in self._workflow.deployment_settings.deployment_method}
        os.environ["HOOKECHAIN_PYTHON"] = "python" if "CONDA" in methods else sys.executable
        os.environ["HOOKECHAIN_SCRIPTS"] = str(root / "scripts")
        if root / "src" == PACKAGE.parent:
            paths = [str(PACKAGE.parent), os.environ.get("PYTHONPATH", "")]
            os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))

    def _job(self, rule: str, wildcards: Any) -> tuple[Task, str]:
        return self._planned(rule, tuple(wildcards.items()))

    def _plan_job(self, rule: str, wildcards: tuple[tuple[str, str], ...]) -> tuple[Task, str]:
        try:
            task = getattr(self.plan, rule)(**dict(wildcards))
        except InputError as error:
            sys.exit(f"Error: {error}")
        return task, self.plan.describe(rule, task)

    def _clock(self, rule: str, wildcards: Any) -> Any:
        """An input that makes a stale result rerun even if Snakemake has no record of it.

        Records are lost with .snakemake/, and never written for cluster jobs that outlive the
        submitting process. The clock is always newer than the results. With a record, Snakemake
        sees that its content is unchanged; without one, it reruns the job, unless the result
        holds today's fingerprint and so gets the clock as `ancient`.
        """
        output = apply_wildcards(str(self._workflow.get_rule(rule).output[0]), wildcards)
        current = _footer_holds(Path(output), digest(self._job(rule, wildcards)[1]))
        return ancient(str(_CLOCK)) if current else str(_CLOCK)


def _give_python_a_plain_name() -> None:
    """Cluster executors put sys.executable into their commands unquoted, spaces and all."""
    if shlex.quote(sys.executable) == sys.executable:
        return
    alias = _CLOCK.with_name(f"python-{digest(sys.executable)}")
    if not alias.exists():
        alias.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n', encoding="utf-8")
        alias.chmod(0o755)
    sys.executable = str(alias)


def _footer_holds(file: Path, text: str) -> bool:
    """Search a Parquet file's metadata without pyarrow, which is slow to import."""
    try:
        with file.open("rb") as stream:
            stream.seek(-8, os.SEEK_END)
            tail = stream.read()
            if not tail.endswith(b"PAR1"):
                return False
            stream.seek(-8 - int.from_bytes(tail[:4], "little"), os.SEEK_END)
            return text.encode() in stream.read()
    except OSError:
        return False
