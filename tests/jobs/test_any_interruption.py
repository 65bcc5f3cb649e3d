"""For any mix of keys, a shard that is stopped, resumed and extended equals an unbroken one."""

from collections import defaultdict
from contextlib import contextmanager

import numpy as np
import pytest
from shard_jobs import job_in, numbers, stopped

from hookechain.jobs import shards
from hookechain.methods.md import direct, driving, half_steps, lags, legs
from hookechain.model.observables import OBSERVABLES
from hookechain.store import parquet

STEP = 0.05
CORRELATIONS = [name for name, each in OBSERVABLES.items() if each.statistic == "correlation"]
OTHERS = [name for name in OBSERVABLES if name not in (*CORRELATIONS, "conductivity")]
FORMULAS = [{"fourth": "v^4*cos(t)"}, {"mode": "sum(v*cos(n))^2"}]
DRIVES = {"force": "sin(t)/3"}, {"spring": "bond", "damping": 0.5, "wall": "sin(2*t)/9"}


def one_of(rng, *choices):
    return choices[rng.integers(len(choices))]


def some_of(rng, choices, chance):
    return [each for each in choices if rng.random() < chance]


def drawn_chain(rng, any_kernel):
    """Each kind of chain compiles a kernel of its own, so the quick test draws few kinds."""
    chain = {"particles": one_of(rng, 12, 40)} | one_of(rng, {"beta": 1}, {"bond": "toda"})
    if any_kernel:
        laws = {}, {"beta": 1}, {"beta": 1}, {"alpha": 0.3, "beta": 1}, {"onsite": "phi4"}
        chain = {"particles": chain["particles"]} | one_of(rng, *laws, {"bond": "rotor"})
        chain |= one_of(rng, {}, {}, {"mass": {"uniform": [0.5, 1.5]}}, {"foundation": 0.5})
    bath = {"spring": one_of(rng, 0, 1), "damping": 1, "temperature": 0.5}
    ends = {side: one_of(rng, "free", "absorbing", bath) for side in ("left", "right")}
    if "beta" in chain and rng.random() < 0.4:
        ends[one_of(rng, "left", "right")] = one_of(rng, *DRIVES, bath | DRIVES[0])
    chain["ends"] = one_of(rng, ends, ends, ends, "periodic")
    return chain | one_of(rng, {}, {}, {"friction": 0.05})


def drawn_physics(rng, any_kernel):
    chain = drawn_chain(rng, any_kernel)
    is_held = "onsite" in chain or "foundation" in chain
    if chain["ends"] == "periodic" and not is_held and rng.random() < 0.7:
        thermal = {"profile": {"shape": "uniform", "temperature": 0.5}, "start": "thermal"}
        return {"chain": chain, "observables": one_of(rng, [], CORRELATIONS)} | thermal
    keys = {"chain": chain, "profile": {"shape": "step", "width": 4}}
    keys["observables"] = (
        some_of(rng, OTHERS, 0.25) if any_kernel else one_of(rng, [], OTHERS + FORMULAS)
    )
    keys["velocities"] = {"distribution": one_of(rng, "uniform", "normal")}
    if rng.random() < 0.6:
        keys["source"] = {"shape": "step", "width": one_of(rng, 1, 3, 6), "power": 0.02}
        keys["source"]["until"] = one_of(rng, None, 0.25, 1.05, 4.8, 7.5, 100)
    return keys | one_of(rng, {}, {}, {}, {"motion": {"velocity": "sin(n)/5"}})


def drawn_runs(rng, any_kernel):
    """Three runs, each of which adds samples only from the end of the one before."""
    physics = drawn_physics(rng, any_kernel)
    average = one_of(rng, None, {"over": 0.3, "every": 0.1})
    if average:
        physics["observables"] = [o for o in physics["observables"] if o != "thermal_temperature"]
    # Python's multiples of 0.1 are off by rounding from a history's, as 0.1 * 3 is from 0.3.
    ends = (0.1 * np.cumsum([one_of(rng, 24, 48), 3 * rng.integers(1, 9), 130])).tolist()
    history = one_of(rng, "none", "all along", "all along", "from the first end")
    snapshots = [0.1 * 3]
    for run, end in enumerate(ends):
        snapshots = [*some_of(rng, snapshots, 0.8), end]
        times = {"snapshots": snapshots, "average": average}
        if history == "all along" or (history == "from the first end" and run):
            since = None if history == "all along" else ends[0]
            times["history"] = {"sites": [0, 3], "since": since, "until": end, "every": 0.1}
        if history == "from the first end" and run == 1:
            snapshots = times["snapshots"] = snapshots[-1:]
        yield physics | times


@contextmanager
def counted_steps():
    """How many steps are taken for each realization."""
    taken = defaultdict(int)
    begin, record = direct.Batch.__init__, direct.Batch.record

    def numbered(self, engine, initial, first, start):
        begin(self, engine, initial, first, start)
        self.realizations = range(first, first + len(initial))

    def counted(self, *arguments, **keys):
        before = int(self.state()["step"][0])
        found = record(self, *arguments, **keys)
        for realization in self.realizations:
            taken[realization] += int(self.state()["step"][0]) - before
        return found

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(direct.Batch, "__init__", numbered)
        patch.setattr(direct.Batch, "record", counted)
        yield taken


