# Heat transport in a Hooke chain with a free end: a reproduction of arXiv:2202.00381.

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# A clone runs its own library, whatever is installed.
sys.path.insert(0, str(Path(workflow.snakefile).resolve().parent / "src"))


report: "workflow/captions/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/functions/inputs.smk"
include: "workflow/functions/settings.smk"
include: "workflow/functions/costs.smk"
include: "workflow/rules/md.smk"
include: "workflow/rules/solutions.smk"
include: "workflow/rules/sweeps.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/open_questions.smk"
include: "workflow/rules/archive.smk"


rule all:
    input:
        unpack(results_of_all_experiments),
        report_if_paper,
        page_if_own,


rule open_questions:
    input:
        "results/open_questions/report.html",


include: "workflow/rules/hooks.smk"


this_run.make_way_for_other_rules()
