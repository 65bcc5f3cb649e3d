# The rules' input functions. A script finds each file under the name that it is given here.

import os
from functools import cache


def tables_of(name, kinds, prefix=""):
    return {prefix + kind: f"results/experiments/{name}/{kind}.parquet" for kind in kinds}


def evidence_tables(names):
    return {f"evidence/{name}": f"results/evidence/{name}.parquet" for name in names.split()}


# One experiment


@cache
def made_by_a_rule(file):
    """The path under which a rule of an importing workflow makes this file, or None."""
    for path in os.path.relpath(file), os.path.abspath(file):
        if any(each.is_producer(path) for each in workflow.rules):
            return path
    return None


def profile_table_if_made_by_a_rule(wildcards):
    """A table is read when the run is planned. If a rule then rebuilds it, the job must stop."""
    files = {}
    for key, table in experiment_of(wildcards).problem.tables.items():
        if table.file and made_by_a_rule(table.rows.path):
            files[f"{key}_table"] = local(made_by_a_rule(table.rows.path))
    return files


def response_if_superposed(wildcards):
    if shard_settings(wildcards)["engine"] == "direct":
        return {}
    return tables_of(wildcards.name, ["response"])


def shards_of_experiment(wildcards):
    folder = f"results/experiments/{wildcards.name}/shards"
    return [f"{folder}/{index:05d}.parquet" for index in range(md_experiment_of(wildcards).shards)]


def tables_of_methods(wildcards):
    return tables_of(wildcards.name, experiment_of(wildcards).methods)


def space_time_map(wildcards):
    kind = experiment_of(wildcards).map
    return tables_of(wildcards.name, [kind] if kind else [])


# Sweeps, and all that the user has asked for


def tables_of_cases(wildcards):
    cases = cases_with_kind(wildcards)
    return [f"results/experiments/{case.name}/{wildcards.kind}.parquet" for case in cases]


def built_tables(name, prefix=""):
    """Those of an experiment, or the stacked ones of a sweep."""
    kinds = [kind for case in this_run.plan.cases(name) for kind in case.tables]
    return tables_of(name, dict.fromkeys(kinds), prefix)


def tables_of_sweep(wildcards):
    return built_tables(wildcards.sweep)


def methods_to_summarise(wildcards):
    with stop_at_a_mistake():
        cases = this_run.plan.cases(wildcards.experiment)
    return tables_of(wildcards.experiment, sorted({m for case in cases for m in case.methods}))


def results_of(names):
    files = {}
    for name in names:
        files |= built_tables(name, prefix=f"{name}/")
        if this_run.plan.has_summary(name):
            files |= tables_of(name, ["summary"], prefix=f"{name}/")
        files[f"{name}/overview"] = f"results/experiments/{name}/overview.png"
    return files


def results_of_all_experiments(wildcards):
    return results_of(this_run.plan.names)


def names_on_own_page():
    """If the page is asked for in a run of the paper alone, it shows the paper's experiments."""
    return this_run.plan.beyond_paper or this_run.plan.names


def results_on_own_page(wildcards):
    return results_of(names_on_own_page())


def page_if_own(wildcards):
    return ["results/experiments/index.html"] if this_run.plan.beyond_paper else []


def methods_of_experiments(names):
    """Each method's table of these experiments, as `experiment/method`."""
    files = {}
    for name in names:
        files |= tables_of(name, this_run.plan[name].methods, prefix=f"{name}/")
    return files


# The paper


def methods_of_paper(wildcards):
    return methods_of_experiments(this_run.plan.paper)


def checks_of_md(wildcards):
    """The metrics, the stepped kicks wherever superposition is possible, and its audit."""
    files = {}
    for name in this_run.plan.paper:
        experiment = this_run.plan[name]
        files |= tables_of(name, ["metrics"], prefix=f"{name}/")
        if {"md", "exact"} <= set(experiment.methods) and not experiment.md.obstacle:
            files |= tables_of(name, ["response"], prefix=f"{name}/")
        if experiment.audited:
            files |= tables_of(name, ["audit"], prefix=f"{name}/")
    return files


def drawable_figure(wildcards):
    number = int(wildcards.number)
    if number in paper.FIGURES and number not in this_run.plan.figures:
        sys.exit(f"Error: the config lacks what figure {number} shows")
    return number


def shown_in_figure(wildcards):
    number, plan = drawable_figure(wildcards), this_run.plan
    if number not in paper.FIGURES:
        return {name: f"results/evidence/{name}.parquet" for name in ("sketch", "pulse")}
    name, *others = figure_plan.drawn_from(number, plan.of_figures)
    files = tables_of(name, ["initial", *plan[name].methods])
    for free in others:  # Fig. 8 sets the free end's solutions beside the mirrored ring
        solutions = sorted({"exact", "continuum"} & set(plan[free].methods))
        files |= tables_of(free, solutions, prefix="free/")
    return files


def figures_of_paper(wildcards):
    return {f"figure{n}": f"results/figures/figure{n}.png" for n in this_run.plan.figures}


def report_if_paper(wildcards):
    return ["results/report.html"] if this_run.plan.paper else []


def report_to_verify(wildcards):
    if not this_run.plan.paper:
        sys.exit("Error: verify needs the paper's experiments, which this config leaves out")
    return "results/report.html"


# The open questions


def methods_of_study(wildcards):
    return methods_of_experiments(this_run.plan.study(wildcards.study))


# The archive


def has_studies():
    """The report links to them if they are there. As its input, they would always be built."""
    return Path("results/open_questions/report.html").exists()


def files_of_paper():
    figures = [f"figure{n}.{kind}" for n in this_run.plan.figures for kind in ("png", "pdf", "csv")]
    figures += [f"claim{number}.png" for number in paper.CLAIMS]
    names = ["report.html", "claims.parquet", "verdicts.txt", "reference.parquet", "reference.txt"]
    names += ["evidence/claim_plots.parquet", *(f"figures/{name}" for name in figures)]
    if has_studies():
        studies = [f"{study}.{kind}" for study in STUDY_FIGURES for kind in ("parquet", "png")]
        names += [f"open_questions/{n}" for n in ("report.html", "findings.parquet", *studies)]
    return [*(f"results/{name}" for name in names), *EVIDENCE.values(), *DERIVATION.values()]


def all_that_is_deposited(wildcards):
    """Each file by its name in the archive."""
    plan = this_run.plan
    files = [*results_of(plan.names).values(), *page_if_own(wildcards)]
    for name, experiment in plan.selected.items():
        files += tables_of(name, ["initial", experiment.map or "initial"]).values()
    files += files_of_paper() if plan.paper else []
    tables = {f"./{name}": local(path) for name, path in this_run.portable.files.items()}
    return {file: file for file in files} | tables
