"""The report on the paper, and the one on its open questions."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from hookechain.analysis.metrics import resolution_in_words
from hookechain.pages.page import render
from hookechain.pages.provenance import kept_shards, swept_values
from hookechain.paper import settings as paper
from hookechain.paper.claims.register import OWN_PARAMETERS, corrections, files_of
from hookechain.paper.edits import departures
from hookechain.paper.figures.captions import STUDY_FIGURES, STUDY_QUESTIONS, Caption
from hookechain.paper.verdict import FAILS, of_md_checks
from hookechain.store.spec import Settings

_TEMPLATES = Path(__file__).parent / "templates"
_METRICS = {
    "max_abs": "largest",
    "rms": "RMS",
    "relative_l2": "relative L2",
    "max_z": "largest |z|",
    "rms_z": "RMS z",
}
_MOST_ROWS = 60
_WAVE_SCALE = 2000  # steps to a unit of temperature, finer than a pixel
_WAVE_TICKS = [0.02, 0.05, 0.1, 0.2, 0.4]  # the panel of the end takes the finest that fits


def _render(template: str, settings: Settings, verdicts: pd.DataFrame, **values: Any) -> str:
    return render(_TEMPLATES / template, settings, verdicts=verdicts.to_dict("records"), **values)


def _experiment(
    name: str, tables: dict[str, pd.DataFrame], files: dict[str, Path]
) -> dict[str, Any]:
    metrics = tables[f"{name}/metrics"]
    run = metrics["view"] == "run"
    keys = ["method", "reference", "view", "at", "region"]
    plain = metrics["metric"].str.removeprefix("whole_")
    wide = metrics.assign(metric=plain)[~run].pivot(index=keys, columns="metric", values="value")
    wide = wide.reindex(columns=list(_METRICS)).rename(columns=_METRICS).reset_index()
    return {
        "name": name,
        "metrics": wide.head(_MOST_ROWS),
        "hidden": max(len(wide) - _MOST_ROWS, 0),
        "md": of_md_checks(metrics),
        "resolution": resolution_in_words(metrics),
        "drift": metrics["value"][metrics["metric"] == "energy_drift"].max(),
        "overview": files[f"{name}/overview"],
    }


def _wave(table: pd.DataFrame) -> dict[str, Any]:
    """As whole numbers, a list for each time from 1."""
    fields = {
        profile: {
            name: np.rint(_WAVE_SCALE * rows[name].to_numpy())
            .astype(int)
            .reshape(rows["time"].nunique(), -1)
            .tolist()
            for name in ("continuum", "discrete")
        }
        for profile, rows in table.groupby("profile")
    }
    data = Markup(json.dumps(fields, separators=(",", ":")))
    return {
        "fields": fields,
        "json": data,
        "scale": _WAVE_SCALE,
        "still": int(paper.AFTER_REFLECTION),
        "ticks": _WAVE_TICKS,
    }


def paper_page(settings: Settings, tables: dict[str, pd.DataFrame], files: dict[str, Path]) -> str:
    names = settings["experiments"]
    settings = dict(settings)  # the rest is printed as the config
    captions = {number: Caption(*rest) for number, *rest in settings.pop("captions")}
    claims = {
        row["id"]: row | {"files": files_of(row)} for row in tables["claims"].to_dict("records")
    }
    sizes = [names[name].get("realizations", np.inf) for name in paper.EXPERIMENTS if name in names]
    reference = tables["reference"]
    audits = [
        {"experiment": name} | {column.replace("_", " "): t[column].iloc[0] for column in t}
        for name in names
        if (t := tables.get(f"{name}/audit")) is not None
    ]
    described = settings["sweeps"]
    added = [(name, "added", "absent") for name in described if name not in paper.EXPERIMENTS]
    distances = reference.pivot(index="experiment", columns="method", values="text")
    return _render(
        "paper.html.j2",
        settings,
        tables["claims"],
        summary=tables["claims"].attrs["summary"],
        corrections=corrections(tables["claims"]),
        conjectures=paper.CONJECTURES,
        questions=STUDY_QUESTIONS,
        studies_built=settings.get("studies_built", False),
        files=files,
        claims=claims,
        own_parameters=OWN_PARAMETERS,
        fewest=min(sizes),
        realizations=paper.REALIZATIONS,
        has_jump_in_time=tables["claims"].attrs["jump_in_time"],
        main=paper.MAIN_RESULT,
        sections=paper.SECTIONS,
        figures=captions,
        wave=_wave(tables["wave"]),
        reference=reference.attrs
        | {
            "matches": reference["agrees"].all(),
            "differs": (reference["limit"].notna() & ~reference["agrees"]).any(),
        },
        distances=distances[list(reference["method"].unique())].reset_index(),
        experiments=[_experiment(name, tables, files) for name in names],
        md_disagrees_in=[
            key.removesuffix("/metrics")
            for key, table in tables.items()
            if key.endswith("/metrics") and of_md_checks(table) == FAILS
        ],
        sweeps=settings["sweeps"],
        md_of_sweeps={
            name: of_md_checks(tables[f"{name}/metrics"]) if f"{name}/metrics" in tables else None
            for name in settings["sweeps"]
        },
        kept={
            name: kept_shards(tables.get(f"{name}/md")) for name in (*names, *settings["sweeps"])
        },
        swept={name: swept_values(sweep) for name, sweep in described.items()},
        audits=pd.DataFrame(audits),
        departures=pd.DataFrame(
            departures(names) + added, columns=["setting", "this run", "the paper"]
        ),
    )


def studies_page(
    settings: Settings, tables: dict[str, pd.DataFrame], files: dict[str, Path]
) -> str:
    studies = [
        (name, caption, files[f"{name}/figure"], tables[name])
        for name, caption in STUDY_FIGURES.items()
    ]
    content = {"studies": studies, "questions": STUDY_QUESTIONS, "most": 2 * _MOST_ROWS}
    return _render("studies.html.j2", settings, tables["findings"], **content)
