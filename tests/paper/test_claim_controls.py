"""No verdict is luck: each claim fails where it is false, and keeps its verdict if a choice moves.

The tables are computed here, and no pipeline runs.
"""

import inspect
import math

import numpy as np
import pandas as pd
import pytest

import hookechain as hc
from hookechain.analysis import agreement, metrics
from hookechain.methods.exact import exact
from hookechain.model import heating
from hookechain.model.problem import Velocities
from hookechain.paper import derivation, formulas, trends
from hookechain.paper import settings as paper
from hookechain.paper.claims import (
    closed_forms,
    closed_forms_evidence,
    comparisons,
    comparisons_evidence,
    derivation_evidence,
    pictures,
)
from hookechain.paper.claims.register import CLAIMS
from hookechain.paper.verdict import Data

pytestmark = pytest.mark.physics
EVIDENCE = {
    name: function
    for module in (closed_forms_evidence, comparisons_evidence, derivation_evidence, pictures)
    for name, function in inspect.getmembers(module, inspect.isfunction)
    if function.__module__.endswith(("evidence", "pictures")) and not name.startswith("_")
}


def run(name, problem, time):
    """One experiment's tables at one time, with enough realizations for a sharp check."""
    chain, profile, velocities = problem.chain, problem.profile, problem.velocities
    return {
        f"{name}/exact": hc.exact(chain, profile, time, velocities=velocities),
        f"{name}/continuum": hc.continuum(chain, profile, time),
        f"{name}/md": hc.molecular_dynamics(
            chain, profile, time, velocities=velocities, realizations=4000, time_step=0.05
        ),
    }


def experiments_at(time):
    tables, problems = {}, {}
    for name, problem in paper.EXPERIMENTS.items():
        problems[name] = problem.model_copy(update={"snapshots": (time,), "history": None})
        tables |= run(name, problem, time)
    return Data(tables, problems)


def with_tables(data, tables):
    return Data(data.tables | tables, data.problems)


def with_evidence(data, name, **choices):
    return with_tables(data, {f"evidence/{name}": EVIDENCE[name](**choices)})


def verdicts(data, claims):
    return {claim: CLAIMS.outcome_of(claim, data).verdict for claim in claims}


@pytest.fixture(scope="module")
def data():
    tables = {f"evidence/{name}": function() for name, function in EVIDENCE.items()}
    return with_tables(experiments_at(paper.AFTER_REFLECTION), tables)


@pytest.fixture(scope="module")
def expected(data):
    found = verdicts(data, paper.CLAIMS)
    assert set(found.values()) == {"holds", "holds with a correction"}
    return found


# Controls: other chains, of which a claim is false.


def no_end(problem, points, *split_at):
    """The infinite chain with mirrored, independent sources. Its continuum solution is Eq. 16."""
    ring = hc.Chain(particles=2 * problem.chain.size, ends="periodic")
    mirrored = problem.profile.model_copy(update={"mirrored": True})
    changed = problem.model_copy(update={"chain": ring, "profile": mirrored})
    return exact.solve(changed, points, *split_at)


def softer(problem, points, *split_at):
    """Sound is a tenth slower than the continuum solution takes it to be."""
    chain = hc.Chain(particles=problem.chain.size, stiffness=0.81)
    return exact.solve(problem.model_copy(update={"chain": chain}), points, *split_at)


def leaking(problem, points):
    """A steady loss of heat brings in a time that does not scale with the profile."""
    temperature = exact.solve(problem, points)["temperature"]
    return {"temperature": temperature * np.exp(-points.time / 1000)}


def alternating(sites, sigma):
    """A profile that varies from particle to particle, however wide it is."""
    return np.exp(-((sites / sigma - 3) ** 2) / 2) * (sites % 2)


OTHER_CHAINS = [
    (2, "propagator", {"discrete": no_end}),
    (3, "stretch", {"discrete": softer}),
    (4, "stretch", {"discrete": no_end}),
    (6, "decay", {"discrete": no_end}),
    (7, "scaling", {"discrete": leaking}),
    (12, "ripple", {"discrete": no_end}),
    (14, "mesoscale", {"profile": alternating}),
    (17, "lost_jump", {"discrete": no_end}),
    (19, "fast", {"discrete": softer}),
    (21, "early_gaps", {"discrete": softer}),
    (21, "early_gaps", {"time": paper.AFTER_REFLECTION}),
    (22, "end", {"discrete": no_end}),
    (23, "rise_and_fall", {"discrete": no_end}),
]


