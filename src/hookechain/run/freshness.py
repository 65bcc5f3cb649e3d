"""Tell Snakemake which results are stale, through an ordinary input function.

Every rule has a marker file among its inputs. If a job's output holds the right fingerprint, the
marker is `ancient` and so means nothing. If the output is stale, the marker is a plain input that
has just changed. Snakemake then reruns that job, and whatever follows from it.
"""

import os
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake.io import ancient, local

from hookechain.run.stepped_shards import SteppedShards, is_stepped_shard
from hookechain.store import recipe, seal
from hookechain.store.locations import STATE

# A dry run gives this name as the reason for a job.
MARKER = STATE / "settings-code-or-inputs-changed"


class Marker:
    def __init__(self) -> None:
        self._renewed = False
        if not MARKER.exists():
            self._renew()

    def _renew(self) -> None:
        """Snakemake passes over a newer input whose checksum it knows, so change the content."""
        MARKER.parent.mkdir(parents=True, exist_ok=True)
        MARKER.write_text(uuid.uuid4().hex)
        self._renewed = True

    @staticmethod
    def unchanged() -> Any:
        return ancient(local(str(MARKER)))  # `local` keeps a module's prefix off it

    def newer_than(self, outputs: list[Path]) -> Any:
        if not self._renewed:
            self._renew()
        renewed_at = MARKER.stat().st_mtime
        for file in outputs:
            if file.stat().st_mtime >= renewed_at:  # some file systems count in whole seconds
                os.utime(file, (renewed_at - 2, renewed_at - 2))
        return local(str(MARKER))


def _bring_to_the_present(file: Path) -> None:
    """Snakemake refuses the output of any job that has read a file from the future."""
    if file.stat().st_mtime > time.time():
        os.utime(file)


class FreshnessInput:
    """The input function `check` of one rule."""

    def __init__(
        self, workflow: Any, marker: Marker, shards: SteppedShards, prepare: Callable[[], None]
    ) -> None:
        self._shards = shards
        self._workflow = workflow
        self._marker = marker
        self._prepare = prepare
        self._listing_inputs = False

    def __call__(self, wildcards: Any) -> Any:
        if self._listing_inputs:  # it is one of the inputs that it has asked for
            return []
        self._prepare()
        if not self._workflow.is_main_process:  # the submitting process has decided already
            return self._marker.unchanged()
        stale = []
        # `use rule` can rename a rule, move its outputs, or make a second rule from it.
        for rule in self._workflow.rules:
            if rule.input.get("check") is self and rule.wildcard_names == set(wildcards.keys()):
                stale += self._stale_outputs(rule, wildcards)
        return self._marker.newer_than(stale) if stale else self._marker.unchanged()

    def _stale_outputs(self, rule: Any, wildcards: Any) -> list[Path]:
        settings = rule.params.settings
        if callable(settings):  # even with nothing to check, so that a mistake shows before any job
            settings = settings(wildcards)
        values = dict(wildcards.items())
        files = [Path(file) for file in rule.expand_output(values)[0]]
        stale = [file for file in files if file.exists()]
        if stale:
            for file in stale:
                _bring_to_the_present(file)
            expected = recipe.fingerprint(rule.params.script, settings, self._inputs(rule, values))
            stale = [file for file in stale if seal.fingerprint_in(file) != expected]
        if is_stepped_shard(settings) and (stale or not files[0].exists()):
            cost = rule.params.get("cost")
            seconds = cost(wildcards).seconds if stale and callable(cost) else 0.0
            if stale and self._shards.is_kept(files[0], settings, seconds):
                return []
            self._shards.announce_start(files[0], settings, rule.params.script)
        return stale

    def _inputs(self, rule: Any, wildcards: dict[str, str]) -> dict[str, str]:
        self._listing_inputs = True
        try:
            return recipe.inputs_by_name(rule.expand_input(wildcards)[0].items())
        finally:
            self._listing_inputs = False