def drift_of(job):
    return parquet.read_metadata(job.outputs[0])["energy_drift"]


def check_drawn_problem(seed, any_kernel, folder, monkeypatch):
    monkeypatch.setattr(legs, "_PARTICLE_STEPS", 0)
    monkeypatch.setattr(legs, "_LEAST_STEPS", 30)
    monkeypatch.setattr(half_steps, "_MOST_PAIRS", 8)  # so that even these runs renew their noise
    monkeypatch.setattr(driving, "_STEPS_AT_ONCE", 64)
    rng = np.random.default_rng([seed, any_kernel])
    runs = list(drawn_runs(rng, any_kernel))
    shard = {"start": 1, "stop": one_of(rng, 3, 10), "time_step": STEP}
    shard |= {"keep_state": bool(rng.random() < 0.8), "map": bool(rng.random() < 0.5)}
    if not shard["keep_state"]:
        runs = runs[-1:]

    broken = []
    with counted_steps() as taken:
        for keys in runs:
            while stopped(job := job_in(folder, keys, **shard), pauses=rng.integers(1, 12)):
                pass
            broken.append((parquet.read_arrays(job.outputs[0])[0], drift_of(job)))
    assert set(taken.values()) == {round(runs[-1]["snapshots"][-1] / STEP)}, runs

    for index, (keys, (found, drift)) in enumerate(zip(runs, broken, strict=True)):
        fresh = job_in(folder / f"fresh {index}", keys, threads=2, **shard)
        for name, expected in numbers(fresh).items():
            assert found[name].tolist() == expected, (name, keys)
        assert drift == pytest.approx(drift_of(fresh), abs=1e-12), keys


@pytest.mark.parametrize("seed", range(40))
def test_a_broken_and_extended_shard_has_fresh_bits_and_takes_no_step_twice(
    seed, tmp_path, monkeypatch
):
    check_drawn_problem(seed, False, tmp_path, monkeypatch)


@pytest.mark.parametrize("seed", range(12))
def test_with_more_realizations_only_the_new_ones_start_from_rest(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(legs, "_PARTICLE_STEPS", 0)
    monkeypatch.setattr(legs, "_LEAST_STEPS", 30)
    rng = np.random.default_rng([seed, 2])
    runs = list(drawn_runs(rng, any_kernel=False))
    stops = np.cumsum([one_of(rng, 8, 11), one_of(rng, 0, 2, 6), one_of(rng, 1, 5)]).tolist()
    shard = {"start": 1, "time_step": STEP, "keep_state": True}
    with counted_steps() as taken:
        for keys, stop in zip(runs, stops, strict=True):
            job = job_in(tmp_path, keys, stop=stop, **shard)
            while stopped(job, pauses=rng.integers(1, 12)):
                pass
    steps = round(runs[-1]["snapshots"][-1] / STEP)
    # Where particles at rest are skipped, a batch of eight that was not full starts again.
    all_go_on = not shards.ensemble_of(job).skips_rest
    assert {taken[each] for each in taken if each < 8 or all_go_on} == {steps}
    found = parquet.read_arrays(job.outputs[0])[0]
    for name, expected in numbers(job_in(tmp_path / "fresh", keys, stop=stop, **shard)).items():
        assert found[name].tolist() == expected, (name, keys, stops)


@pytest.mark.physics
@pytest.mark.parametrize("seed", range(30))
def test_the_same_with_any_law_and_material(seed, tmp_path, monkeypatch):
    check_drawn_problem(seed, True, tmp_path, monkeypatch)


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(s, marks=pytest.mark.physics) for s in range(2, 10))]
)
def test_with_origins_a_larger_over_goes_on_to_a_fresh_runs_bits(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(legs, "_PARTICLE_STEPS", 0)
    monkeypatch.setattr(legs, "_LEAST_STEPS", 30)
    monkeypatch.setattr(lags, "_LONGEST_BLOCK", 25)
    rng = np.random.default_rng([seed, 3])
    keys = {
        "chain": {"particles": 12, "ends": "periodic"}
        | one_of(rng, {"beta": 1}, {"onsite": "phi4"})
    }
    keys |= {"profile": {"shape": "uniform"}, "start": "thermal", "snapshots": [0.3, 2]}
    keys |= {"observables": [*CORRELATIONS, "conductivity", "stretch"]}
    keys["history"] = one_of(rng, None, {"sites": 1, "until": 1.5, "every": 0.1})
    shard = {"start": 1, "time_step": STEP, "keep_state": True, "map": False}
    overs, stops = np.cumsum(rng.integers(2, 50, 3)) / 10, np.cumsum([5, one_of(rng, 0, 6), 0])
    with counted_steps() as taken:
        for over, stop in zip(overs.tolist(), stops.tolist(), strict=True):
            keys["origins"] = {"over": over, "every": 0.1}
            while stopped(job := job_in(tmp_path, keys, stop=stop, **shard), rng.integers(1, 9)):
                pass
    if "beta" in keys["chain"]:  # each extension takes the longest lag and one interval again
        assert taken[1] == round((overs[-1] + 2 + 2 * 2.1) / STEP)
    found = parquet.read_arrays(job.outputs[0])[0]
    fresh = job_in(tmp_path / "fresh", keys, threads=2, stop=stop, **shard)
    for name, expected in numbers(fresh).items():
        assert found[name].tolist() == expected, (name, keys)
