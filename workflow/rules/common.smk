# What the rules share. Beside its own files, each of them has these lines:
#
#   input   check=checked()     reruns the job if its output has other settings, code or inputs
#   params  job=job_of(…)       the script whose main(job) is called, and these if it needs them:
#               settings        a function that gives all that the script is told, as plain data
#               cost            a function for the job's share in the forecast of `hookechain run`
#               after           the scripts that make its shards or response. Those files may be
#                               deleted, so their code must count in this rule's own fingerprint
#               filed           whether its output is costly, and so is filed in kept/
#   log     usage=…             optional: where the job writes its own time and memory
#   shell   RUN_SCRIPT
#
# workflow/functions/ has the functions that the rules name.

import re
from contextlib import contextmanager

from hookechain.paper import settings as paper
from hookechain.errors import InputError
from hookechain.run.snakefile import Run
from hookechain.paper.figures import plan as figure_plan
from hookechain.paper.figures.captions import STUDY_FIGURES

this_run = Run(workflow, config)
job_of, checked = this_run.job_of, this_run.checked

# The description goes through a pipe, since a sweep's can be too long for a command line.
RUN_SCRIPT = r"printf '%s\n' {params.job.description:q} | {params.job.client} {threads} {log:q}"

SWEEP_NAMES = "(?!)"  # a pattern that matches nothing
if this_run.has_plan and this_run.plan.sweeps:
    SWEEP_NAMES = "|".join(re.escape(name) for name in this_run.plan.sweeps)


# A `name` is an experiment's, or that of a sweep's case: <sweep>/cases/<its values>.
wildcard_constraints:
    name=f"(?!(?:{SWEEP_NAMES})/)[^/]+|[^/]+/cases/[^/]+",
    sweep=SWEEP_NAMES,
    experiment="[^/]+",
    kind="md|exact|continuum|corrected|metrics|audit|initial|md_map|exact_map",
    index=r"\d{5}",
    number="[1-8]",
    claim=r"\d+",
    study="|".join(STUDY_FIGURES),


@contextmanager
def stop_at_a_mistake():
    """For a target that the config does not build. Snakemake would show a traceback."""
    try:
        yield
    except InputError as error:
        sys.exit(f"Error: {error}")


def experiment_of(wildcards):
    with stop_at_a_mistake():
        return this_run.plan[wildcards.name]


def md_experiment_of(wildcards):
    experiment = experiment_of(wildcards)
    if "md" not in experiment.methods:
        sys.exit(f"Error: {experiment.name}: md is not among its methods")
    return experiment


def cases_with_kind(wildcards):
    """The cases of a sweep that have this kind of table."""
    cases = [case for case in this_run.plan.cases(wildcards.sweep) if wildcards.kind in case.tables]
    if not cases:
        sys.exit(f"Error: no case of {wildcards.sweep} has {wildcards.kind}")
    return cases
