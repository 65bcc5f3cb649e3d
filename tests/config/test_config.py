import re

import pytest
from project import ROOT, plan

from hookechain import InputError, Rectangle
from hookechain.config import cost
from hookechain.config.config_files import load_config
from hookechain.config.plan import Plan
from hookechain.config.schema import Config, ExperimentConfig, OpenQuestions
from hookechain.inputs.rows import Rows
from hookechain.model.chain import Chain, End, Ends, Segment
from hookechain.model.problem import Velocities
from hookechain.model.shapes import SHAPES
from hookechain.model.times import History
from hookechain.paper import settings as paper


def step(text):
    return f"experiments: {{step: {{{text}}}}}"


def test_the_default_config_is_the_paper():
    default = plan()
    assert {name: e.problem for name, e in default.selected.items()} == paper.EXPERIMENTS
    assert default.config.model_copy(update={"experiments": {}}) == Config()
    assert Config().realizations == paper.REALIZATIONS
    assert {each.md.time_step for each in default.selected.values()} == {paper.TIME_STEP}


def test_every_key_is_documented():
    page = "".join((ROOT / f"docs/{name}.md").read_text() for name in ("config", "physics"))
    models = Config, ExperimentConfig, OpenQuestions, Chain, Segment, End, Ends, History, Velocities
    keys = {key for model in (*models, *SHAPES.values()) for key in model.model_fields}
    assert {key for key in keys if not re.search(rf"[`.{{ ]{key}[`:.]", page)} == set()


def test_numbers_may_be_spelt_as_text():
    found = plan("{realizations: 2e3, time_step: 2e-2, " + step("chain: {particles: '6e2'}") + "}")
    experiment = found.selected["step"]
    assert (experiment.realizations, experiment.ensemble.time_step) == (2000, 0.02)
    assert experiment.problem.chain.size == 600


@pytest.mark.parametrize("null", ["null", "'null'"])
def test_null_removes_an_experiment_and_its_figures(null):
    found = plan(f"experiments: {{step: {null}}}")
    assert "step" not in found.selected
    assert found.figures == [1, 2, 3, 4, 7, 8]


def test_a_new_shape_or_segments_drop_the_inherited_keys():
    changes = "profile: {shape: point, site: 3}, chain: {segments: [{particles: 9, mass: 2}]}"
    problem = plan(step(changes)).selected["step"].problem
    assert (problem.profile.site, problem.chain.size) == (3, 9)
    wider = plan("experiments: {rectangle: {profile: {width: 60}}}").selected["rectangle"]
    assert wider.problem.profile == Rectangle(start=25, width=60)


def test_an_experiment_overrides_the_top_level():
    found = plan(step("realizations: 50, shard_size: 20, engine: direct, time_step: 0.05")).selected
    assert (found["step"].shards, found["step"].superposed) == (3, False)
    assert (found["rectangle"].shards, found["rectangle"].superposed) == (8, True)


def test_only_builds_no_figure_and_checks_no_other_step():
    found = plan("{only: double_rectangle, time_step: 0.04}")
    assert (list(found.selected), found.figures) == (["double_rectangle"], [])


def test_methods_that_do_not_apply_are_left_out_with_a_reason():
    found = plan(step("chain: {beta: 1}"))
    assert found.selected["step"].methods == ("md",)
    assert "step: exact is left out: it holds for harmonic chains only" in "".join(found.notes())


def test_a_table_is_found_beside_its_config_file():
    found = plan(
        step("profile: {shape: table, file: ramp.csv}"), [ROOT / "examples" / "table.yaml"]
    )
    assert found.selected["step"].problem.profile.rows[0] == (10, 0)


def test_planning_shards_does_not_go_through_a_table_again(tmp_path, monkeypatch):
    (tmp_path / "t.csv").write_text("".join(f"{n} 2\n" for n in range(400)))
    experiment = plan(step(f"profile: {{shape: table, file: {tmp_path}/t.csv}}"))["step"]
    assert len(str(experiment.settings)) < 1000
    for way in "__iter__", "__getitem__", "__reversed__":
        monkeypatch.setattr(Rows, way, None, raising=False)
    assert cost.shard(experiment, "00003").seconds > 0
    assert experiment.shard("00003")["start"] == 37_500


def test_resources_follow_size_and_engine_and_grow_on_retry():
    def shard(text):
        return cost.shard(plan(text)["step"], "00000")

    quick, direct = shard("{}"), shard("engine: direct")
    large = shard("{engine: direct, " + step("chain: {particles: 1e6}") + "}")
    assert quick.runtime(1) < direct.runtime(1) < large.runtime(1) == large.runtime(2) / 2
    assert direct.mem_mb(1) < large.mem_mb(1) == large.mem_mb(3) / 4
    assert large.mem_mb(1, threads=8) > large.mem_mb(1) + 7 * 128  # each thread has a state
    assert cost.solution(plan()["step"], "exact").trivial
    wide = plan(step("chain: {particles: 1e6}, profile: {width: 1e4}"))
    assert not cost.solution(wide["step"], "exact").trivial


