# Heat transport in a Hooke chain with a free end: a reproduction of arXiv:2202.00381.

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# A clone runs its own library, whatever is installed.
ROOT = Path(workflow.snakefile).resolve().parent
sys.path.insert(0, str(ROOT / "src"))


report: "workflow/captions/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/md.smk"
include: "workflow/rules/solutions.smk"
include: "workflow/rules/sweeps.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/open_questions.smk"


rule all:
    default_target: True
    input:
        lambda wildcards: list(all_results(wildcards).values()),
        lambda _: ["results/report.html"] if plan.paper else [],


rule open_questions:
    input:
        "results/open_questions/report.html",
