"""Draw conductivity.png and print the fluxes, after a run of examples/conductivity.yaml."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import hookechain as hc
from hookechain.pages import style
from hookechain.paper.trends import exponent

SIZE, BETA = "chain.particles", "chain.beta"


def fluxes(md: pd.DataFrame) -> pd.DataFrame:
    """All the rows of a case have the same mean flux."""
    return md.groupby([BETA, SIZE])[["mean_flux", "mean_flux_stderr"]].first().reset_index()


def draw(md: pd.DataFrame) -> Figure:
    figure, sizes = Figure((style.WIDE, 3.4)), np.unique(md[SIZE])
    profile, flux = figure.subplots(1, 2)
    for (beta, rows), (colour, marker) in zip(fluxes(md).groupby(BETA), style.SERIES, strict=False):
        case = md[(md[BETA] == beta) & (md[SIZE] == sizes[2])]
        profile.plot(case["site"], case["temperature"], c=colour, marker=marker, ms=2, lw=0.8)
        look = {"c": colour, "marker": marker, "ms": 4, "capsize": 2, "label": f"β = {beta:g}"}
        flux.errorbar(rows[SIZE], rows["mean_flux"], rows["mean_flux_stderr"], **look)
    flux.plot(sizes[:3], 0.19 * sizes[0] / sizes[:3], "k:", lw=0.9, label="1/N")
    profile.set(xlabel=style.POSITION, ylabel=style.TEMPERATURE, title=f"N = {sizes[2]}")
    flux.set(xscale="log", yscale="log", xlabel="N", ylabel=style.QUANTITIES["mean_flux"])
    flux.set_xticks(sizes, sizes)
    flux.set_yticks([0.05, 0.1, 0.2], [0.05, 0.1, 0.2])
    flux.minorticks_off()
    style.legend_above(figure, flux)
    return figure


if __name__ == "__main__":
    results = hc.load("conductivity", *sys.argv[1:])["md"]
    for beta, rows in fluxes(results).groupby(BETA):
        cells = (f"{row.mean_flux:.4f} ± {row.mean_flux_stderr:.4f}" for row in rows.itertuples())
        power = exponent(rows[SIZE][-3:], rows["mean_flux"][-3:])
        print(f"| {beta:g} | {' | '.join(cells)} | {power:.2f} |")
    with style.applied():
        Path(__file__).with_suffix(".png").write_bytes(style.rendered(draw(results), dpi=110))
