"""All that leans on Snakemake's internals. tests/test_snake.py holds a test for each assumption.

Only rules whose shell command is a `Script` are touched, so a workflow that imports this one
keeps Snakemake's ways for its own.
"""

import inspect
import io
import json
import os
import re
import shlex
import sys
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import cache, wraps
from itertools import islice
from pathlib import Path
from typing import Any

from snakemake.benchmark import benchmarked
from snakemake.exceptions import LockException, WorkflowError
from snakemake.jobs import Reason
from snakemake.logging import logger
from snakemake.utils import available_cpu_count
from snakemake_interface_scheduler_plugins.registry import SchedulerPluginRegistry

from hookechain.cli.arguments import CONFIGFILES
from hookechain.errors import RunError
from hookechain.jobs import seal, ticket
from hookechain.jobs.fingerprint import code_of, installed
from hookechain.jobs.ticket import Ticket
from hookechain.jobs.workers import RUNNER, Workers
from hookechain.pipeline import closing, cost, freshness


class Script(str):
    """A rule's shell command, which knows the script that it runs."""

    file: Path
    bulky: bool


class _Reason(Reason):  # type: ignore[misc]
    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def __bool__(self) -> bool:
        return not self.finished

    def __str__(self) -> str:
        return self.text

    def get_names(self) -> Iterator[str]:
        yield self.text.partition(":")[0].lower()


def _wrap(owner: Any, name: str) -> Callable[[Callable[..., Any]], None]:
    """Replace one object's method by a function that gets the original first."""
    original = getattr(owner, name)
    return lambda new: setattr(
        owner, name, wraps(original)(lambda *args, **named: new(original, *args, **named))
    )


def _ours(job: Any) -> bool:
    return isinstance(job.rule.shellcmd, Script)


def overrides(workflow: Any) -> tuple[list[Path], dict[str, Any]] | None:
    """The command line's config files and values; None if another workflow imports this one."""
    if not workflow.modifier.is_main_snakefile():
        return None
    files = map(Path, json.loads(os.environ.get(CONFIGFILES, "[]")))
    return [*workflow.config_settings.configfiles, *files], dict(workflow.config_settings.config)


