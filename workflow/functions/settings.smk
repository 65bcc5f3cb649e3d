# The rules' settings. A job is told only what its result depends on, so that a change to anything
# else does not rerun it.

from hookechain.store.code import digest
from hookechain.store.locations import REFERENCE


def picked(experiment, *keys):
    return {key: experiment.settings[key] for key in keys if key in experiment.settings}


# MD


def response_settings(wildcards):
    return picked(md_experiment_of(wildcards), "problem", "name", "time_step", "map")


def ensemble_settings(wildcards):
    keys = "problem", "name", "seed", "time_step", "map", "keep_state"
    return picked(md_experiment_of(wildcards), *keys)


def shard_settings(wildcards):
    with stop_at_a_mistake():
        return ensemble_settings(wildcards) | experiment_of(wildcards).shard(wildcards.index)


def audit_settings(wildcards):
    realizations = experiment_of(wildcards).audit_realizations
    return ensemble_settings(wildcards) | {"realizations": realizations}


def merge_settings(wildcards):
    sampling = picked(experiment_of(wildcards), "realizations", "shard_size", "engine")
    if this_run.plan.config.keep_shards:
        sampling["keep_shards"] = True
    return ensemble_settings(wildcards) | sampling


# Solutions, and what is made of them


def problem_settings(wildcards):
    return picked(experiment_of(wildcards), "problem")


def solution_settings(wildcards, method):
    with stop_at_a_mistake():
        experiment_of(wildcards).solvable(method)
    return problem_settings(wildcards)


def exact_settings(wildcards):
    return solution_settings(wildcards, "exact")


def continuum_settings(wildcards):
    return solution_settings(wildcards, "continuum")


def corrected_settings(wildcards):
    return solution_settings(wildcards, "corrected")


def metrics_settings(wildcards):
    return picked(experiment_of(wildcards), "name", "problem")


def overview_settings(wildcards):
    return problem_settings(wildcards) | {"name": wildcards.name}


# Sweeps


def sweep_table_settings(wildcards):
    return {"cases": [case.as_a_case for case in cases_with_kind(wildcards)]}


def sweep_overview_settings(wildcards):
    return {"name": wildcards.sweep}


def summary_settings(wildcards):
    """Like those of its other tables, by which `load` tells what belongs together."""
    with stop_at_a_mistake():
        cases = this_run.plan.cases(wildcards.experiment)
    if cases[0].values:
        return {"cases": [case.as_a_case for case in cases]}
    return picked(cases[0], "problem")


# The paper


def problems_of(names):
    return {name: this_run.plan[name].settings["problem"] for name in names}


def claims_settings(wildcards):
    return {"problems": problems_of(this_run.plan.paper)}


def figure_settings(wildcards):
    number = drawable_figure(wildcards)
    names = figure_plan.drawn_from(number, this_run.plan.of_figures)
    return {"number": number, "problems": problems_of(names)}


def figure_caption(wildcards, output):
    """With the argument `output`, a new wording does not count as a changed param."""
    return figure_plan.caption(drawable_figure(wildcards), this_run.plan.of_figures).text


def claim_figure_settings(wildcards):
    return {"claim": int(wildcards.claim)}


def reference_settings(wildcards):
    files = REFERENCE, REFERENCE.with_suffix(".json")
    return {"reference": [digest(file.read_bytes()) for file in files]}


def experiment_as_printed(experiment):
    return experiment.settings | {"methods": list(experiment.methods)}


def config_as_printed(names):
    """For a report's provenance."""
    plan = this_run.plan
    experiments = {name: experiment_as_printed(plan[name]) for name in names}
    return {"experiments": experiments, "audit_realizations": plan.config.audit_realizations}


def sweep_as_printed(name):
    """The cases differ in the swept keys alone, so one of them is printed in full."""
    cases = this_run.plan.cases(name)
    values = [case.values for case in cases]
    return {"first_case": experiment_as_printed(cases[0]), "cases": values}


def own_page_settings(wildcards):
    plan, names = this_run.plan, names_on_own_page()
    return {
        "experiments": {n: experiment_as_printed(plan[n]) for n in names if n in plan.selected},
        "sweeps": {name: sweep_as_printed(name) for name in names if name in plan.swept},
        "notes": {name: plan.notes_of(name) for name in names},
    }


def report_settings(wildcards):
    sweeps = {name: sweep_as_printed(name) for name in this_run.plan.swept}
    plan = this_run.plan
    captions = [[n, *figure_plan.caption(n, plan.of_figures)] for n in plan.figures]
    own = {"sweeps": sweeps, "studies_built": has_studies(), "captions": captions}
    return config_as_printed(plan.selected) | own


# The open questions


def study_settings(wildcards):
    return {"study": wildcards.study, "problems": problems_of(this_run.plan.study(wildcards.study))}


def study_caption(wildcards, output):
    return STUDY_FIGURES[wildcards.study].text


def study_report_settings(wildcards):
    return config_as_printed(name for study in STUDY_FIGURES for name in this_run.plan.study(study))


# The archive


def archive_settings(wildcards):
    portable = this_run.portable
    tables = {name: digest(Path(path).read_bytes()) for name, path in portable.files.items()}
    return {"config": portable.keys, "tables": tables}
