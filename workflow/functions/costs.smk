# What each rule's jobs are expected to cost, and what they therefore ask of a cluster.

from functools import cache

from hookechain.methods.registry import METHODS
from hookechain.config import cost


def memory_for(cost_of):
    def mem_mb(wildcards, attempt, threads):
        return cost_of(wildcards).mem_mb(attempt, threads)

    return mem_mb


def runtime_for(cost_of):
    def runtime(wildcards, attempt, threads):
        wanted = cost_of(wildcards).runtime(attempt, threads)
        return min(wanted, this_run.plan.config.max_runtime)

    return runtime


def response_cost(wildcards):
    return cost.response(experiment_of(wildcards))


def shard_cost(wildcards):
    return cost.shard(experiment_of(wildcards), wildcards.index)


def audit_cost(wildcards):
    return cost.audit(experiment_of(wildcards))


def merge_cost(wildcards):
    return cost.merge(experiment_of(wildcards))


def initial_cost(wildcards):
    return cost.initial(experiment_of(wildcards))


def exact_cost(wildcards):
    return cost.solution(experiment_of(wildcards), "exact")


def exact_map_cost(wildcards):
    return cost.solution(experiment_of(wildcards), "exact", on_map=True)


def continuum_cost(wildcards):
    return cost.solution(experiment_of(wildcards), "continuum")


def corrected_cost(wildcards):
    return cost.solution(experiment_of(wildcards), "corrected")


def metrics_cost(wildcards):
    return cost.metrics(experiment_of(wildcards))


def overview_cost(wildcards):
    return cost.reading([experiment_of(wildcards)])


def sweep_cost(wildcards):
    return cost.reading(this_run.plan.cases(wildcards.sweep))


def summary_cost(wildcards):
    return cost.reading(this_run.plan.cases(wildcards.experiment))


def paper_cost(wildcards):
    return cost.reading(this_run.plan[name] for name in this_run.plan.paper)


def report_cost(wildcards):
    return cost.reading(this_run.plan.own_experiments)


def study_cost(wildcards):
    return cost.reading(this_run.plan[name] for name in this_run.plan.study(wildcards.study))


def evidence_cost(wildcards):
    return cost.Cost(seconds=5)


def small_cost(wildcards):
    return cost.Cost()


# On a cluster, a rule stays on the submit node unless one of its jobs is large. MD never stays.
OWN_EXPERIMENTS = []
if workflow.is_main_process and this_run.has_plan:
    OWN_EXPERIMENTS = this_run.plan.own_experiments
TABLES_ARE_SMALL = cost.reading(OWN_EXPERIMENTS).trivial


@cache
def is_quick(method):
    """Whether this solution is small in every experiment that it applies to."""
    solved = [each for each in OWN_EXPERIMENTS if not METHODS[method].obstacle(each.problem)]
    costs = [cost.solution(each, method) for each in solved]
    if method == "exact":
        costs += [cost.solution(each, method, on_map=True) for each in solved]
    return all(each.trivial for each in costs)


MERGES_ARE_SMALL = all(cost.merge(each).trivial for each in OWN_EXPERIMENTS)
