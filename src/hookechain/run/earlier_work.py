"""What a job of MD will make of earlier work, so that the run can say it before it starts."""

import zipfile
from typing import NamedTuple

from hookechain.jobs import extension
from hookechain.run.rule_job import PlannedJob
from hookechain.store import kept


class Outlook(NamedTuple):
    text: str = ""
    share_left: float = 1.0  # of the job's work
    stops_the_run: bool = False


def _of_other_code(job: PlannedJob) -> Outlook | None:
    """If a shard with today's settings is redone."""
    (output,) = job.outputs
    for file in output, *kept.all_of(output):
        if kept.is_of_settings(file, job.settings):
            reason = kept.why_not_accepted(file) or (
                "the code or a library has changed. Its shards stay in kept/, and "
                "`keep_shards: true` would use them"
            )
            return Outlook(f"MD is redone, since {reason}.")
    return None


def _of_states(job: PlannedJob, any_code: bool) -> Outlook | None:
    ensemble = job.rule.submission.valid_plan[job.wildcards.name].md
    settings = job.settings
    shard = extension.Shard(job.outputs[0], settings, job.script, ensemble, any_code)
    earlier = extension.best_earlier(shard, zipfile.is_zipfile)
    if earlier is None:
        return None
    if isinstance(earlier, str):
        return Outlook(f"MD starts again from t = 0, since {earlier}.")
    text = f"MD goes on from the states kept at t = {earlier.duration:g}."
    going_on = len(earlier.realizations) / (settings["stop"] - settings["start"])
    if going_on < 1:
        text += " The new realizations start from t = 0."
    return Outlook(text, 1 - going_on * earlier.duration / (ensemble.problem.duration or 1.0))


def _of_another_step(job: PlannedJob, any_code: bool) -> Outlook | None:
    """If the user means to keep work which only `auto`'s step would set aside."""
    settings, (output,) = job.settings, job.outputs
    is_auto = job.rule.submission.valid_plan[job.wildcards.name].md.auto_step
    if not (is_auto and (any_code or settings.get("keep_state"))):
        return None
    steps = kept.steps_of_shards(output, settings) | extension.steps_of_states(output, settings)
    if not steps or settings["time_step"] in steps:
        return None
    return Outlook(
        f"its stored MD has the step {min(steps):.12g}, and auto now takes "
        f"{settings['time_step']:.12g}. To keep that work, write time_step: {min(steps):.12g}. To "
        f"start again from t = 0, write time_step: {settings['time_step']:.12g}.",
        stops_the_run=True,
    )


def outlook(job: PlannedJob) -> Outlook:
    if not job.rule.filed or job.is_forced:
        return Outlook()
    any_code = job.rule.submission.valid_plan.config.keep_shards
    if kept.find(job.outputs[0], job.fingerprint, job.settings, any_code):
        return Outlook("MD that was computed before is taken back from kept/.", 0.0)
    if of_another_step := _of_another_step(job, any_code):
        return of_another_step
    of_states = _of_states(job, any_code) if job.settings.get("keep_state") else None
    return of_states or _of_other_code(job) or Outlook()
