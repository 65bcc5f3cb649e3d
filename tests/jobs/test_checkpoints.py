"""A shard that is stopped or extended ends with the bits of an unbroken run."""

import itertools
import logging
import re
import shutil
import time
import zipfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from cases import between_baths
from shard_jobs import SCRIPT, job_in, numbers, stopped
from stepping import engine_of, ensemble_of

import hookechain as hc
from hookechain.jobs import checkpoint, extension, shards
from hookechain.jobs.job import END_VARIABLE
from hookechain.methods.md import choice, legs
from hookechain.methods.md.kernels.noise import Noise
from hookechain.methods.md.observer import Observer
from hookechain.methods.md.scheme import Variant

HISTORY = {"sites": [0, 3], "until": 30, "every": 0.35}
PULSE = {"chain": {"particles": 150, "beta": 2}, "profile": hc.Step(width=6), "history": HISTORY}
BATHS = {"chain": between_baths(12, beta=1), "average": {"over": 10, "every": 0.25}}
TODA = {"chain": between_baths(12, bond="toda", onsite="phi4"), "average": BATHS["average"]}
PROBLEMS = {"pulse": PULSE, "baths": BATHS, "toda": TODA}
slow = pytest.mark.physics
NAMES = ["pulse", "baths", pytest.param("toda", marks=slow)]


@pytest.fixture(autouse=True)
def short_legs(monkeypatch):
    monkeypatch.setattr(legs, "_PARTICLE_STEPS", 0)
    monkeypatch.setattr(legs, "_LEAST_STEPS", 100)


@pytest.mark.parametrize("name", NAMES)
def test_legs_stops_and_threads_change_no_byte(name, tmp_path, monkeypatch):
    keys = PROBLEMS[name] | {"snapshots": [20.05, 60]}
    unbroken = numbers(whole := job_in(tmp_path / "whole", keys))
    turns = 0
    while stopped(job := job_in(tmp_path, keys, threads=1 + turns % 2), pauses=4):
        turns += 1
    assert turns > 3
    assert job.outputs[0].read_bytes() == whole.outputs[0].read_bytes()
    assert not (tmp_path / "checkpoints").exists()
    monkeypatch.setattr(legs, "_LEAST_STEPS", 10**6)
    assert numbers(job_in(tmp_path / "one leg", keys)) == unbroken


@pytest.mark.physics
@pytest.mark.parametrize("name", ["pulse", "baths"])
def test_a_checkpoint_goes_on_at_another_width(name, tmp_path, monkeypatch):
    keys, widths = PROBLEMS[name] | {"snapshots": 60}, iter([4, 8 if name == "pulse" else 1] * 99)
    monkeypatch.setattr(choice, "quickest", lambda *_: Variant(next(widths)))
    assert all(stopped(job_in(tmp_path, keys), pauses=4) for _ in range(3))
    assert numbers(job_in(tmp_path, keys)) == numbers(job_in(tmp_path / "whole", keys))


def test_a_damaged_checkpoint_is_passed_over_and_anothers_is_left_alone(tmp_path, caplog):
    caplog.set_level(logging.INFO)
    keys = BATHS | {"snapshots": 60}
    expected = numbers(job_in(tmp_path / "whole", keys))
    assert "saved" not in caplog.text  # a short shard writes none
    assert stopped(job_in(tmp_path, keys, seed=2), pauses=3)
    job = job_in(tmp_path, keys)
    assert stopped(job, pauses=3)
    (file,) = tmp_path.glob(f"checkpoints/*/{job.fingerprint}/*/*.npz")
    file.write_bytes(file.read_bytes()[:900] + b"x" + file.read_bytes()[901:])
    assert numbers(job_in(tmp_path, keys, minutes=1e-9)) == expected
    assert f"{file} is damaged, so its steps are taken again" in caplog.text
    assert caplog.text.count("saved realizations") > 10
    caplog.clear()
    numbers(job_in(tmp_path, keys, seed=2))
    assert "go on from a checkpoint" in caplog.text


@pytest.mark.parametrize("folder", ["checkpoints", "states"])
def test_a_twin_that_finishes_first_does_no_harm(tmp_path, monkeypatch, folder):
    """Two jobs of one fingerprint, as after a node was taken for dead."""
    keys, replace, twins = BATHS | {"snapshots": 60}, Path.replace, [1]

    def after_the_twin(scratch, target):
        if folder in scratch.parts and twins and twins.pop():
            numbers(job_in(tmp_path, keys, keep_state=True))
        return replace(scratch, target)

    expected = numbers(job_in(tmp_path / "whole", keys, keep_state=True))
    monkeypatch.setattr(Path, "replace", after_the_twin)
    assert numbers(job_in(tmp_path, keys, minutes=1e-9, keep_state=True)) == expected
    assert not twins


