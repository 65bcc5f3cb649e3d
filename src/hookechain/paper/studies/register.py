"""Every study, under the name of its table: open_questions/<name>.parquet."""

from hookechain.paper.studies import (
    corrected,
    decay,
    junction,
    kapitza,
    nonlinearity,
    standing_wave,
    survival,
    width,
)
from hookechain.paper.verdict import Claims

STUDIES = {
    "corrected": corrected,
    "decay": decay,
    "kapitza": kapitza,
    "width": width,
    "nonlinearity": nonlinearity,
    "standing_wave": standing_wave,
    "junction": junction,
    "survival": survival,
}
FINDINGS = Claims(study.FINDINGS for study in STUDIES.values())
