"""A long shard's speed against a short one's, and the cost of its checkpoints.

The short shards run between the long one's legs, so that both meet the same noise of the machine.
"""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from common import at_most, seconds, show

# isort: split
import numpy as np
from rates import BATHS

from hookechain.config.schema import Config
from hookechain.jobs.checkpoint import Checkpoint
from hookechain.methods.md import sampling
from hookechain.methods.md.direct import Direct
from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.saving import Saver, State
from hookechain.model import grid
from hookechain.model.problem import Problem
from hookechain.store import files, parquet

REALIZATIONS = range(4)
LONG, SHORT = 2e6, 5e4
LEGS_BETWEEN_SHORT_SHARDS = 8


def shard(particles: int, time: float) -> Callable[..., object]:
    """With the variant of the kernel that it has chosen for itself."""
    problem = Problem(chain={"particles": particles, "beta": 1, "ends": BATHS}, snapshots=time)
    ensemble = Ensemble(problem=problem, name="bench", seed=1, time_step=0.05)
    engine = Direct(ensemble, grid.wanted_points(problem), len(REALIZATIONS))
    return partial(sampling.sample, ensemble, engine, REALIZATIONS)


class WithShortShards(Saver):
    def __init__(self) -> None:
        self.seconds: list[float] = []
        self._short = shard(400, SHORT)
        self._legs = 0

    def pause(self, batch: range, state: Callable[[], State]) -> None:
        self._legs += 1
        if self._legs % LEGS_BETWEEN_SHORT_SHARDS == 0:
            self.seconds.append(seconds(self._short))


class TimedCheckpoint(Checkpoint):
    """It saves after every leg."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder, seconds=1e-6)
        self.seconds: list[float] = []

    def pause(self, batch: range, state: Callable[[], State]) -> None:
        self.seconds.append(seconds(partial(super().pause, batch, state)))


def long_against_short() -> None:
    shorts = WithShortShards()
    long = seconds(partial(shard(400, LONG), saver=shorts)) - sum(shorts.seconds)
    at_their_rate = LONG / SHORT * sum(shorts.seconds) / len(shorts.seconds)
    at_most(f"a shard to t = {LONG:g}, against the rate to {SHORT:g}", long, at_their_rate, 1.1)


def checkpoints() -> None:
    interval = 60 * Config.model_fields["checkpoint_minutes"].default
    for particles, time in (400, 1e5), (10**6, 60):
        with tempfile.TemporaryDirectory() as folder:
            checkpoint = TimedCheckpoint(Path(folder))
            shard(particles, time)(saver=checkpoint)
        longest = max(checkpoint.seconds)
        text = f"{1000 * longest:.0f} ms, or {longest / interval:.4%} of the default interval"
        show(f"a checkpoint of {particles:,} particles", text, "≤ 2%", longest <= 0.02 * interval)


def filing() -> None:
    """Of a shard with 10⁶ rows."""
    with tempfile.TemporaryDirectory() as folder:
        filed, output = Path(folder, "filed.parquet"), Path(folder, "shard.parquet")
        parquet.write(filed, {"sum2": np.random.default_rng(1).random(10**6)}, {})
        spent = seconds(partial(files.link, filed, output))
    show("filing a shard", f"{1000 * spent:.1f} ms", "≤ 2% of a minute", spent <= 1.2)


if __name__ == "__main__":
    print("| work | measured | target | |\n|---|---|---|---|")
    long_against_short()
    checkpoints()
    filing()
