"""Turn Snakemake's log records into a plan, live bars and a few lines."""

import logging
import re
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from hookechain.methods.md.time_step import steps_in_words
from hookechain.run.announcements import Work
from hookechain.run.progress import MD, Stage, counted, duration, last_lines, stage_name, stages_of

_PLAIN_EVERY_SECONDS, _LONG_SECONDS = 60, 600
_VERDICT = r"^(?:Claim )?[ \d]\d  .*(?:\n {29}.*)*\n"  # as verdicts.txt has them
_HEADING = r"^(?:Main result|Corrections|Sect\. ).*"
_BY_INTERRUPT = re.compile(r"died with <Signals.SIGINT|exit status 130\b|the job was interrupted")
_NO_NEWS = re.compile("^Exiting because|jobs are not removed")
_LOCKED = (
    "Directory cannot be locked: another run is using it, or one was killed. If none is left, "
    "give the same arguments to `hookechain resume` (or `make resume`)."
)
_FULL_DISK = re.compile(r"(?:cannot write in (.*): )?(No space left on device|Disk quota exceeded)")
_COLOURS = {"holds": "green", "holds with a correction": "cyan", "inconclusive": "yellow"}


def _first_sentence(text: str) -> str:
    """Of Snakemake's or an executor's message, which goes on to quote the whole command."""
    if text.startswith("SLURM job"):
        return text.partition("\n")[0]
    if re.search(r"Signals.SIGKILL|exit status 137\b", text):
        return "the job was killed (status -9), perhaps for lack of memory."
    if re.search(r"Signals.SIG(TERM|HUP)|exit status 1(43|29)\b", text):
        return "the job was told to stop."
    if status := re.search(r"returned non-zero exit status (\d+)", text):
        return f"the job's command ended with status {status[1]}."
    return text.removeprefix("Error: ").strip()


