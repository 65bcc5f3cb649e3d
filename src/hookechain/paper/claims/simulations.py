"""The claims that rest on MD."""

import numpy as np

from hookechain.analysis import pooled
from hookechain.analysis.agreement import LEVEL, RESOLUTION, Check, allowance, compare
from hookechain.model import heating
from hookechain.paper import settings as paper
from hookechain.paper.claims.shared import EQUAL, POSITION, TEMPERATURE, after_reflection
from hookechain.paper.trends import largest
from hookechain.paper.verdict import (
    INCONCLUSIVE,
    Claims,
    Curve,
    Data,
    Outcome,
    OutOfReachError,
    Plot,
    guide,
    of_md_checks,
    outcome,
)

CLAIMS = Claims()


def _obstacle(data: Data, name: str) -> str | None:
    """Why this experiment's MD cannot be held against the discrete solution, if it cannot."""
    if not {f"{name}/md", f"{name}/exact"} <= data.tables.keys():
        return "the config lacks md or exact"
    metrics = f"{name}/metrics"
    if metrics in data.tables and of_md_checks(data.table(metrics)) == INCONCLUSIVE:
        return "the time step is too coarse to check MD"
    return None


def _without_sampling(data: Data, name: str) -> tuple[float, bool]:
    """How far infinitely many realizations would be from exact, and whether Δt explains it."""
    problem = data.problems[name]
    stepped = data.table(f"{name}/response")
    exact = data.table(f"{name}/exact")
    heated = heating.heated_particles(data.problems[name])
    kicks = stepped["velocity"].to_numpy().reshape(stepped.attrs["shape"])[:, : len(exact)]
    draws = np.zeros((heated.draws, len(exact)))
    np.add.at(draws, heated.draw, heated.amplitude[:, None] * kicks)
    found = (draws**2).sum(axis=0)
    truth = exact["temperature"].to_numpy()
    slack = allowance(problem, exact["time"], stepped.attrs["settings"]["time_step"])
    return largest(found - truth), bool((np.abs(np.sqrt(found) - np.sqrt(truth)) <= slack).all())


@CLAIMS.add(
    1,
    place="Sects. 5 and 6",
    title="Molecular dynamics (MD) agrees with the discrete solution.",
    statement="MD agrees with the discrete solution within its errors, in all four experiments.",
    criterion=f"No point and no total of the heat is beyond its limit, each set for a false-alarm "
    f"rate of {LEVEL:g}, and the points resolve {RESOLUTION:.0%}. Without sampling, the stepped "
    "kicks give the discrete solution within the integrator's error bound. The two engines' "
    f"velocities agree to {EQUAL:g}.",
    reason="Points are correlated, which spoils a χ² sum but not a bound on the largest deviation. "
    "The totals see a small error that all points share. A blunter check could not tell the "
    "discrete solution from the continuum one.",
)
def md_agrees(data: Data) -> Outcome:
    obstacles = {name: _obstacle(data, name) for name in paper.EXPERIMENTS}
    names = [name for name, obstacle in obstacles.items() if not obstacle]
    missing = [f"for {name}, {obstacle}" for name, obstacle in obstacles.items() if obstacle]
    lacking = OutOfReachError("; ".join(missing))
    if not names:
        raise lacking
    runs = {name: (data.problems[name], data.table(f"{name}/md")) for name in names}
    exact = {name: data.table(f"{name}/exact")["temperature"].to_numpy() for name in names}
    comparisons = {name: compare(*run, exact[name]) for name, run in runs.items()}
    check = Check.of(list(comparisons.values()))
    parts = {str(check): check.agrees}
    if totals := [t for p, md in runs.values() if (t := pooled.total(p, md, pooled.variance(p)))]:
        joint = pooled.Pooled.of(totals)
        parts[f"totals {joint}"] = joint.agrees
    if stepped := [_without_sampling(data, n) for n in names if f"{n}/response" in data.tables]:
        gaps, explained = zip(*stepped, strict=True)
        parts[f"without sampling {largest(gaps):.1e}"] = all(explained)
    if audits := [
        data.tables[f"{name}/audit"]["velocity_difference"].iloc[0] / problem.peak**0.5
        for name, (problem, _) in runs.items()
        if f"{name}/audit" in data.tables
    ]:
        parts[f"engines differ by {largest(audits):.0e}"] = largest(audits) <= EQUAL
    if missing and all(parts.values()):
        raise lacking
    series = []
    first = 0
    for name, comparison in comparisons.items():
        signed = np.copysign(comparison.score, comparison.z)[comparison.sampled]
        series.append(Curve(name, first + np.arange(len(signed)), signed, "cloud"))
        first += len(signed)
    series += guide("limit", [0, first], -check.limit, check.limit)
    plot = Plot("points that heat has reached", "MD − discrete, in σ", series)
    return outcome(all(parts.values()), check.score, "; ".join(parts), plot, check)


@CLAIMS.add(
    11,
    place="Sect. 6; Eq. 41; Fig. 8",
    title="With mirrored velocities the infinite chain is the free-end chain.",
    statement="With the velocities of Eq. 41 the infinite chain equals the free-end chain.",
    criterion="At t = 100 the ring's MD passes the pointwise check of claim 1 against the free "
    f"chain's Eq. 11, and its exact solution equals Eq. 11 to {EQUAL:g}.",
    reason="The paper's index set leaves out 0, so its mirror is a bond: n ↔ −1−n here. A reader "
    "who keeps a particle 0 and mirrors about it solves another problem, shown for comparison.",
)
def discrete_mirror(data: Data) -> Outcome:
    name = "mirrored_velocities"
    t = data.table("evidence/mirrors")
    free = after_reflection(data, "rectangle", "exact")["temperature"]
    md, ring = (after_reflection(data, name, method) for method in ("md", "exact"))
    sites = free.index.intersection(md.index)
    check = Check.of([compare(data.problems[name], md.loc[sites], free[sites].to_numpy())])
    gap = largest(
        [largest(t["bond_mirror"] - t["free"]), largest(ring["temperature"][sites] - free[sites])]
    )
    if obstacle := _obstacle(data, name):
        if gap <= EQUAL:
            raise OutOfReachError(f"for {name}, {obstacle}")
        return outcome(False, gap, f"difference {gap:.1e}")
    text = (
        f"difference {gap:.1e}; MD {check}; a mirror in a particle would give T₀ = "
        f"{t['site_mirror'].iloc[0]:.3f}, not {t['free'].iloc[0]:.3f}"
    )
    near = t["site"][:16]
    series = [
        Curve("free end", near, t["free"][:16]),
        Curve("ring with Eq. 41, MD", near, md["temperature"][near], "dots"),
        Curve("mirror in a particle", near, t["site_mirror"][:16], "dashes"),
    ]
    return outcome(gap <= EQUAL, gap, text, Plot(POSITION, TEMPERATURE, series), check)
