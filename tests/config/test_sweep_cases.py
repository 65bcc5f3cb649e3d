"""A case differs from its experiment in the swept keys alone, and is labelled as was asked."""

import copy
import warnings
from typing import Literal, get_args, get_origin

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import BaseModel

import hookechain as hc
from hookechain.config.cases import resolve_sweep
from hookechain.config.config_files import layered
from hookechain.config.plan import Plan
from hookechain.config.schema import ExperimentConfig
from hookechain.model.observables import OBSERVABLES
from hookechain.model.profile import Profile
from hookechain.model.shapes import SHAPES

MINE = "{chain: {particles: 60}, profile: {shape: step, width: 10}, snapshots: [20, 10]}"
CELLS = "segments: [{particles: 1, stiffness: 3}, {particles: 1, mass: 2}], repeat: 30"


def entry(text):
    return yaml.safe_load(MINE) | yaml.safe_load(f"{{{text}}}")


def cases_in(*entries, configfiles=()):
    config = layered([{"experiments": {"a": each}} for each in entries], configfiles)
    return resolve_sweep(config, "a", config.experiments["a"], "a")


def cases(text):
    return cases_in(entry(text))


@pytest.mark.parametrize(
    ("chain", "sweep", "left", "right"),
    [
        ("particles: 60, ends: fixed", "{chain.ends.left.damping: 0}", (1, 0), (1, 0)),
        ("particles: 60, ends: fixed", "{chain.ends.left.damping: 0.5}", (1, 0.5), (1, 0)),
        ("particles: 60, ends: fixed", "[{chain: {ends: {left: {damping: 2}}}}]", (1, 2), (1, 0)),
        (
            "particles: 60, ends: fixed",
            "{chain.ends.damping: 2, chain.stiffness: 4}",
            (4, 2),
            (4, 2),
        ),
        ("particles: 60, ends: fixed", "{chain.ends.left: [{damping: 2}]}", (0, 2), (1, 0)),
        (
            "particles: 60, mass: 4, ends: {left: absorbing}",
            "{chain.ends.spring: 3}",
            (3, 2),
            (3, 0),
        ),
        (f"{CELLS}, ends: fixed", "{chain.ends.damping: 2}", (3, 2), (1, 2)),
        ("particles: 60", "{chain.ends: fixed, chain.ends.right.damping: 2}", (1, 0), (1, 2)),
        (
            "particles: 60",
            "{chain.ends: [{spring: 3}], chain.ends.left.damping: 2}",
            (3, 2),
            (3, 0),
        ),
    ],
)
def test_sweeping_a_part_of_an_end_keeps_the_rest(chain, sweep, left, right):
    (case,) = cases(f"chain: {{{chain}}}, sweep: {sweep}")
    assert [(wall.spring, wall.damping) for wall in case.problem.chain.walls] == [left, right]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"chain: {{{CELLS}}}, sweep: {{chain.particles: [60, 80]}}", "would replace the segments"),
        (
            f"chain: {{{CELLS}}}, sweep: [{{chain: {{particles: 60}}}}]",
            "would replace the segments",
        ),
        (
            "chain: {particles: 60, mass: 2}, sweep: {chain.segments: [[{particles: 40}]]}",
            "chain.mass: goes with 'particles'",
        ),
        ("chain: {particles: 60, ends: periodic}, sweep: {chain.ends.spring: 1}", "a ring has no"),
        ("stream: 'b{beta}', sweep: {chain.beta: [0, 1]}", "stream: {beta} is no key.*chain.beta"),
        ("stream: 'b{chain.beta:.2f}', sweep: {chain.beta: [0, 1]}", "stream: cannot read"),
        ("stream: 'b{chain.beta', sweep: {chain.beta: [0, 1]}", "stream: cannot read"),
    ],
)
def test_a_sweep_that_would_do_something_else_is_refused(text, message):
    with pytest.raises(hc.InputError, match=message):
        cases(text)


