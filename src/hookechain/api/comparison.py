"""The metrics of results that a user has at hand: single ones, or sweeps case by case."""

import json
from collections import defaultdict
from itertools import combinations

import pandas as pd

from hookechain.analysis import metrics, sameness, sweeps
from hookechain.analysis.agreement import stderr_of
from hookechain.api.results import Tables, cases_of, method_of, of_methods, problem_of
from hookechain.errors import InputError
from hookechain.methods.registry import BEST_FIRST, METHODS, NAMES
from hookechain.model import grid
from hookechain.model.problem import Problem

_EXPECTED = "expected results with the same chain, profile and points"


def metrics_of(tables: Tables) -> pd.DataFrame:
    results = of_methods(tables)
    given = list(tables.values())
    if not results:
        raise InputError(f"nothing to compare: expected a result of {', '.join(METHODS)}")
    cases = {name: cases_of(table) for name, table in results.items() if sweeps.is_sweep(table)}
    if all(len(found) == 1 for found in cases.values()):
        return _of_one_problem(results | {name: rows for name, [(_, rows)] in cases.items()}, given)
    keys = {frozenset(sweeps.swept_keys(table)) for table in results.values()}
    if len(keys) > 1:
        raise InputError("a sweep's cases are different problems: select the rows of one case")
    by_case: dict[str, Tables] = defaultdict(dict)
    for name, found in cases.items():
        for values, rows in found:
            by_case[json.dumps(values, sort_keys=True)][name] = rows
    if len(results) > 1 and all(len(case) == 1 for case in by_case.values()):
        raise InputError("these sweeps have no case in common")
    found_metrics = [_of_one_problem(case, given) for case in by_case.values()]
    whole = sweeps.stacked(found_metrics, [json.loads(values) for values in by_case])
    whole.attrs = {}
    return whole


def _problems(results: Tables, given: list[pd.DataFrame]) -> dict[str, Problem]:
    """Each result's, once it is sure that they are the same physics."""
    problems = {}
    for name, table in results.items():
        problem = problem_of(table, given)
        if problem is None:
            raise InputError("this result's table is not at hand: pass all that `load` gave")
        problems[name] = problem
    for (first, one), (second, other) in combinations(problems.items(), 2):
        # The continuum solutions take no velocities, and their distribution changes no mean.
        discrete = {method_of(results[first]), method_of(results[second])} <= {"md", "exact"}
        if found := sameness.differences(one, other, mirror=discrete):
            raise InputError(
                f"{_EXPECTED}, but {second} is another problem than {first}: "
                f"they differ in {', '.join(found)}"
            )
    return problems


def _at_shared_points(table: pd.DataFrame, own: Problem, shared: Problem) -> pd.DataFrame:
    left_out = METHODS[method_of(table)].left_out(shared)
    columns = [quantity for quantity in shared.quantities if quantity not in left_out]
    if method_of(table) == "md":
        columns += [stderr_of(quantity) for quantity in columns]
    if missing := [column for column in columns if column not in table]:
        raise InputError(f"expected whole results, but the column {missing[0]!r} is missing")
    points = grid.wanted_points(shared)
    rows = sameness.rows_at(points, grid.Points(table["time"].to_numpy(), table["site"].to_numpy()))
    if rows is None or len(table) != len(grid.wanted_points(own).time):
        raise InputError("expected whole results; select rows of the metrics instead")
    return table.iloc[rows].reset_index(drop=True).assign(time=points.time)


def _of_one_problem(results: Tables, given: list[pd.DataFrame]) -> pd.DataFrame:
    """Each result against the best one, at the points that all of them have."""
    problems = _problems(results, given)
    shared = sameness.shared_problem(list(problems.values()))
    if shared is None:
        raise InputError(f"{_EXPECTED}, but they have no snapshot or history in common")
    names = sorted(results, key=lambda name: NAMES.index(method_of(results[name])))
    tables = {name: _at_shared_points(results[name], problems[name], shared) for name in names}
    best = min(names, key=lambda name: BEST_FIRST.index(method_of(tables[name])))
    found = []
    for name in names:
        if name != best or len(names) == 1:  # MD alone still has its energy drift
            # The check of MD depends on the distribution of its own velocities.
            problem = shared.model_copy(update={"velocities": problems[name].velocities})
            found.append(_of_pair(problem, tables, name, best))
    # An MD reference repeats its energy drift in each pair. As in a run's table, it comes last.
    whole = pd.concat(found).drop_duplicates()
    is_drift = whole["reference"] == "initial"
    return pd.concat([whole[~is_drift], whole[is_drift]], ignore_index=True)


def _of_pair(problem: Problem, tables: Tables, name: str, reference: str) -> pd.DataFrame:
    """`metrics` tells a table's role by its name, so each goes under that of its role."""
    names = {"md" if method_of(tables[reference]) == "md" else "exact": reference}
    if name != reference:
        method = method_of(tables[name])
        names["other" if method in names else method] = name
    found = metrics.metrics(problem, {role: tables[each] for role, each in names.items()})
    return found.replace({"method": names, "reference": names})
