# Heat transport in a Hooke chain with a free end: a reproduction of arXiv:2202.00381.

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# A clone runs its own library, whatever is installed.
sys.path.insert(0, str(Path(workflow.basedir, "src")))

from hookechain.pipeline.plan import EVIDENCE, STUDIES
from hookechain.pipeline.workflow import Jobs, command
from hookechain.report.captions import FIGURES, STUDY_FIGURES

jobs = Jobs(workflow, config)  # reads and validates the config
ENVIRONMENT = str(Path(workflow.basedir, "envs", "environment.yaml"))


report: "workflow/captions/workflow.rst"


wildcard_constraints:
    name=jobs.names,
    index=r"\d{5}",
    number="[1-8]",
    study="|".join(STUDIES),


include: "workflow/rules/md.smk"
include: "workflow/rules/solutions.smk"
include: "workflow/rules/metrics.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        jobs.plan.targets(),


rule open_questions:
    input:
        "results/open_questions/report.html",


onsuccess:
    print(jobs.closing_lines())
