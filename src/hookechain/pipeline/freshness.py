"""Which jobs must run. Only the fingerprints inside the files decide, and the user's --force."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from hookechain.cli.progress import Work
from hookechain.jobs.seal import fingerprint_in
from hookechain.jobs.ticket import Ticket
from hookechain.pipeline.cost import Cost


@dataclass(eq=False)
class Task:
    """A job in the graph. `reason` says why it runs, and is empty if it does not."""

    rule: str
    ticket: Ticket
    cost: Cost
    log: str
    needs: list["Task"]
    forced: bool
    wanted: bool  # its files must exist even if all that follows from them is current
    reason: str = field(default="", init=False)

    @property
    def work(self) -> Work:
        count = self.ticket.settings.get("stop", 0) - self.ticket.settings.get("start", 0)
        return Work(self.rule, self.cost.seconds, count, self.log)


def decide(tasks: list[Task]) -> None:
    """Set every task's reason. A task stands after those that it needs."""
    for task in tasks:
        task.forced |= any(need.forced for need in task.needs)
    for task in reversed(tasks):
        outputs, fingerprint = task.ticket.outputs, task.ticket.fingerprint
        wrong = [file for file in outputs if fingerprint_in(Path(file)) != fingerprint]
        if task.forced:
            task.reason = "Forced execution: of this job, or of one before it"
        elif not outputs:
            task.reason = "No output: it is a check, and always runs"
        elif stale := [file for file in wrong if os.path.exists(file)]:
            task.reason = f"Stale output files: {', '.join(stale)}"
        elif wrong and task.wanted:
            task.reason = f"Missing output files: {', '.join(wrong)}"
        for need in task.needs if task.reason else ():
            need.wanted = True
