"""The code on the pages of the docs."""

import re
import shlex

from project import ROOT


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", (ROOT / page).read_text())


def tutorial(folder):
    """Save its config, and give the arguments of `hookechain` for a laptop and for SLURM."""
    (folder / "jump.yaml").write_text(blocks("docs/sweeps.md", "yaml")[0])
    commands = [shlex.split(text.replace("\\\n", "")) for text in blocks("docs/sweeps.md", "sh")]
    assert [command[0] for command in commands] == ["hookechain"] * 2
    return [command[1:] for command in commands]
