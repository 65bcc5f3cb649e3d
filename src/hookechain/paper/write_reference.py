"""Make the run in ./results the reference run. `make reference` calls this."""

import json
from pathlib import Path

import pandas as pd

from hookechain.api.stored import load
from hookechain.methods.registry import METHODS
from hookechain.pages.provenance import provenance
from hookechain.paper import settings as paper
from hookechain.store.locations import REFERENCE


def write(tables: dict[str, pd.DataFrame], file: Path) -> None:
    parts = (
        pd.DataFrame(table.to_dict("series")).assign(
            experiment=key.partition("/")[0], method=key.partition("/")[2]
        )
        for key, table in tables.items()
    )
    pd.concat(parts, ignore_index=True).to_parquet(
        file,
        compression="zstd",
        compression_level=19,
        use_dictionary=["experiment", "method", "site", "time"],
        use_byte_stream_split=["temperature", "stderr", "slow", "fast"],
    )
    about = {
        "provenance": provenance(),
        "settings": {k: t.attrs["settings"] for k, t in tables.items()},
    }
    file.with_suffix(".json").write_text(json.dumps(about, indent=1, sort_keys=True) + "\n")


if __name__ == "__main__":
    run = {name: load(name) for name in paper.EXPERIMENTS}
    write({f"{n}/{m}": t[m] for n, t in run.items() for m in METHODS if m in t}, REFERENCE)