@pytest.mark.parametrize(("claim", "table", "control"), OTHER_CHAINS)
def test_a_claim_fails_on_a_chain_of_which_it_is_false(data, claim, table, control):
    assert CLAIMS.outcome_of(claim, with_evidence(data, table, **control)).verdict == "fails"


@pytest.mark.parametrize("width", [45, 50, 55])
def test_a_chain_with_no_end_fails_each_stage_of_claim_23(data, width):
    for _, rows in comparisons_evidence.rise_and_fall(width, discrete=no_end).groupby("stage"):
        one_stage = with_tables(data, {"evidence/rise_and_fall": rows})
        assert CLAIMS.outcome_of(23, one_stage).verdict == "fails"


def test_a_chain_with_no_end_needs_no_ripple_in_its_fast_term(data):
    control = with_evidence(data, "fast", discrete=no_end)
    assert CLAIMS.outcome_of(19, control).verdict == "holds"


# (claim, the table that is replaced, and what is different in the experiment that replaces it)
OTHER_EXPERIMENTS = [
    (1, "rectangle/md", {"chain": hc.Chain(particles=500, ends="fixed")}),
    (10, "double_rectangle/exact", {"velocities": Velocities(mirror="bond")}),
    (11, "mirrored_velocities/md", {"velocities": Velocities(mirror="site")}),
    (11, "mirrored_velocities/md", {"velocities": Velocities(mirror="none")}),
]


@pytest.mark.parametrize(("claim", "table", "change"), OTHER_EXPERIMENTS)
def test_a_claim_fails_on_an_experiment_of_which_it_is_false(data, claim, table, change):
    name = table.partition("/")[0]
    other = run(name, data.problems[name].model_copy(update=change), paper.AFTER_REFLECTION)
    assert CLAIMS.outcome_of(claim, with_tables(data, {table: other[table]})).verdict == "fails"


def test_claim_20_fails_where_every_realization_is_symmetric(data):
    problem, sites = paper.EXPERIMENTS["mirrored_velocities"], np.arange(-190, 190)
    responses = np.vstack(list(exact.route(problem).waves("velocity", 100.0, sites)))
    rho = np.random.default_rng(1).normal(size=heating.heated_particles(problem).draws)
    columns = {"temperature": (responses**2).sum(axis=0), "realization": (rho @ responses) ** 2}
    control = with_tables(data, {"evidence/symmetry": pd.DataFrame({"site": sites} | columns)})
    assert CLAIMS.outcome_of(20, control).verdict == "fails"


# Controls: a paper with a mistake in one formula.


def correlated_numbers(count):
    return np.ones((count, count))


def eq35_without_its_third_stage(t, start, width):
    return np.arccos(start / np.maximum(t, start)) / np.pi


def eq32_without_its_reflected_wave(x, t, source):
    return formulas.point_wave(x - source, t)


def heat_of_one_rectangle(x, t, start, width):
    """Eq. 40's slow term with no mirror image."""
    return formulas.slow_integral(
        lambda y: start <= y < start + width, (start, start + width), x, t
    )


def eq25_without_its_image(x, centre, half, t):
    return heat_of_one_rectangle(x, t, centre - half, 2 * half)


def unnormalised_sinc(x):
    return np.sinc(x)


def phase_velocity(theta):
    return derivation.omega(theta) / theta


def box_of_half_the_width(xi, half):
    return (np.abs(xi) < half / 2) / half


def phonons_that_leave_by_the_end(start, stop, t, count, seed):
    random = np.random.default_rng(seed)
    return random.uniform(start, stop, count) + t * np.cos(random.uniform(0, np.pi, count))


MISTAKES = [
    (2, "other_ends", formulas, "hadamard", correlated_numbers),
    (5, "boundary", formulas, "rectangle_at_end", eq35_without_its_third_stage),
    (8, "narrowing", formulas, "point_pulse", eq32_without_its_reflected_wave),
    (8, "pulse", formulas, "point_pulse", eq32_without_its_reflected_wave),
    (9, "quadrature", formulas, "double_rectangle", heat_of_one_rectangle),
    (13, "identities", derivation, "_sinc", unnormalised_sinc),
    (15, "averages", derivation, "group_velocity", phase_velocity),
    (16, "packets", derivation, "eq21", box_of_half_the_width),
    (18, "convolution", derivation, "eq25", eq25_without_its_image),
    (24, "phonons", derivation, "phonons", phonons_that_leave_by_the_end),
]


