"""The one param of each of our rules, which says all that its jobs are told."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from hookechain.config.cost import Cost
from hookechain.run.submission import Submission
from hookechain.store import recipe
from hookechain.store.code import digest
from hookechain.store.files import atomic
from hookechain.store.spec import Settings

Wildcards = Any
# Snakemake puts a command of over 64 kB into a script, whose path it quotes badly.
_LONGEST_WORD = 20_000
_LETTERS_OF_A_QUOTE = 14  # once it has been quoted twice


@dataclass(eq=False)
class RuleJob:
    """Snakemake calls it for each job.

    It does not compare a param whose function takes `output`, so a change in here reruns nothing by
    itself. The fingerprint decides that, whatever `--rerun-triggers` says.
    """

    workflow: Any
    submission: Submission
    script: recipe.Script
    settings_of: Callable[[Wildcards], Settings] | None
    cost_of: Callable[[Wildcards], Cost] | None
    filed: bool

    def __call__(self, wildcards: Wildcards, input: Any, output: Any) -> "PlannedJob":
        return PlannedJob(self, wildcards, lambda: input, output)


def rule_job_of(rule: Any) -> RuleJob | None:
    """None for a rule of the user's."""
    param = rule.params.get("job")
    return param if isinstance(param, RuleJob) else None


def planned_job_of(job: Any) -> "PlannedJob | None":
    """Of a job in Snakemake's graph."""
    return job.params.job if rule_job_of(job.rule) else None


class PlannedJob:
    """Its parts are found only if they are asked for, since most jobs of a rerun are current."""

    def __init__(
        self,
        rule: RuleJob,
        wildcards: Wildcards,
        list_inputs: Callable[[], Any],
        outputs: Sequence[str],
    ) -> None:
        self.rule = rule
        self.wildcards = wildcards
        self._list_inputs = list_inputs
        self.outputs = [Path(file) for file in outputs]
        self._folder = Path.cwd()  # under `shadow:`, it is another once the command is made

    @cached_property
    def inputs(self) -> dict[str, str]:
        return recipe.inputs_by_name(self._list_inputs().items())

    @cached_property
    def settings(self) -> Settings:
        return self.rule.settings_of(self.wildcards) if self.rule.settings_of else {}

    @cached_property
    def script(self) -> recipe.Script:
        """With the libraries that this job's own problem uses."""
        script, versions = self.rule.script, self.rule.submission.versions
        own = {name: versions[name] for name in recipe.libraries_of(self.settings)}
        return {**script, "libraries": script["libraries"] | own}

    @property
    def cost(self) -> Cost:
        return self.rule.cost_of(self.wildcards) if self.rule.cost_of else Cost()

    @property
    def fingerprint(self) -> str:
        """With its inputs as they are now."""
        return recipe.fingerprint(self.script, self.settings, self.inputs)

    @property
    def is_forced(self) -> bool:
        """Whether the user's own flags ask for this filed work to be computed again."""
        forced = self.rule.submission.forced
        if not (self.rule.filed and forced):
            return False
        (output,) = self.outputs
        rules = (rule for rule in self.rule.workflow.rules if rule.name in forced.names)
        is_named = self._folder / output in forced.files
        return forced.all or is_named or any(rule.is_producer(str(output)) for rule in rules)

    # The rule's command is made of these two.

    @property
    def client(self) -> str:
        return self.rule.submission.client

    @property
    def description(self) -> list[str]:
        submission = self.rule.submission
        options = submission.valid_plan.options(self.wildcards.get("name"))
        options["filed"] = self.rule.filed
        if self.is_forced:
            options["forced"] = str(self._folder / submission.scratch)
        files = {
            "inputs": self.inputs,
            "outputs": [str(file) for file in self.outputs],
            "folder": str(self._folder),
            "options": options,
        }
        return [self._as_word(part) for part in (self.script, self.settings, files)]

    def _as_word(self, part: object) -> str:
        """In ASCII, which every locale has. A long part goes into a file, which is named."""
        text = ascii(part)
        if len(text) + _LETTERS_OF_A_QUOTE * text.count("'") < _LONGEST_WORD:
            return text
        file = self._folder / self.rule.submission.scratch / digest(text)
        if not file.exists():
            with atomic(file) as scratch:
                scratch.write_text(text, "ascii")
        return ascii(str(file))