def test_a_finished_shard_clears_what_a_killed_one_half_wrote(tmp_path):
    job = job_in(tmp_path, BATHS | {"snapshots": 20}, keep_state=True)
    folder = tmp_path / "states/00000" / job.fingerprint
    folder.mkdir(parents=True)
    (folder / ".batch-2.npz.1f.tmp").touch()
    numbers(job)
    assert list(folder.glob("batch-*.npz"))
    assert not list(tmp_path.rglob("*.tmp"))


def test_a_shard_saves_and_stops_when_its_time_limit_is_near(tmp_path, monkeypatch, caplog):
    caplog.set_level(logging.INFO)
    keys = BATHS | {"snapshots": 60}
    expected = numbers(job_in(tmp_path / "whole", keys))
    clock = itertools.count(step=100)
    with monkeypatch.context() as patch:
        patch.setenv(END_VARIABLE, str(time.time() + 2000))
        patch.setattr(checkpoint, "time", SimpleNamespace(monotonic=lambda: next(clock)))
        with pytest.raises(hc.RunError, match="near its time limit"):
            numbers(job_in(tmp_path, keys, minutes=1000))
    assert numbers(job_in(tmp_path, keys)) == expected
    assert "from a checkpoint" in caplog.text


@pytest.mark.parametrize("name", NAMES)
def test_an_extension_equals_a_fresh_run_and_takes_only_the_new_steps(name, tmp_path, caplog):
    caplog.set_level(logging.INFO)
    options, history = {"keep_state": True, "stop": 14}, {"history": HISTORY}
    numbers(job_in(tmp_path, PROBLEMS[name] | history | {"snapshots": [12, 30.05]}, **options))
    last = [12, 150] if name == "pulse" else [12, 30.05, 45, 150]  # a pulse also drops two
    for snapshots in [12, 30.05, 45], last:
        keys = PROBLEMS[name] | {"snapshots": snapshots, "history": HISTORY | {"until": 44}}
        assert stopped(job_in(tmp_path, keys, **options), pauses=1)
        assert int(caplog.text.split("at step ")[-1]) > 601
        fresh = numbers(job_in(tmp_path / "fresh", keys, **options))
        assert numbers(job_in(tmp_path, keys, **options)) == fresh
        shutil.rmtree(tmp_path / "fresh")
    assert len(list(tmp_path.glob("states/00000/*"))) == 3

    for file in tmp_path.glob("states/*/*/batch-[81]*.npz"):
        file.write_bytes(b"")
    keys["snapshots"] = [*last, 170]
    found = numbers(job_in(tmp_path, keys, **options))
    assert "starting again from t = 0" in caplog.text
    assert found == numbers(job_in(tmp_path / "fresh", keys, **options))
    assert np.count_nonzero(found["sum2"]) > len(found["sum2"]) / 4


@pytest.mark.parametrize("until", [None, 10, 30, 45])
@pytest.mark.parametrize("law", [{"beta": 1}, pytest.param({"bond": "toda"}, marks=slow)])
def test_an_extension_has_the_same_bits_wherever_the_source_stops(until, law, tmp_path):
    keys = {"chain": between_baths(200, **law), "source": {"shape": "step", "width": 30}}
    keys["source"] |= {"power": 0.05, "until": until}
    options = {"keep_state": True, "stop": 4}
    numbers(job_in(tmp_path, keys | {"snapshots": 30}, **options))
    keys["snapshots"] = [30, 40, 90]
    extended = numbers(job_in(tmp_path, keys, **options))
    assert extended == numbers(job_in(tmp_path / "fresh", keys, **options))


@pytest.mark.parametrize(
    ("keys", "settings", "reason"),
    [
        ({"snapshots": [30, 40]}, {}, None),
        ({"snapshots": [30, 35]}, {}, "a new sample lies before t = 30"),
        ({"snapshots": 20}, {}, "it ends before t = 30"),
        ({"history": HISTORY | {"until": 50}}, {}, "a new sample lies before"),
        ({"history": HISTORY | {"until": 50, "since": 30}}, {}, None),
        ({"snapshots": 50}, {"seed": 2}, "seed has changed"),
        ({"snapshots": 50}, {"stop": 3}, "it has fewer realizations"),
        ({"snapshots": 50}, {"stop": 6}, None),
        ({"snapshots": 50, "chain": between_baths(12, beta=2)}, {}, "chain.beta has changed"),
    ],
)
def test_any_other_change_starts_again_with_its_reason(keys, settings, reason, tmp_path):
    old, options = BATHS | {"snapshots": 30}, {"keep_state": True, "stop": 4}
    numbers(job_in(tmp_path, old, **options))
    job = job_in(tmp_path, old | keys, **options | settings)
    found = earlier_of(job)
    assert found.startswith(reason) if reason else found.duration == 30