@pytest.mark.parametrize(("claim", "table", "module", "formula", "mistake"), MISTAKES)
def test_a_claim_fails_on_a_wrong_formula(
    data, monkeypatch, claim, table, module, formula, mistake
):
    monkeypatch.setattr(module, formula, mistake)
    assert CLAIMS.outcome_of(claim, with_evidence(data, table)).verdict == "fails"


def test_every_claim_has_a_control():
    controlled = {claim for claim, *_ in OTHER_CHAINS + OTHER_EXPERIMENTS + MISTAKES}
    assert controlled | {20} == set(paper.CLAIMS)


# Free choices, moved by a tenth.


def neighbours(value):
    """A tenth less and a tenth more. A whole number moves by at least that."""
    if isinstance(value, int):
        step = math.ceil(value / 10)
        return value - step, value + step
    return 0.9 * value, 1.1 * value


def choices():
    """Every number that an evidence table takes as an argument."""
    for table, function in EVIDENCE.items():
        for argument in inspect.signature(function).parameters.values():
            # These two must have the experiments' time, and move with it in the next test.
            if isinstance(argument.default, int | float) and table not in ("quadrature", "mirrors"):
                marks = [] if table in QUICK_TABLES else [pytest.mark.studies]
                yield pytest.param(table, argument.name, argument.default, marks=marks)


QUICK_TABLES = "early_gaps", "fast", "narrowing", "packets", "ripple", "rise_and_fall", "stretch"
ON_EVIDENCE = [claim for claim in paper.CLAIMS if claim != 1]


@pytest.mark.parametrize(("table", "choice", "value"), list(choices()))
def test_a_choice_moved_by_a_tenth_changes_no_verdict(data, expected, table, choice, value):
    for moved in neighbours(value):
        changed = with_evidence(data, table, **{choice: moved})
        assert verdicts(changed, ON_EVIDENCE).items() <= expected.items()


@pytest.mark.studies
@pytest.mark.parametrize("time", [90.0, 110.0])
def test_the_experiments_give_the_same_verdicts_at_another_time(data, expected, monkeypatch, time):
    monkeypatch.setattr(paper, "AFTER_REFLECTION", time)
    moved = experiments_at(time)
    moved = Data(data.tables | moved.tables, moved.problems)
    for table in "quadrature", "mirrors", "stretch":
        moved = with_evidence(moved, table, time=time)
    assert verdicts(moved, paper.CLAIMS) == expected


MARGINS = [
    (agreement, "RESOLUTION", (1, 11)),
    (closed_forms, "_SAME_CURVE", (7,)),
    (comparisons, "FAR_FIELD", (4, 10)),
    (comparisons, "VISIBLE", (12, 22)),
    (metrics, "BOUNDARY", (4, 10)),
    (trends, "SLACK", (3, 8, 14, 15, 16, 17, 19, 21)),
    (trends, "STAYS", (4, 17, 23)),
]


@pytest.mark.parametrize(("module", "margin", "claims"), MARGINS)
def test_a_margin_moved_by_a_tenth_changes_no_verdict(
    data, expected, monkeypatch, module, margin, claims
):
    for moved in neighbours(getattr(module, margin)):
        monkeypatch.setattr(module, margin, moved)
        assert verdicts(data, claims).items() <= expected.items()


@pytest.mark.parametrize(
    ("claim", "table", "choice", "value", "count"),
    [
        (21, "early_gaps", "time", 20, 17),
        pytest.param(14, "mesoscale", "run", 2, 9, marks=pytest.mark.studies),
        pytest.param(15, "averages", "after", 100, 7, marks=pytest.mark.studies),
        pytest.param(17, "lost_jump", "time", 100, 9, marks=pytest.mark.studies),
    ],
)
def test_a_limit_is_found_at_every_time_nearby(data, expected, claim, table, choice, value, count):
    for moved in value * np.linspace(0.9, 1.1, count):
        changed = with_evidence(data, table, **{choice: moved})
        assert CLAIMS.outcome_of(claim, changed).verdict == expected[claim]


def test_an_order_is_told_from_its_neighbours_and_from_a_floor():
    scale = np.array([1.0, 2, 4, 8, 16, 32])
    assert trends.vanishes(scale, 1 / scale, order=-1)
    assert not trends.vanishes(scale, scale**-0.5, order=-1)
    assert not trends.vanishes(scale, scale**-2 + 0.01, order=-1)
    assert trends.stays(scale, 1 + 0.1 / scale)
    assert not trends.stays(scale, scale ** (-1 / 3))
    for undefined in -1 / scale, np.nan * scale:
        assert not trends.vanishes(scale, undefined)
        assert not trends.stays(scale, undefined)
