import resource

import psutil
import pytest

import hookechain as hc
from hookechain.jobs import memory


def ask_for_five_gigabytes():
    hc.trajectories(hc.Chain(particles=1000), hc.Step(width=3), [1], realizations=50_000)


@pytest.mark.parametrize(
    ("membership", "folder", "name"),
    [("0::/job/step", "", "memory.max"), ("4:memory:/job/step", "memory", "memory.limit_in_bytes")],
)
def test_the_limit_of_a_cgroup_above_ours_holds(tmp_path, monkeypatch, membership, folder, name):
    (tmp_path / "cgroup").write_text(f"5:cpu,cpuacct:/other\n{membership}\n")
    (tmp_path / folder / "job/step").mkdir(parents=True)
    (tmp_path / folder / "job/step" / name).write_text("max\n")
    limit = psutil.Process().memory_info().rss + 10**9
    (tmp_path / folder / "job" / name).write_text(f"{limit}\n")
    monkeypatch.setattr(memory, "_MEMBERSHIPS", tmp_path / "cgroup")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    with pytest.raises(hc.InputError, match=r"1.0 GB are free"):
        ask_for_five_gigabytes()


def test_a_ulimit_holds():
    before = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 10**9, before[1]))
    try:
        with pytest.raises(hc.InputError, match=r"1.0 GB are free"):
            ask_for_five_gigabytes()
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)
