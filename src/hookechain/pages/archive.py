"""Pack a run into one zip file, which can be read without hookechain."""

import hashlib
import io
import json
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

import yaml

from hookechain.errors import RunError
from hookechain.pages.provenance import provenance
from hookechain.store import planned
from hookechain.store.code import digest

_NOTE = """\
A run of hookechain {version}

hookechain computes heat transport in a chain of masses and springs. It is an independent
reproduction of S. D. Liazhkov, "Unsteady thermal transport in an instantly heated semi-infinite
free end Hooke chain", arXiv:2202.00381.

To read it
{pages}
  results/experiments/NAME/   Parquet tables, with a row for each time and site: md is molecular
                              dynamics, and exact the discrete solution. pandas.read_parquet
                              opens them, and so does hookechain.load("NAME") in this folder.
  config.yaml                 The settings. Any table of input lies where this file names it.
  provenance.json             The code's version and commit, the libraries and the CPU.
  SHA256SUMS                  Check the files with: sha256sum --check SHA256SUMS

The units are m = c = a = k_B = 1. Shards, kept states and logs are left out.

To repeat it
  Install that version of hookechain. Copy this folder without results/, and there run:

      hookechain run --cores 2
"""
_PAGES = {
    "results/report.html": """\
  results/report.html         The verdicts on the paper's claims. Open it in a browser.
  results/figures/            Each figure as PNG and PDF. figureN.csv has all that it plots, in
                              the columns panel, series, x, y and stderr.
""",
    "results/experiments/index.html": """\
  results/experiments/index.html
                              The page on the run's own experiments. Open it in a browser.
""",
}


def _members(
    files: dict[str, Path], config: dict[str, Any], tables: dict[str, str]
) -> Iterator[tuple[str, bytes]]:
    origin = provenance()
    pages = "".join(text for name, text in _PAGES.items() if name in files).rstrip("\n")
    yield "README.txt", _NOTE.format(version=origin["hookechain"], pages=pages).encode()
    yield "provenance.json", json.dumps(origin, indent=2).encode()
    keys = yaml.safe_dump(config, sort_keys=False, default_flow_style=None, allow_unicode=True)
    yield "config.yaml", keys.encode()
    for key, file in files.items():
        name, data = PurePosixPath(key), file.read_bytes()
        if str(name) in tables and digest(data) != tables[str(name)]:
            raise RunError(f"{file} changed after this run was planned: start it again.")
        yield str(name), data
        record = file.with_name(planned.FILE)
        if name.name == "overview.png" and record.exists():
            yield str(name.with_name(planned.FILE)), record.read_bytes()


def packed(files: dict[str, Path], config: dict[str, Any], tables: dict[str, str]) -> bytes:
    """`files` go by their names in the archive. `tables` has the digests of the user's own."""
    sums = []
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:

        def add(name: str, data: bytes) -> None:
            entry = zipfile.ZipInfo(name)  # it has a fixed date, so one run gives one archive
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)

        for name, data in _members(files, config, tables):
            add(name, data)
            sums.append(f"{hashlib.sha256(data).hexdigest()}  {name}\n")
        add("SHA256SUMS", "".join(sums).encode())
    return stream.getvalue()
