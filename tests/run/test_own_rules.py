"""A rule that a user adds to our Snakefile behaves as in any workflow."""

import sys

from docs_pages import blocks
from project import TINY, jobs_in

OWN_RULES = """

rule my_number:
    output: "mine/{number}.txt"
    params: site=0, job="mine"
    shell: "echo {params.site} > {output}"


rule my_broken:
    output: "mine/half.csv"
    shell: "echo time > {output}; exit 1; echo 0 >> {output}"
"""


def add_rules(project, text):
    project.configure(only="mine", experiments={"mine": TINY | {"realizations": 100}})
    with (project.path / "Snakefile").open("a") as stream:
        stream.write(text)


def edit(project, old, new):
    file = project.path / "Snakefile"
    file.write_text(file.read_text().replace(old, new))


def test_a_changed_param_reruns_it_and_a_failure_leaves_no_output(project):
    add_rules(project, OWN_RULES)
    (project.path / "default").mkdir()  # which Snakemake alone would take for a profile
    run = "run", "mine/99.txt", "mine/half.csv", "--cores", "1", "--keep-going"
    assert "Error in my_broken" in project.run(*run, module="hookechain", fails=True)
    assert not (project.path / "mine/half.csv").exists()
    edit(project, "site=0", "site=1")
    edit(project, "exit 1; ", "")
    assert "To compute: 2 jobs" in project.run(*run, module="hookechain")
    assert (project.path / "mine/99.txt").read_text() == "1\n"
    assert (project.path / "mine/half.csv").read_text() == "time\n0\n"


def test_resume_makes_again_what_a_killed_rule_half_wrote(project):
    add_rules(project, OWN_RULES.replace("exit 1", "[ -e once ] || (touch once; kill -9 0)"))
    run = "mine/half.csv", "--cores", "1"
    project.run(*run, fails=True)
    assert (project.path / "mine/half.csv").read_text() == "time\n"
    project.run("resume", *run, module="hookechain")
    assert (project.path / "mine/half.csv").read_text() == "time\n0\n"


def test_the_manuals_rule_draws_its_figure(project, tmp_path):
    (rule, *_) = blocks("docs/module.md", "python")
    assert len(rule.splitlines()) <= 10
    add_rules(project, f"\n\n{rule}")
    (tmp_path / "env").symlink_to(sys.prefix)  # Snakemake's own `run:` fails on a path with spaces
    project.python = tmp_path / "env/bin/python"
    run = "figures/mine.png", "--cores", "1"
    project.run(*run)
    assert (project.path / "figures/mine.png").read_bytes().startswith(b"\x89PNG")
    edit(project, "time=8", "time=2")
    assert jobs_in(project.run(*run)) == {("my_figure", ""): 1}
    assert ("overview", "mine") in project.planned()
