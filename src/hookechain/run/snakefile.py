"""What the Snakefile knows of its run: the plan, and each rule's job and check."""

import json
import os
import re
import shlex
import sys
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from hookechain.config.config_files import CONFIGFILES, layered
from hookechain.config.cost import Cost
from hookechain.config.plan import Plan
from hookechain.config.portable import Portable
from hookechain.errors import InputError, RunError
from hookechain.inputs.yaml_file import read_yaml
from hookechain.jobs import client
from hookechain.run import submission
from hookechain.run.bookkeeper import Bookkeeper
from hookechain.run.freshness import Check
from hookechain.run.rule_job import RuleJob, rule_job_of
from hookechain.run.submission import Forced, Submission
from hookechain.store import recipe
from hookechain.store.locations import ROOT
from hookechain.store.spec import Settings

ENVIRONMENT = ROOT / "envs" / "environment.yaml"


def _read_plan(base: Path, files: list[Path], values: dict[str, Any]) -> Submission:
    """Lay the files over the base, and the values over those. Print what the user should know."""
    try:
        layers = [read_yaml(file) for file in (base, *files)] + [values]
        plan = Plan(layered(layers, files))
    except InputError as error:
        return Submission(None, f"Error in the config:\n{error}")
    for note in dict.fromkeys(plan.notes()):
        print(note, file=sys.stderr)
    return Submission(plan, layers=layers, configfiles=files)


def _plan_of_command_line(workflow: Any) -> Submission:
    own = Path("config.yaml")
    files = list(workflow.config_settings.configfiles)
    files += map(Path, json.loads(os.environ.get(CONFIGFILES, "[]")))
    base = own if own.is_file() else ROOT / "config.yaml"
    return _read_plan(base, files, dict(workflow.config_settings.config))


def _refuse_files_out_of_reach(storage: Any) -> None:
    """Planning must open the results to read their seals, and jobs must see this folder."""
    shared = {usage.name for usage in storage.shared_fs_usage}
    if storage.default_storage_provider is not None:
        sys.exit(
            "Error: hookechain cannot tell which results are stale in a default storage provider. "
            "Run it without --default-storage-provider, and copy results/ afterwards. In a "
            "workflow of your own, mark single files with storage()."
        )
    if not {"INPUT_OUTPUT", "SOURCES", "SOFTWARE_DEPLOYMENT"} <= shared:
        sys.exit(
            "Error: hookechain needs the nodes to share its folder, its Python and the results. "
            "Leave out --shared-fs-usage, or run it on one node and copy results/ afterwards."
        )


def _pinned(library: str) -> str:
    return str(re.findall(rf"- {library}==(\S+)", ENVIRONMENT.read_text())[0])


class _FallbackTarget(str):
    """A default target that gives way to the next rule, since Snakemake takes it for none."""

    def __bool__(self) -> bool:
        return False


class Run:
    """One for each time that Snakemake reads our Snakefile."""

    def __init__(self, workflow: Any, config: dict[str, Any]) -> None:
        self._workflow = workflow
        self._earlier_target = workflow.default_target
        self._earlier_constraints = dict(workflow.modifier.wildcard_constraints)
        self.imported = not workflow.modifier.is_main_snakefile()
        self.under_conda = any(
            method.name == "CONDA" for method in workflow.deployment_settings.deployment_method
        )
        self._version_of = _pinned if self.under_conda else recipe.installed
        self._variable = submission.next_variable(workflow.envvars)
        if workflow.is_main_process:
            self._submission = self._plan(config)
            self._submission.versions = {name: self._version_of(name) for name in recipe.LIBRARIES}
            python = "python" if self.under_conda else sys.executable
            self._submission.client = shlex.join([python, "-I", "-S", client.__file__])
        else:
            self._submission = self._receive()
        self._freshness = Bookkeeper.of(workflow).freshness
        self._prepare_executor = cache(self._prepare_executor_now)
        # The workers of another process must not get these jobs, even on the same machine.
        os.environ.pop(client.WORKERS_VARIABLE, None)

    def _plan(self, config: dict[str, Any]) -> Submission:
        _refuse_files_out_of_reach(self._workflow.storage_settings)
        if self.imported:  # its mistake can wait, so that the importer may first make a table
            return _read_plan(ROOT / "config.yaml", [], config)
        planned = _plan_of_command_line(self._workflow)
        if planned.mistake:
            sys.exit(planned.mistake)
        return planned

    def _receive(self) -> Submission:
        try:
            return submission.received(self._variable)
        except RunError as error:
            sys.exit(f"Error: {error}")

    @property
    def has_plan(self) -> bool:
        return self._submission.plan is not None

    @property
    def plan(self) -> Plan:
        return self._submission.valid_plan

    @cached_property
    def portable(self) -> Portable:
        return Portable(self._submission.layers, self._submission.configfiles)

    def job_of(
        self,
        script: str,
        settings: Callable[[Any], Settings] | None = None,
        cost: Callable[[Any], Cost] | None = None,
        after: tuple[str, ...] = (),
        filed: bool = False,
    ) -> RuleJob:
        """The param `job`. workflow/rules/common.smk explains its arguments."""
        files = (script, *after)
        known = self._submission.scripts
        if files not in known:
            known[files] = recipe.describe(files, self._version_of)
        return RuleJob(self._workflow, self._submission, known[files], settings, cost, filed)

    def checked(self) -> Check:
        """The input `check`, which makes the rule rerun if its output is stale."""
        return Check(self._freshness, self._prepare_executor)

    def restore_checks(self) -> None:
        """`use rule … with: input:` replaces all of a rule's inputs, so give it a check again."""
        for rule in self._workflow.rules:
            if rule_job_of(rule) and rule.output and "check" not in rule.input.keys():  # noqa: SIM118
                rule.set_input(check=self.checked())

    def make_way_for_other_rules(self) -> None:
        """Our constraints on wildcards bind no later rule, nor is ours an importer's default."""
        workflow = self._workflow
        workflow.modifier.wildcard_constraints.clear()
        workflow.modifier.wildcard_constraints.update(self._earlier_constraints)
        if self.imported and self._earlier_target is not None:
            workflow.default_target = self._earlier_target
        elif self.imported and workflow.default_target:
            workflow.default_target = _FallbackTarget(workflow.default_target)

    def freeze(self) -> str:
        """Store the plan for the nodes, and return the environment variable that names it."""
        if self._workflow.is_main_process:
            submission.freeze(self._submission, self._variable)
        return self._variable

    def _prepare_executor_now(self) -> None:
        """Snakemake tells its executor and its targets only after it has read the Snakefile."""
        plugin = self._workflow.executor_plugin
        if plugin is None:
            return
        if plugin.name in ("slurm", "slurm-jobstep"):
            from hookechain.run import slurm

            slurm.mend(plugin)
        if self._workflow.is_main_process and (forced := Forced.by(self._workflow.dag_settings)):
            self._submission.forced = forced
            self.freeze()
        if self._workflow.remote_execution_settings.immediate_submit:
            submission.keep_after_exit()