MISTAKES = [
    ("realisations: 5", "realisations: unknown key; did you mean 'realizations'"),
    ("realizations: 1", "realizations: should be greater than or equal to 2"),
    ("realizations: 2.5", "realizations: expected a whole number"),
    ("realizations: yes", "realizations: expected a number"),
    ("time_step: .nan", "time_step: should be a finite number"),
    ("seed: -1", "seed: should be greater"),
    ("engine: fast", "engine: should be 'auto', 'direct' or 'superposition'"),
    ("only: [stepp]", "only: there is no experiment 'stepp'; did you mean 'step'"),
    ("experiments: {stepp: null}", "experiments.stepp: .* did you mean 'step'"),
    ("experiments: null", "experiments: there is none"),
    ("experiments: [a]", "experiments: expected keys and values"),
    ("experiments: {mine: 3}", "experiments.mine: expected keys and values"),
    ("experiments: {mine: {}}", "experiments.mine.chain: missing"),
    ("experiments: {'../x': {}}", "experiments.'../x': not a safe folder name"),
    ("experiments: {'a b': {}}", "experiments.'a b': not a safe folder name"),
    ("experiments: {1: {}}", "experiments.1: put this name in quotes"),
    ("experiments: {Step: {}}", "experiments.Step: shares a folder with 'step'"),
    ("experiments: {study-x: {}}", "experiments.study-x: .* reserved"),
    ("{realizations: 1e6, shard_size: 1}", r"experiments.\w+.shard_size: .* 1,000,000 shards"),
    ("open_questions: {times: [100.01]}", "open_questions.*no multiple"),
    (step("snapshot: [1]"), "experiments.step.snapshot: unknown key; did you mean 'snapshots'"),
    (step("profile: {widht: 5}"), "experiments.step.profile.widht: .* did you mean 'width'"),
    (step("profile: {width: -5}"), "experiments.step.profile.width: should be greater than 0"),
    (step("profile: {temperature: -1}"), "experiments.step.profile.temperature: should be"),
    (step("profile: {shape: gausian}"), "experiments.step.profile.shape: .* mean 'gaussian'"),
    (step("profile: step"), "experiments.step.profile: expected keys and values"),
    (step("profile: {width: 501}"), "experiments.step.profile: heats particles 0 to 500, outside"),
    (step("profile: {shape: point, site: -1}"), "experiments.step.profile: .* outside the chain"),
    (step("profile: {shape: gaussian, center: 600, sigma: 9}"), "experiments.step.profile.center"),
    (step("profile: {shape: rectangle, start: 0.1, width: 0.5}"), ".*profile: heats no particle"),
    (step("profile: {shape: table, file: no.csv}"), ".*step.profile.file: cannot read no.csv"),
    (step("profile: {shape: table, rows: [1, 2]}"), ".*step.profile.rows: expected a list"),
    (step("profile: {mirrored: true}"), "experiments.step.profile.mirrored: .* periodic"),
    (step("velocities: {mirror: bond}"), "experiments.step.velocities.mirror: .* periodic"),
    (step("history: {sites: [500]}"), "experiments.step.history.sites: 500 is outside"),
    (
        step("history: {until: 1e7, every: 0.01}"),
        "experiments.step.history: 1,000,001,001 .* limit",
    ),
    (
        step("time_step: 0.01, history: {every: 0.015}"),
        "experiments.step.history.every: 0.015 is no multiple",
    ),
    (
        step("time_step: 0.01, snapshots: [20.001]"),
        "experiments.step.snapshots: 20.001 is no multiple",
    ),
    (step("snapshots: [-1]"), "experiments.step.snapshots.0: should be greater"),
    (step("snapshots: [], history: null"), "experiments.step: nothing to compute"),
    (step("time_step: 2"), "experiments.step.time_step: 2 is unstable"),
    (
        step("time_step: 0.01, chain: {segments: [{particles: 99}, {particles: 1, mass: 1e-5}]}"),
        ".*unstable",
    ),
    (step("chain: {particles: 1e12}"), "experiments.step.chain.particles: should be less"),
    (step("chain: {particles: 9, segments: [{particles: 9}]}"), ".*chain: give exactly one"),
    (step("chain: {segments: [{particles: 99, mass: 0}]}"), ".*chain.segments.0.mass: should"),
    (step("chain: {beta: 1}, engine: superposition"), "experiments.step.engine: .* harmonic"),
    (step("chain: {beta: 1}, methods: [exact]"), "experiments.step.methods: exact does not apply"),
    (step("methods: [exakt]"), "experiments.step.methods.0: should be 'md', 'exact'"),
]


@pytest.mark.parametrize(("text", "message"), MISTAKES)
def test_a_mistake_gets_a_short_message_with_its_path(text, message):
    with pytest.raises(InputError, match=f"^{message}") as caught:
        plan(text)
    assert all(len(line) < 220 for line in str(caught.value).splitlines())


def test_a_mistake_stops_snakemake_without_a_traceback(project):
    output = project.run(
        "--cores", "1", "--config", step("profile: {width: -1e0}").replace(": ", "=", 1), fails=True
    )
    assert "experiments.step.profile.width: should be greater than 0" in output
    assert "Traceback" not in output
    assert not (project.path / "results").exists()


def test_a_name_may_look_like_a_number_but_not_like_the_page(tmp_path):
    entry = "{chain: {particles: 9}, profile: {shape: point, site: 1}, snapshots: 1}"
    assert plan(f"{{only: [2024], experiments: {{'2024': {entry}}}}}").names == ["2024"]
    (tmp_path / "m.yaml").write_text(f"{{only: [1.50], experiments: {{1.50: {entry}}}}}")
    assert Plan(load_config(tmp_path / "m.yaml", {})).names == ["1.50"]
    with pytest.raises(InputError, match="name of the page"):
        plan(f"experiments: {{Index.html: {entry}}}")


def test_a_swept_path_of_very_many_parts_is_refused():
    with pytest.raises(InputError, match="no key lies so deep"):
        plan(step(f"sweep: {{? {'chain.' * 2000}beta : [1]}}"))
