"""A run says when MD is wrong, and publishes no folder of the user's machine."""

import pytest
from project import TINY, plan
from scipy.special import ndtri

from hookechain.analysis.agreement import chance, critical_score
from hookechain.run import closing
from hookechain.store import parquet


@pytest.mark.parametrize(
    ("own_chance", "cases", "is_beyond"), [(1e-4, 1, False), (1e-8, 1, True), (1e-8, 100, False)]
)
def test_the_status_allows_for_all_the_checks_of_the_run(own_chance, cases, is_beyond, tmp_path):
    files = [tmp_path / f"results/experiments/s/cases/{n}/metrics.parquet" for n in range(cases)]
    good = {"verdict": "agrees", "checks": 2, "chance": 1.0, "score": 1.0, "limit": 4.0}
    for file in files:
        parquet.write(file, {"value": [0.0]}, {"md_check": good})
    assert closing.disagreement(set(map(str, files))) is None
    bad = good | {"verdict": "disagrees", "chance": own_chance, "score": 6.0}
    parquet.write(files[0], {"value": [0.0]}, {"md_check": bad})
    found = closing.disagreement(set(map(str, files)))
    assert "MD disagrees with the exact solution in s/cases/0, by 6.0σ" in found.text
    assert found.is_beyond_chance == is_beyond


def test_the_chance_of_a_score_is_bonferronis_bound():
    assert chance(-ndtri(1e-9), critical_score(500)) == pytest.approx(2 * 500 * 1e-9)


def test_wrong_md_ends_the_run_with_the_status_1_and_keeps_its_tables(project):
    moments = project.path / "src/hookechain/methods/md/moments.py"
    moments.write_text(moments.read_text().replace("mean = self.sum2", "mean = 1.3 * self.sum2"))
    project.configure(realizations=20_000, experiments={"a": TINY})
    runs = [("hookechain", "run"), ("hookechain", "run"), ("snakemake",)]
    for module, *verb in runs:  # the later ones have nothing to do
        process = project.start(*verb, "--cores", "2", module=module)
        output, _ = process.communicate(timeout=300)
        assert process.returncode == 1, output
        assert output.splitlines()[-1].startswith(
            "Error: MD disagrees with the exact solution in a"
        )
        assert "Error in" not in output
    page = (project.path / "results/experiments/index.html").read_text()
    assert page.index("MD disagrees with the exact solution in a.") < page.index("<section")
    assert not project.planned()
    assert not list(project.path.glob(".snakemake/locks/*"))


def test_no_result_holds_the_folder_of_a_table(project, tmp_path):
    secret = tmp_path / "home-of-someone"
    (secret / "data").mkdir(parents=True)
    (secret / "data/heat.csv").write_text("1 1\n5 2\n")
    exact = "chain: {particles: 30}, snapshots: 2, methods: exact"
    (secret / "c.yaml").write_text(
        "only: [beside, swept]\nexperiments:\n"
        f"  beside: {{{exact}, profile: {{shape: table, file: data/heat.csv}}}}\n"
        f"  swept: {{{exact}, profile: {{shape: table}}, "
        f"sweep: {{profile.file: ['{secret}/data/heat.csv']}}}}\n"
    )
    project.run("run", "--cores", "2", "--configfile", secret / "c.yaml", module="hookechain")
    for file in project.path.glob("results/experiments/**/*"):
        assert file.is_dir() or b"home-of-someone" not in file.read_bytes(), file
        assert "someone" not in file.name
    assert project.table("beside", "exact").attrs["settings"]["problem"]["profile"]["file"] == (
        "data/heat.csv"
    )
    assert set(project.table("swept", "exact")["profile.file"]) == {"heat.csv"}


def test_swept_files_of_one_name_are_still_told_apart(tmp_path):
    files = [tmp_path / folder / "heat.csv" for folder in ("one", "other")]
    for file in files:
        file.parent.mkdir()
        file.write_text("1 1\n5 2\n")
    keys = "chain: {particles: 30}, snapshots: 2, profile: {shape: table}"
    sweep = f"sweep: {{profile.file: {list(map(str, files))}}}"
    cases = plan(f"{{only: a, experiments: {{a: {{{keys}, {sweep}}}}}}}").cases("a")
    labels = {case.values["profile.file"] for case in cases}
    assert len(labels) == 2
    assert all(label.startswith("heat.csv (") for label in labels)