class Narrator:
    """`announcements.py` sends it the jobs that will run, and the closing lines."""

    def __init__(self) -> None:
        self._console = Console(markup=False, highlight=False, emoji=False)
        self._jobs: dict[int, Work] = {}
        self._stages: dict[str, Stage] = {}
        self._lock = threading.RLock()
        self._over = threading.Event()
        self._live: Live | None = None
        self._errors: list[str] = []
        self._said: set[str] = set()
        self._failed = self._disk_is_full = False
        self._logfile = ""
        self._started = time.monotonic()

    def hear(self, record: logging.LogRecord) -> None:
        fields = vars(record)
        text = record.getMessage()
        event = str(fields.get("event"))
        if "closing" not in fields and self._tell_of_full_disk(text):
            return
        if "closing" in fields:
            self._stop()
            self._close(text)
        elif "planned" in fields:
            self._begin(fields["planned"], fields["logfile"])
        elif event in ("job_info", "job_finished", "job_error"):
            self._follow(event, fields)
        elif event == "group_error":
            self._failed = True
            self._say(
                f"{text}: its job failed. Its finished shards are filed, and will be taken back.",
                "red",
            )
        elif "turn" in fields:
            self._say(text)
        elif text.startswith("Trying to restart job") and self._failed:
            self._say("It is tried again.")
        elif event == "error" or record.levelno >= logging.ERROR:  # shown at the end, if at all
            self._errors.append(text)
        elif text.startswith("Terminating processes"):
            self._interrupted()
        elif record.levelno >= logging.WARNING and not _NO_NEWS.search(text):
            self._say(text, "yellow")

    def finish(self) -> None:
        self._stop()
        if self._disk_is_full:
            return
        if not self._failed:  # a failed job has been explained already
            for text in self._errors:
                self._say(_LOCKED if "Directory cannot be locked" in text else text, "red")
        if self._logfile and (self._failed or self._errors):
            self._say(f"The run did not finish. Snakemake's log: {self._logfile}")

    def _say(self, text: str, style: str = "") -> None:
        """Once. A line with a path stays unbroken, so that it can be copied."""
        if text not in self._said:
            self._said.add(text)
            for line in text.splitlines():
                unbroken = "/" in line or not self._console.is_terminal
                with suppress(OSError):  # after SIGHUP there is no terminal
                    self._console.print(line, style=style, soft_wrap=unbroken)

    def _tell_of_full_disk(self, text: str) -> bool:
        """Whether the disk is full. Every later error follows from that, and is left unsaid."""
        if not self._disk_is_full and (found := _FULL_DISK.search(text)):
            self._disk_is_full = True
            self._say(
                f"Error: cannot write in {Path(found[1] or '').absolute()}: {found[2]}.", "red"
            )
        return self._disk_is_full

    def _interrupted(self) -> None:
        self._failed = True
        self._say("Interrupted. Finished jobs are kept: run the same command to go on.")

    def _begin(self, jobs: dict[int, Work], logfile: str) -> None:
        self._jobs = jobs
        self._stages = stages_of(jobs.values())
        self._logfile = logfile
        if not jobs:
            self._say("Nothing to be done: every result is current.")
            return
        stages = self._stages.values()
        cost = duration(sum(stage.seconds for stage in stages))
        self._say(f"To compute: {counted(len(jobs), 'job')}, roughly {cost} of one core.", "bold")
        for stage in stages:
            line = f"  {stage.name:<10} {stage.amount}, {duration(stage.seconds)}"
            if stage.name == MD:
                steps = (work.time_step for work in jobs.values() if work.realizations)
                line += f", with time_step {steps_in_words(steps)}"
            self._say(line)
        if (slowest := max(work.wall_seconds for work in jobs.values())) > _LONG_SECONDS:
            self._say(f"The longest job takes roughly {duration(slowest)}.")
        if minutes := max(work.minutes for work in jobs.values()):
            self._say(f"The longest request of the cluster is {duration(60 * minutes)}.")
        self._say(f"Snakemake's log: {logfile}", "dim")
        if self._console.is_terminal and not self._console.is_dumb_terminal:
            self._live = Live(
                console=self._console, get_renderable=self._bars, refresh_per_second=2
            )
            self._live.start(refresh=True)
        else:
            threading.Thread(target=self._report_plainly, daemon=True).start()

    def _follow(self, event: str, fields: dict[str, Any]) -> None:
        jobid = fields.get("jobid", fields.get("job_id"))
        if event == "job_error":
            self._explain(fields)
        if jobid not in self._jobs:
            return
        work = self._jobs[jobid]
        stage = self._stages[stage_name(work)]
        with self._lock:
            stage.running.pop(jobid, None)
            stage.failed.discard(jobid)  # it may be tried again
            if event == "job_info":
                stage.running[jobid] = work
            elif event == "job_error":
                stage.failed.add(jobid)
            else:
                stage.finished += stage.size(work)
        if event == "job_finished" and stage.finished == stage.total and not self._live:
            self._say(f"{stage.name}: done after {duration(time.monotonic() - self._started)}")

    def _explain(self, job: dict[str, Any]) -> None:
        """Its own last word, or else the executor's: a job that is killed says nothing."""
        if any(_BY_INTERRUPT.search(text) for text in self._errors):
            self._interrupted()
            return
        self._failed = True
        log = str(job["log"][0]) if job["log"] else ""  # a second one would hold time and memory
        _, found, cause = last_lines(log).rpartition("\nError: ")
        if not found and job.get("indent"):  # of a group, in which it finished or never started
            return
        if not found:
            said = [text for text in self._errors if text.startswith("Error: ")] or self._errors
            cause = _first_sentence(
                job["rule_msg"] or (said or ["it stopped without a message"])[-1]
            )
        self._errors = []
        if self._tell_of_full_disk(cause):
            return
        text = f"Error in {job['rule_name']}: {cause.strip()}"
        self._say(f"{text}\n  Log: {log}" if log else text, "red")

    def _bars(self) -> Table:
        grid = Table.grid(padding=(0, 1))
        wide = self._console.width >= 90
        with self._lock:
            for stage in self._stages.values():
                done = stage.done()
                count = f"{done:,}/{stage.amount}" if wide else f"{done / stage.total:.0%}"
                width = max(min(self._console.width - (76 if wide else 48), 40), 4)
                bar = ProgressBar(stage.total, done, width=width)
                grid.add_row(stage.name, bar, count, stage.left(done))
        return grid

    def _report_plainly(self) -> None:
        """Now and then, and for each stage at most once a tenth."""
        tenths: dict[str, int] = {}
        while not self._over.wait(_PLAIN_EVERY_SECONDS):
            with self._lock:
                for name, stage in self._stages.items():
                    left = stage.left(done := stage.done())
                    tenth = 10 * done // stage.total
                    if 0 < done < stage.total and tenths.get(name) != tenth:
                        tenths[name] = tenth
                        self._say(f"{name}: {done:,} of {stage.amount}, {left}")

    def _stop(self) -> None:
        self._over.set()
        if self._live:
            self._live.stop()

    def _close(self, text: str) -> None:
        """On a terminal, the verdicts get colours and its width."""
        self._failed = self._disk_is_full = False  # any failed job has since succeeded
        self._errors = []
        if not text:
            return
        self._console.print()
        for part in re.split(f"((?:{_VERDICT})+)", text + "\n", flags=re.M):
            if self._console.is_terminal and re.match(_VERDICT, part):
                self._console.print(self._verdicts(part))
            else:
                prose = Text(part)
                prose.highlight_regex(f"(?m){_HEADING}", "bold")
                self._console.print(prose, end="", soft_wrap=True)

    def _verdicts(self, text: str) -> Table:
        grid = Table.grid(padding=(0, 2))
        grid.add_column(justify="right", no_wrap=True)
        grid.add_column(width=23 if self._console.width >= 70 else 12)
        for entry in re.findall(_VERDICT, text, flags=re.M):
            width = len("Claim 24" if entry.startswith("Claim") else "24")
            number, rest = entry[:width], entry[width + 2 :]
            verdict = rest[:25].strip()
            claim = " ".join(rest[25:].split())
            grid.add_row(number, Text(verdict, _COLOURS.get(verdict, "bold red")), claim)
        return grid