def test_a_pulses_batch_that_was_not_full_starts_again(tmp_path):
    numbers(job_in(tmp_path, PULSE | {"snapshots": 30}, keep_state=True, stop=4))
    job = job_in(tmp_path, PULSE | {"snapshots": [30, 50]}, keep_state=True, stop=6)
    assert earlier_of(job).startswith("the new realizations are stepped together with the old")


def earlier_of(job):
    shard = extension.Shard(
        job.outputs[0], job.settings, SCRIPT, shards.ensemble_of(job), any_code=False
    )
    return extension.best_earlier(shard, zipfile.is_zipfile)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("batch-2.npz", None),
        ("sums.npz", None),
        ("about.json", "{}"),
        ("about.json", "[1"),
        ("about.json", "7"),
    ],
)
def test_a_damaged_file_is_named_and_older_states_serve_instead(name, content, tmp_path):
    def job(*snapshots):
        return job_in(tmp_path, BATHS | {"snapshots": snapshots}, keep_state=True, stop=4)

    def damage(done):
        file = tmp_path / "states/00000" / done.fingerprint / name
        file.write_bytes(content.encode() if content else file.read_bytes()[:500])
        return file

    numbers(job(20))
    numbers(job(20, 30))
    assert earlier_of(job(20, 30, 40)).duration == 30
    damage(job(20, 30))
    assert earlier_of(job(20, 30, 40)).duration == 20
    damage(job(20))
    assert re.search(f"{name} is (missing or )?damaged", earlier_of(job(20, 30, 40)))


BATH = {"damping": 1, "temperature": 1}
STEP_OF_10 = {"chain": {"particles": 40, "beta": 1}, "profile": hc.Step(width=10)}
EXTENSIONS = {
    "after a source has stopped": (
        {"chain": {"particles": 200, "beta": 1, "ends": BATH}, "snapshots": [300]}
        | {"source": {"shape": "step", "width": 20, "power": 0.01, "until": 5}},
        {"snapshots": [300, 320]},
    ),
    "a history where an average stood": (
        STEP_OF_10 | {"snapshots": [10], "average": {"over": 8, "every": 1}},
        {"snapshots": [20], "history": {"sites": [0], "since": 10, "until": 20, "every": 1}},
    ),
    "a time that is off by rounding": (
        STEP_OF_10
        | {"snapshots": [0.1 * 3, 1], "history": {"sites": [0], "until": 1, "every": 0.1}},
        {"snapshots": [0.1 * 3, 1, 2]},
    ),
}


@pytest.mark.parametrize("name", EXTENSIONS)
def test_these_extensions_have_the_bits_of_a_fresh_run(name, tmp_path, caplog):
    caplog.set_level(logging.INFO)
    (old, changes), options = EXTENSIONS[name], {"keep_state": True, "stop": 4}
    numbers(job_in(tmp_path, old, **options))
    extended = numbers(job_in(tmp_path, old | changes, **options))
    assert "going on from the states" in caplog.text
    assert extended == numbers(job_in(tmp_path / "fresh", old | changes, **options))


@pytest.mark.parametrize("name", ["baths", pytest.param("toda", marks=slow)])
def test_a_kernel_is_never_handed_less_noise_than_it_would_read(name, tmp_path, monkeypatch):
    at = Noise.at
    monkeypatch.setattr(Noise, "at", lambda self, pair: at(self, pair)[:, :1].copy())
    with pytest.raises(IndexError, match="the noise does not fit"):
        numbers(job_in(tmp_path, PROBLEMS[name] | {"snapshots": 20}))


@pytest.mark.parametrize("record", [[3, 0, 0], [9, 4, 0], [9, 3, 1], [9, 0, 10**6], [9, 0, -1]])
def test_a_kernel_is_never_handed_a_record_outside_its_state(record):
    engine = engine_of(ensemble_of(**STEP_OF_10, snapshots=1))
    (vector,) = engine.vectors(np.ones((1, 10)), 0, None)
    vector.record(np.array([[5, 0, 0]]), bool)
    with pytest.raises(IndexError, match="outside the state"):
        vector.record(np.array([record]), bool)


@pytest.mark.parametrize("spoilt", [(Noise, "at"), (Observer, "samples")])
def test_a_shard_that_is_not_finite_is_never_written(spoilt, tmp_path, monkeypatch):
    right = getattr(*spoilt)
    monkeypatch.setattr(*spoilt, lambda *given: right(*given) + np.nan)
    job = job_in(tmp_path, {"chain": between_baths(12), "snapshots": 5}, keep_state=True)
    with pytest.raises(hc.RunError, match=r"blew up|not finite"):
        numbers(job)
    assert not job.outputs[0].exists()
    assert not list(tmp_path.glob("states/*/*/about.json"))
