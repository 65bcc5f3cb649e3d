"""Print the graph of all rules for Graphviz. `make docs` draws it as rules.svg."""

import re
import subprocess
import tempfile

from hookechain.run.cli import snakemake_command

# Some rules serve only a sweep, or a chain with no exact solution.
EVERY_RULE = (
    "experiments={a: {chain: {particles: 9, beta: 1}, profile: {shape: step, width: 2}, "
    "snapshots: 1, observables: work}, "
    "b: {chain: {particles: 9}, profile: {shape: step, width: 2}, "
    "sweep: {snapshots: [1, 2]}}}"
)


def edges() -> list[tuple[str, str]]:
    """Which rule feeds which, without the edges that a longer path implies."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = [
            "all",
            "verify",
            "open_questions",
            "archive",
            "--rulegraph",
            "-d",
            folder,
            "--config",
            EVERY_RULE,
        ]
        dot = subprocess.check_output(snakemake_command(arguments), text=True)
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', dot))
    direct = {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", dot)}
    longer: set[tuple[str, str]] = set()
    for _ in names:
        longer |= {(a, c) for a, b in direct for start, c in direct | longer if start == b}
    return sorted(direct - longer)


if __name__ == "__main__":
    print("digraph rules {\nrankdir=LR; nodesep=0.12; ranksep=0.35; concentrate=false")
    print(
        'node [shape=box, style=rounded, fontname=sans, fontsize=11, height=0.3, color="#0072B2"]'
    )
    print("edge [color=grey60, arrowsize=0.5]")
    print(*(f"{a} -> {b}" for a, b in edges()), "}", sep="\n")
