# What the rules share. Beside its inputs and outputs, each has:
#   params.settings  all that its script is told; with the inputs and the code, its fingerprint
#   params.cost      its memory and time, if they are more than those of reading its inputs
#   shell            script("x"), which runs scripts/x.py and brings a log, resources and conda

import re
import warnings

from hookechain import paper
from hookechain.errors import InputError, InputWarning
from hookechain.jobs.fingerprint import digest
from hookechain.jobs.locations import REFERENCE
from hookechain.model.yaml_file import read_yaml
from hookechain.pipeline import cost, snake
from hookechain.pipeline.config_files import layered
from hookechain.pipeline.plan import Plan
from hookechain.report.captions import FIGURES, STUDY_FIGURES

ENSEMBLE = "problem", "name", "seed", "time_step"
steering = snake.Steering.of(workflow)


def script(name, bulky=False):
    return steering.script(ROOT / "scripts" / f"{name}.py", bulky)


def read_plan():
    base, files, values = ROOT / "config.yaml", [], config
    if given := snake.overrides(workflow):
        base = Path("config.yaml") if Path("config.yaml").is_file() else base
        files, values = given
    try:
        with warnings.catch_warnings(record=True, action="always", category=InputWarning) as doubts:
            plan = Plan(layered([*map(read_yaml, (base, *files)), values], files))
    except InputError as error:
        sys.exit(f"Error in the config:\n{error}")
    for note in dict.fromkeys([*(f"Warning: {d.message}." for d in doubts), *plan.notes()]):
        print(note, file=sys.stderr)
    return plan


sweeps = "(?!)"  # a pattern for their names
if workflow.is_main_process:  # a cluster's node reads no config
    plan = read_plan()
    sweeps = "|".join(map(re.escape, plan.sweeps))
    steering.before_run.append(plan.store_tables)
    steering.overviews = not plan.paper


wildcard_constraints:
    name=f"(?!(?:{sweeps})/)[^/]+|[^/]+/cases/[^/]+",
    sweep=sweeps,
    kind="md|exact|continuum|corrected|metrics|audit",
    index=r"\d{5}",
    number="[1-8]",
    claim=r"\d+",
    study="|".join(STUDY_FIGURES),


def each(function, **fixed):
    """A function of an experiment and the other wildcards, as one of the wildcards."""

    def apply(wildcards):
        others = {key: value for key, value in wildcards.items() if key != "name"}
        try:
            return function(plan[wildcards.name], **others, **fixed)
        except InputError as error:
            sys.exit(f"Error: {error}")

    return apply


def pick(experiment, *keys):
    return {key: experiment.settings[key] for key in keys if key in experiment.settings}


def settings(*keys):
    return each(lambda experiment: pick(experiment, *keys))


def tables(name, *kinds, prefix=""):
    return {prefix + kind: f"results/experiments/{name}/{kind}.parquet" for kind in kinds}


def temperatures_of(names):
    """Each method's table of some experiments, as `experiment/method`."""
    found = (tables(name, *plan[name].methods, prefix=f"{name}/") for name in names)
    return {key: file for files in found for key, file in files.items()}


def checks_of_md(names):
    """The stepped kicks wherever superposition is possible, and the audit where it is used."""
    found = {}
    for name in names:
        kicks = "exact" in plan[name].methods and plan[name].shards and not plan[name].md.obstacle
        kinds = ["response"] * bool(kicks) + ["audit"] * bool(plan[name].audited)
        found |= tables(name, *kinds, prefix=f"{name}/")
    return found


def evidence_tables(names):
    return {f"evidence/{name}": f"results/evidence/{name}.parquet" for name in names.split()}


def problems_of(names):
    return {"problems": {name: plan[name].settings["problem"] for name in names}}


def kinds_of(experiment):
    return *experiment.methods, "metrics", *["audit"] * bool(experiment.audited)


def tables_of(name, prefix=""):
    """Those that are built for one of the user's experiments or sweeps."""
    cases = plan.sweeps.get(name) or [plan[name]]
    return tables(name, *(kind for case in cases for kind in kinds_of(case)), prefix=prefix)


def results_of(name):
    overview = {f"{name}/overview": f"results/experiments/{name}/overview.png"}
    return tables_of(name, prefix=f"{name}/") | overview


def all_results(_):
    return {k: f for name in (*plan.selected, *plan.swept) for k, f in results_of(name).items()}


def cases_with_kind(wildcards):
    cases = [case for case in plan.sweeps[wildcards.sweep] if wildcards.kind in kinds_of(case)]
    return cases or sys.exit(f"Error: no case of {wildcards.sweep} has {wildcards.kind}")


def described(cases):
    """Each case's name, values and recorded views, as a sweep's table stores them."""
    views = (
        {key: case.settings["problem"].get(key) for key in ("snapshots", "history")}
        for case in cases
    )
    return {"cases": [{"name": c.name, "values": c.values} | v for c, v in zip(cases, views)]}


def shards_in_study(wildcards):
    """Where errors come from the spread between shards."""
    names = plan.study("width") if wildcards.study == "width" else []
    return {
        f"{name}/shards": shards_of_experiment(plan[name]) for name in names if plan[name].shards
    }


def run_settings(names):
    """The config as a report prints it."""
    experiments = {name: plan[name].settings | {"methods": plan[name].methods} for name in names}
    return {"experiments": experiments, "audit_realizations": plan.config.audit_realizations}


def response_if_superposed(experiment, index):
    direct = experiment.shard(index)["engine"] == "direct"
    return {} if direct else tables(experiment.name, "response")


def shards_of_experiment(experiment):
    experiment.md  # stops if it has none
    folder = f"results/experiments/{experiment.name}/shards"
    return [f"{folder}/{index:05d}.parquet" for index in range(experiment.shards)]


def shown_in_figure(wildcards):
    number = int(wildcards.number)
    if number not in paper.FIGURES:
        return {name: f"results/evidence/{name}.parquet" for name in ("sketch", "pulse")}
    if number not in plan.figures:
        sys.exit(f"Error: the config lacks what figure {number} shows")
    name = paper.FIGURES[number][0]
    shown = tables(name, "initial", *plan[name].methods)
    if number == 8:
        solutions = {"exact", "continuum"} & {*plan["rectangle"].methods}
        shown |= tables("rectangle", *sorted(solutions), prefix="free/")
    return shown


def figure_settings(wildcards):
    number = int(wildcards.number)
    drawn = pick(plan[paper.FIGURES[number][0]], "problem") if number in paper.FIGURES else {}
    return {"number": number} | drawn


def digests_of_reference(_):
    files = REFERENCE, REFERENCE.with_suffix(".json")
    return {"reference": [digest(file.read_bytes()) for file in files]}


def report_of_paper(_):
    if not plan.paper:
        sys.exit("Error: verify needs the paper's experiments, which this config leaves out")
    return {"report": "results/report.html"}
