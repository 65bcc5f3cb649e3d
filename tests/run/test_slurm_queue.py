"""Slurm's answers, in forms that the tests' own cluster does not give."""

import pytest

from hookechain.run.slurm_queue import Status, may_pass, statuses_in

POLICY = (
    "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy "
    "(job submit limit, user's size and/or time limits)"
)


def test_a_listing_gives_each_task_its_own_state():
    listing = "CLUSTER: north\n7|RUNNING|None\n8_[1-2,5%2]|CANCELLED by 0|None\n8_3|NEW_STATE|\n"
    statuses = statuses_in(listing)
    cancelled = dict.fromkeys(["8_1", "8_2", "8_5"], Status("CANCELLED"))
    assert statuses == {"7": Status("RUNNING"), "8_3": Status("NEW_STATE", "")} | cancelled
    assert not statuses["8_3"].has_ended
    assert not statuses["8_3"].is_usual


@pytest.mark.parametrize(
    ("refusal", "waits"),
    [
        (f"sbatch: error: QOSMaxSubmitJobPerUserLimit\n{POLICY}", True),
        (f"sbatch: error: AssocGrpSubmitJobsLimit\n{POLICY}", True),
        (POLICY, True),
        ("Batch job submission failed: Resource temporarily unavailable", True),
        (f"sbatch: error: QOSMaxWallDurationPerJobLimit\n{POLICY}", False),
        (f"sbatch: error: QOSMinGRES\n{POLICY}", False),
        ("Batch job submission failed: Invalid partition name specified", False),
    ],
)
def test_only_a_refusal_that_may_pass_is_waited_out(refusal, waits):
    assert may_pass(refusal) == waits