@pytest.mark.parametrize(
    ("text", "path", "column"),
    [
        ("sweep: {snapshots.0: [5, 40]}", "snapshots.0", [5, 40]),
        ("sweep: {snapshots.0: [30, 4e1]}", "snapshots.0", [30, 40]),
        ("snapshots: 10, sweep: {snapshots.0: [5, 40]}", "snapshots.0", [5, 40]),
        ("sweep: [{snapshots.1: 30}, {seed: 2}]", "snapshots.1", [30, 10]),
        (
            "methods: [md, exact], sweep: {methods.0: [md, corrected]}",
            "methods.0",
            ["md", "corrected"],
        ),
        (
            "profile: {shape: table, rows: [[9, 1], [2, 0]]}, sweep: {profile.rows.0.1: [2, 3]}",
            "profile.rows.0.1",
            [2, 3],
        ),
        (
            "sweep: {chain.ends: [free, fixed], chain.ends.left.damping: 1}",
            "chain.ends",
            ["free", "fixed"],
        ),
        (
            "chain: {particles: 60, ends: fixed}, sweep: [{chain.ends.left.spring: 3}, {seed: 2}]",
            "chain.ends.left.spring",
            [3, 1],
        ),
    ],
)
def test_a_column_holds_what_was_asked_for(text, path, column):
    assert [case.values[path] for case in cases(text)] == column


def test_a_stream_takes_a_list_item_as_it_was_asked_for():
    found = cases("stream: 't{snapshots.0:g}', sweep: {snapshots.0: [30, 40]}")
    assert [case.ensemble.name for case in found] == ["t30", "t40"]


def test_a_placeholder_outside_a_sweep_gets_a_note():
    notes = Plan(layered([{"experiments": {"a": entry("stream: 'b{chain.beta}'")}}])).notes()
    assert "a: the stream b{chain.beta} is plain text: only a sweep fills in keys." in notes


@pytest.mark.parametrize(
    ("sweep", "name"),
    [
        ("{chain.beta: 1}", "beta-1_8a5e3a33"),
        ("{snapshots.0: 5}", "0-5_24e440bb"),
        ("{chain.mass: [null]}", "mass-None_fc6a089e"),
        ("{chain.ends.left.spring: 1}", "spring-1_7140b19b"),
        ("{chain.ends.left: [{damping: 1}]}", "left-spring-0.0-damping-1.0_134650b7"),
        ("{chain.ends: [{left: fixed}]}", "ends-left-fixed-right-free_0f46cff1"),
        ("{chain: [{particles: 70}]}", "chain-particles-70-ends-free-beta-0.0_6131fcb7"),
        ("{profile: [{width: 3}]}", "profile-shape-step-temperature-1.0-mirrored-Fals_1232819f"),
    ],
)
def test_a_case_keeps_its_released_name_and_stream(sweep, name):
    """A whole value is named by all its keys, so a new key needs the default None to pass this."""
    (case,) = cases(f"sweep: {sweep}")
    assert case.name == case.ensemble.name == f"a/cases/{name}"


@pytest.mark.parametrize(
    "sweep", ["{profile.file: [a.csv, b.csv]}", "{profile: [{file: a.csv}, {file: b.csv}]}"]
)
def test_swept_files_give_the_same_cases_from_any_folder(sweep, tmp_path, monkeypatch):
    folder = tmp_path / "project"
    folder.mkdir()
    for name, height in ("a.csv", 2), ("b.csv", 3):
        (folder / name).write_text(f"5,0\n9,{height}\n")
    found = []
    for place in folder, tmp_path:
        monkeypatch.chdir(place)
        mine = entry(f"profile: {{shape: table}}, stream: '{{profile.file}}', sweep: {sweep}")
        swept = cases_in(mine, configfiles=[folder / "my.yaml"])
        assert [case.problem.profile.peak for case in swept] == [2, 3]
        assert [case.ensemble.name for case in swept] == ["a.csv", "b.csv"]
        found.append([(case.name, case.values) for case in swept])
    assert found[0] == found[1]