class Steering:
    """Takes over, for one workflow, the shared lines of our rules and the choice of what runs."""

    def __init__(self, workflow: Any) -> None:
        self.before_run: list[Callable[[], None]] = []
        self.overviews = False
        self._workflow, self._workers = workflow, Workers()
        self._tasks: dict[Path, freshness.Task] = {}
        self._main = workflow.modifier.is_main_snakefile()
        _wrap(workflow, "rule")(self._declare)
        _wrap(workflow, "execute")(self._execute)
        if workflow.is_main_process:
            _wrap(workflow, "_prepare_dag")(self._prepare_dag)
        self._executing = False
        for stream in sys.stdout, sys.stderr:  # a Latin-1 terminal has no σ
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")

    @classmethod
    def of(cls, workflow: Any) -> "Steering":
        """One for each workflow, however often it imports our rules."""
        if not hasattr(workflow, "hookechain"):
            workflow.hookechain = cls(workflow)
        steering: Steering = workflow.hookechain
        return steering

    @property
    def _conda(self) -> bool:
        return any(m.name == "CONDA" for m in self._workflow.deployment_settings.deployment_method)

    def script(self, file: Path, bulky: bool = False) -> Script:
        """`bulky` outputs may be deleted: they are made again only for a job that needs them."""
        start = shlex.join(["python" if self._conda else sys.executable, "-P", RUNNER])
        start = start.replace("{", "{{").replace("}", "}}")
        command = Script(f"{start} {{params.ticket:q}} {{threads}} {{log:q}}")
        command.file, command.bulky = file, bulky
        return command

    # The lines that all our rules share

    def _declare(self, declare: Any, **place: Any) -> Callable[[Any], Any]:
        def register(info: Any) -> Any:
            name = self._workflow.modifier.avail_rulename(info.name or place["name"])
            ours = name and isinstance(info.shellcmd, Script)
            if ours:
                self._fill_in(name, info)
            function = declare(**place)(info)
            if ours:
                _wrap(self._workflow.get_rule(name), "run_func")(self._run)
            return function

        return register

    def _fill_in(self, name: str, info: Any) -> None:
        workflow, script = self._workflow, info.shellcmd.file
        params = {"ticket": lambda wildcards: str(ticket.path_of(name, wildcards))}

        def need(wildcards: Any) -> cost.Cost:
            task = self._tasks.get(ticket.path_of(name, wildcards))
            return task.cost if task else cost.Cost()

        def ticket_inputs(wildcards: Any) -> list[str]:
            inputs = Ticket.read(ticket.path_of(name, wildcards)).inputs
            return [path for path, _ in inputs.values()]

        wildcards = re.findall(r"{(\w+)}", str(info.output.paths[0])) if info.output else []
        parts = [script.stem, *(f"{{{key}}}" for key in wildcards if key != "name")]
        stem = "{name}/" * ("name" in wildcards) + "-".join(parts)
        own = info.params[1] if info.params else {}
        if not info.log:
            workflow.log(f"results/logs/{stem}.log")(info)
        if "cost" in own and not info.benchmark:
            workflow.benchmark(f"results/benchmarks/{stem}.tsv")(info)
        workflow.conda(str(script.parents[1] / "envs" / "environment.yaml"))(info)
        workflow.resources(
            mem_mb=lambda wildcards, attempt, threads: need(wildcards).mem_mb(attempt, threads),
            runtime=lambda wildcards, attempt: need(wildcards).runtime(attempt),
            processors=1,
        )(info)
        if workflow.is_main_process:
            workflow.params(**own | params)(info)
        else:  # a node has the ticket, and no config
            workflow.params(**params)(info)
            info.input = workflow.input(ticket_inputs)(info).input._replace(modifier=None)

    # Which jobs run

    def _prepare_dag(self, prepare: Any, *args: Any, **named: Any) -> None:
        prepare(*args, **named)
        dag, records = self._workflow.dag, self._workflow.persistence

        @_wrap(dag, "update_needrun")
        async def _(update: Any, *args: Any, **named: Any) -> None:
            tasks = {job: task for job, task in self._judge(dag).items() if not dag.finished(job)}
            current = {job for job, task in tasks.items() if not task.reason}
            dag._reason.update({job: _Reason(t.reason) for job, t in tasks.items() if t.reason})
            # Snakemake passes over finished jobs, and carries a rerun along these edges.
            edges, dag.depending = dag.depending, dag.depending.copy()
            for job, users in edges.items():
                dag.depending[job] = {user: users[user] for user in users.keys() - current}
            dag._finished |= current
            await update(*args, **named)
            dag.depending, dag._finished = edges, dag._finished - current
            dag._len = len(dag._finished | dag._needrun)

        @_wrap(records, "incomplete")
        async def _(incomplete: Any, job: Any) -> Any:
            return [] if _ours(job) else await incomplete(job)  # ours are whole or absent

        for change in "code", "input", "params":  # for --summary and --list-changes

            @_wrap(records, f"{change}_changed")
            def _(changed: Any, job: Any, file: Any = None, change: str = change) -> Any:
                if not _ours(job):
                    return changed(job, file)
                stale = change == "params" and str(dag.reason(job)).startswith("Stale")
                return stale if file else [stale] * len(job.output)

        if self._executing:
            _wrap(records, "lock")(self._locked)

    def _judge(self, dag: Any) -> dict[Any, freshness.Task]:
        code, tasks = cache(code_of), dict[Any, freshness.Task]()
        for job in (job for level in dag.toposorted() for job in level if _ours(job)):
            script, makers = job.rule.shellcmd, dag.dependencies[job]
            needs = [tasks[maker] for maker in makers if maker in tasks]
            made = {file: n.ticket.fingerprint for n in needs for file in n.ticket.outputs}
            files: dict[str, str] = {}
            for key, value in job.input.items():
                many = not isinstance(value, str)
                files |= {f"{key}/{i}": v for i, v in enumerate(value)} if many else {key: value}
            digest, libraries = code(script.file)
            plan = Ticket(
                str(script.file),
                job.params.get("settings", {}),
                {
                    k: (str(f), made.get(f) or seal.fingerprint_in(Path(f)))
                    for k, f in files.items()
                },
                [str(file) for file in job.output],
                digest,
                {name: self._version(name, script.file) for name in libraries},
                self._conda,
            )
            tasks[job] = self._tasks[Path(job.params.ticket)] = freshness.Task(
                script.file.stem,
                plan,
                job.params.get("cost") or cost.tables(sum(need.cost.rows for need in needs)),
                str(job.log[0]),
                needs,
                forced=job.rule in dag.forcerules or not dag.forcefiles.isdisjoint(job.output),
                wanted=not script.bulky
                or job in dag.targetjobs
                or not all(map(_ours, dag.depending[job])),
            )
        freshness.decide(list(tasks.values()))
        heavy = {job.rule.name for job, task in tasks.items() if not task.cost.trivial}
        self._workflow.localrules(*{job.rule.name for job in tasks} - heavy)
        return tasks

    def _version(self, library: str, script: Path) -> str:
        if not self._conda:
            return installed(library)
        pins = (script.parents[1] / "envs" / "environment.yaml").read_text()
        return str(re.findall(rf"- {library}=(\S+)", pins)[0])

    # Running them

    def _execute(self, execute: Any, **named: Any) -> Any:
        workflow, plugin = self._workflow, named["executor_plugin"]
        self._executing = not plugin.common_settings.dryrun_exec
        if plugin.common_settings.non_local_exec:
            named["executor_plugin"] = replace(plugin, executor=_for_cluster(plugin.executor))
            if self._main:  # a node would parse them again, whatever has become of them
                workflow.config_settings.configfiles = workflow.config_settings.config_args = []
        elif self._executing and workflow.is_main_process:
            # More jobs than processors would only import the same libraries more often.
            workflow.register_resource("processors", available_cpu_count())
            workflow.scheduling_settings.max_jobs_per_timespan = None  # it spares a cluster's queue
            if self._main and named["scheduler_plugin"].name in ("ilp", "greedy"):

                @_wrap(workflow, "_onstart")
                def _(start: Any, log: Any) -> None:
                    _bound(workflow.scheduler)
                    start(log)

        if self._main and named["scheduler_plugin"].name == "ilp":  # it starts a solver per job
            named["scheduler_plugin"] = SchedulerPluginRegistry().get_plugin("greedy")
            named["scheduler_settings"] = named["greedy_scheduler_settings"]
        return execute(**named)

    @contextmanager
    def _locked(self, lock: Any) -> Iterator[None]:
        workflow = self._workflow
        jobs = {job: Path(job.params.ticket) for job in workflow.dag.jobs if _ours(job)}
        tasks = {job: self._tasks[path] for job, path in jobs.items()}
        due = {job: task for job, task in tasks.items() if task.reason}
        try:
            with lock():
                for prepare in self.before_run:
                    prepare()
                for job, task in due.items():
                    task.ticket.write(jobs[job])
                    if not workflow.touch:  # an old log would pass for this run's progress
                        Path(task.log).unlink(missing_ok=True)
                logfile = os.path.relpath([*workflow.logger_manager.get_logfile(), "-"][0])
                planned = {job.jobid: task.work for job, task in due.items()}
                logger.info("", extra={"planned": planned, "logfile": logfile})
                yield
        except LockException:
            raise WorkflowError(
                "Directory cannot be locked: another run is using it, or one was killed. If none "
                "is left, give the same arguments to `hookechain resume` (or `make resume`)."
            ) from None
        finally:
            self._workers.close()
        unfinished = workflow.touch or workflow.remote_execution_settings.immediate_submit
        if self._main and not (unfinished or workflow.execution_settings.no_hooks):
            made = {file for task in tasks.values() for file in task.ticket.outputs}
            text = closing.lines(
                made, self.overviews, any(t.rule == "verify" for t in due.values())
            )
            if "hookechain" in workflow.output_settings.log_handler_settings:
                logger.info(text, extra={"closing": True})
            else:
                print(text)

    def _run(self, through_shell: Any, *args: Any) -> None:
        job = inspect.signature(through_shell).bind(*args).arguments
        elsewhere = job["conda_env"] or job["container_img"] or job["env_modules"]
        if elsewhere or not self._workflow.is_main_process:
            through_shell(*args)
            return
        path, record = job["params"].ticket, job["bench_record"]
        plan = self._tasks[Path(path)].ticket
        unused = {"numba"} if plan.settings.get("engine") == "superposition" else set()
        with self._workers.lend(plan.libraries.keys() - unused) as worker:
            try:
                with benchmarked(worker.process.pid, record) if record else nullcontext():
                    worker.run(path, job["threads"], job["log"][0])
            except RunError as error:
                raise WorkflowError(str(error)) from None


