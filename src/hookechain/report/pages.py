"""Fill the report templates."""

import base64
import re
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import yaml

from hookechain.jobs.spec import Settings
from hookechain.report.captions import FIGURES, STUDY_FIGURES
from hookechain.report.provenance import departures, provenance

_METRICS = {
    "max_abs": "largest",
    "rms": "RMS",
    "relative_l2": "relative L2",
    "max_z": "largest |z|",
    "rms_z": "RMS z",
}
_MOST_ROWS = 60


def _cell(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    if pd.isna(value):
        return ""
    return f"{value:.0f}" if value.is_integer() and abs(value) < 1e6 else f"{value:.4g}"


def _unbroken(text: str) -> str:
    """A true minus sign, so that no line breaks inside 1e-10."""
    return re.sub(r"(?<=\de)-|(?<= )-(?=\d)", "−", text)


def _image(path: Path) -> str:
    return f"data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}"


def _render(template: str, settings: Settings, verdicts: pd.DataFrame, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters.update(cell=_cell, image=_image, unbroken=_unbroken)
    return environment.get_template(template).render(
        verdicts=verdicts.to_dict("records"),
        provenance=provenance(),
        config=yaml.safe_dump(settings, default_flow_style=None, allow_unicode=True),
        **values,
    )


def _experiment(
    name: str, tables: dict[str, pd.DataFrame], files: dict[str, Path]
) -> dict[str, Any]:
    metrics = tables[f"{name}/metrics"]
    run, keys = metrics["view"] == "run", ["method", "reference", "view", "at", "region"]
    wide = metrics[~run].pivot(index=keys, columns="metric", values="value")
    wide = wide.reindex(columns=list(_METRICS)).rename(columns=_METRICS).reset_index()
    return {
        "name": name,
        "metrics": wide.head(_MOST_ROWS),
        "hidden": max(len(wide) - _MOST_ROWS, 0),
        "run": dict(zip(metrics["metric"][run], metrics["value"][run], strict=True)),
        "overview": files[f"{name}/overview"],
    }


def paper_page(settings: Settings, tables: dict[str, pd.DataFrame], files: dict[str, Path]) -> str:
    names = settings["experiments"]
    audits = [
        {"experiment": name} | {column.replace("_", " "): t[column].iloc[0] for column in t}
        for name in names
        if (t := tables.get(f"{name}/audit")) is not None
    ]
    return _render(
        "paper.html.j2",
        settings,
        tables["claims"],
        figures=[(n, c, files[f"figure{n}"]) for n, c in FIGURES.items() if f"figure{n}" in files],
        experiments=[_experiment(name, tables, files) for name in names],
        audits=pd.DataFrame(audits),
        departures=pd.DataFrame(departures(names), columns=["setting", "this run", "the paper"]),
    )


def studies_page(
    settings: Settings, tables: dict[str, pd.DataFrame], files: dict[str, Path]
) -> str:
    studies = [
        (name, caption, files[f"{name}/figure"], tables[name].head(_MOST_ROWS))
        for name, caption in STUDY_FIGURES.items()
    ]
    return _render("studies.html.j2", settings, tables["findings"], studies=studies)