@pytest.mark.parametrize(
    "spellings", [("chain.beta: %s", "chain: {beta: %s}")[::n] for n in (1, -1)]
)
def test_a_later_layer_replaces_a_swept_key_in_either_spelling(spellings):
    first, later = spellings
    layers = entry(f"sweep: {{{first % [0, 1]}}}"), yaml.safe_load(f"sweep: {{{later % [2, 3]}}}")
    assert [case.problem.chain.beta for case in cases_in(*layers)] == [2, 3]


def test_a_later_value_for_a_swept_key_is_refused():
    swept = entry("chain: {particles: 60, beta: 5}, sweep: {chain.beta: [0, 1]}")
    with pytest.raises(hc.InputError, match=r"a\.chain\.beta: it is swept, .* would be ignored"):
        cases_in(swept, {"chain": {"beta": 3}})
    with warnings.catch_warnings(action="error"):
        assert len(cases_in(swept, {"chain": {"mass": 3}})) == 2


def test_particles_that_replace_segments_are_not_repeated():
    layers = entry(f"chain: {{{CELLS}}}"), {"chain": {"particles": 80}}
    config = layered([{"experiments": {"a": layer}} for layer in layers])
    assert config.experiments["a"].chain.size == 80
    diatomic = hc.Chain(**layers[0]["chain"])
    assert diatomic.model_copy(update={"particles": 80}).size == 80


# The same rule for every key that the models have, on experiments of several kinds.

EXPERIMENTS = [
    entry("chain: {particles: 60, mass: 4, stiffness: 2, ends: fixed}, observables: [energy]"),
    entry(
        "chain: {particles: 60, ends: periodic, foundation: 1}, profile: {shape: uniform}, "
        "start: thermal, snapshots: [6], origins: {over: 6, every: 1}"
    ),
    entry(f"chain: {{{CELLS}, ends: {{left: absorbing, right: fixed}}}}, methods: [md, exact]"),
    entry("chain: {particles: 60, ends: {spring: 2}}, profile: {shape: point, site: 9}"),
    entry(
        "chain: {particles: 60, ends: periodic}, profile: {shape: rectangle, start: 4, width: 9}"
    ),
    entry(
        "profile: {shape: gaussian, center: 20, sigma: 2}, "
        "history: {sites: [9, 4], until: 30, every: 1}"
    ),
    entry(
        "chain: {particles: 60, ends: {damping: 1, temperature: 2}}, snapshots: [50, 60], "
        "source: {shape: step, width: 5, power: 2, until: 9}, average: {over: 3, every: 1}"
    ),
    entry(f"chain: {{{CELLS}, onsite: g*u^4, parameters: {{g: 2}}}}"),
]
NUMBERS = (0, 0.05, 1, 3, 25, 40)


def choices(annotation, path):
    """(path, value) for a type and all that it nests. A list offers its first two items."""
    if get_origin(annotation) is Literal:
        yield from ((path, word) for word in get_args(annotation))
    elif get_origin(annotation) is tuple:
        for index in 0, 1:
            yield from choices(get_args(annotation)[0], f"{path}.{index}")
    elif get_origin(annotation):
        for argument in get_args(annotation):
            yield from choices(argument, path)
    elif annotation in (int, float):
        yield from ((path, number) for number in NUMBERS)
    elif annotation in (bool, str):
        yield path, True if annotation is bool else "word"
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for model in SHAPES.values() if annotation is Profile else [annotation]:
            for key, field in model.model_fields.items():
                # A source's shape has its keys beside the source's own.
                inner = path if (model, key) == (hc.Source, "shape") else f"{path}.{key}"
                yield from choices(field.annotation, inner.lstrip("."))