def _bound(scheduler: Any) -> None:
    """After each job the scheduler goes through all that wait, which makes a run quadratic."""

    class Bounded(type(scheduler)):  # type: ignore[misc]
        @property
        def open_jobs(self) -> list[Any]:
            ready = self.workflow.dag.ready_jobs
            return list(islice(ready, 4 * available_cpu_count()) if len(ready) > 100 else ready)

        @property
        def remaining_jobs(self) -> Any:  # the greedy scheduler has no use for them
            return [] if self.workflow.dag.ready_jobs else super().remaining_jobs

    scheduler.__class__ = Bounded


def _for_cluster(executor: Any) -> Any:
    """The executor, mended for a Python with spaces in its path and for SLURM's job arrays."""

    class Mended(executor):  # type: ignore[misc]
        _dispatch: dict[Any, str] = {}  # noqa: RUF012  (one class for one run)

        def get_python_executable(self) -> str:
            return shlex.quote(super().get_python_executable())

        def run_jobs(self, jobs: list[Any]) -> None:
            """Submit what is ready. The plugin drops it if more of the rule is still to come."""
            rules, arrays = getattr(self, "array_jobs", set[str]()), defaultdict(list)
            for job in jobs:
                if not job.is_group() and rules & {job.name, "all"}:
                    # An array has one request for all its tasks.
                    arrays[job.name, job.threads, str(job.resources)].append(job)
            super().run_jobs(
                [job for job in jobs if job.is_group() or not rules & {job.name, "all"}]
            )
            for alike in arrays.values():
                size = max(self.max_array_size - 1, 1)  # indices start at 1
                for first in range(0, len(alike), size):
                    self._submit_array(alike[first : first + size])

        def _submit_array(self, jobs: list[Any]) -> None:
            """Each task runs its own job's command, from a file that its index names."""
            folder = Path(".snakemake/hookechain/arrays", uuid.uuid4().hex).resolve()
            folder.mkdir(parents=True)
            self.workflow.executor_settings.pass_command_as_script = True
            for index, job in enumerate(jobs, 1):
                (folder / str(index)).write_bytes(os.fsencode(super().format_job_exec(job)))
                self._dispatch[job] = f"exec sh {shlex.quote(str(folder))}/$SLURM_ARRAY_TASK_ID"
            self._submit_array_jobs(jobs)

        def format_job_exec(self, job: Any) -> str:
            return self._dispatch.get(job) or str(super().format_job_exec(job))

    return Mended