CHOICES = list(dict.fromkeys(choices(ExperimentConfig, "")))
CHOICES += [(f"observables.{index}", name) for index in (0, 1) for name in OBSERVABLES]
CHOICES += [("chain.bond", "toda"), ("chain.onsite", "phi4")]
CHOICES += [(f"chain.{part}parameters", {"g": 1.0}) for part in ("", "segments.0.", "segments.1.")]


def spelt_out(data):
    """An entry with each end of an open chain as its numbers."""
    data, chain = copy.deepcopy(data), hc.Chain(**data["chain"])
    if not chain.ring:
        left, right = (wall.model_dump(exclude_none=True) for wall in chain.walls)
        data["chain"]["ends"] = {"left": left, "right": right}
    return data


def assigned(data, path, value):
    *parents, last = (int(key) if key.isdecimal() else key for key in path.split("."))
    place = data = copy.deepcopy(data)
    for key in parents:
        place = place[key] if isinstance(key, int) else place.setdefault(key, {})
    place[last] = value
    return data


def by_hand(data, values):
    """What a user would write for one case, with no merging that could drop a key."""

    def order(path):
        """The ends come last, an end before its parts, and a temperature after its dashpot."""
        part = not path.endswith(("ends", "left", "right"))
        return path.startswith("chain.ends"), part, path.endswith("temperature"), path.count(".")

    for path in sorted(values, key=order):
        paths = [path]
        if path.startswith("chain.ends."):
            data = spelt_out(data)
            if path.split(".")[2] not in ("left", "right"):
                paths = [path.replace("ends", f"ends.{side}") for side in ("left", "right")]
        for each in paths:
            data = assigned(data, each, values[path])
    return data


def runs_as_asked(experiment, values):
    """False if the sweep is refused. A sweep that runs something else fails the test."""
    try:
        config = layered([{"experiments": {"a": experiment | {"sweep": [values]}}}])
        (case,) = resolve_sweep(config, "a", config.experiments["a"], "a")
    except hc.InputError:
        return False
    assert case.values == values
    found = config.experiments["a"].cases[0].entry.model_dump(exclude_none=True)
    expected = by_hand(experiment, values)
    for path in values:
        if path.endswith(".shape"):  # it drops the keys that the new shape does not have
            key = path.removesuffix(".shape")
            expected[key] = {k: v for k, v in expected[key].items() if k in found[key]}
    assert ExperimentConfig(**spelt_out(found)) == ExperimentConfig(**spelt_out(expected))
    return True


def test_each_key_changes_itself_alone():
    ran = set()
    for experiment in EXPERIMENTS:
        ran |= {path for path, value in CHOICES if runs_as_asked(experiment, {path: value})}
    # A new key that is listed here needs an entry of EXPERIMENTS in which it can be swept.
    never = {path for path, _ in CHOICES} - ran
    assert {path for path in never if not path.startswith(("profile.", "source."))} == {
        "observables.1"
    }
    assert ran >= {"source.power", "source.until", "source.width"}


@given(st.sampled_from(EXPERIMENTS), st.lists(st.sampled_from(CHOICES), min_size=2, max_size=12))
@settings(max_examples=200)
def test_several_keys_change_themselves_alone(experiment, picks):
    values = {}
    for path, value in picks:  # a case grows by each pick that is not refused
        if runs_as_asked(experiment, values | {path: value}):
            values[path] = value


def test_a_part_of_a_range_and_a_formula_can_be_swept():
    data = entry(
        "chain: {particles: 60}, snapshots: {until: 4, every: 2}, observables: [{a: v}, flux]"
    )
    data["sweep"] = {"snapshots.until": [4, 6], "observables.0.a": ["u", "v^3"]}
    config = layered([{"experiments": {"a": data}}])
    cases = resolve_sweep(config, "a", config.experiments["a"], "a")
    found = [(c.problem.snapshots[-1], c.problem.measured["a"].formula.text) for c in cases]
    assert (
        found
        == [tuple(case.values.values()) for case in cases]
        == [(4, "u"), (4, "v^3"), (6, "u"), (6, "v^3")]
    )
