"""The paper's twelve claims, each with its test."""

import numpy as np
import pandas as pd

from hookechain import paper
from hookechain.analysis.agreement import LEVEL, RESOLUTION, Check, compare
from hookechain.analysis.evidence import FAR_FIELD
from hookechain.analysis.metrics import near_boundary
from hookechain.analysis.trends import exponent, falling, largest
from hookechain.analysis.verdict import (
    Claims,
    Data,
    Outcome,
    OutOfReachError,
    outcome,
)

CLAIMS = Claims()
EQUAL = 1e-10
_ROUNDING = "Both sides are exact, so only rounding may separate them."


def _after_reflection(data: Data, name: str, method: str) -> pd.DataFrame:
    """The snapshot at t = 100 by site, if the experiment is physically the paper's."""
    table, time = data.table(f"{name}/{method}"), paper.AFTER_REFLECTION
    problem, theirs = data.problems[name], paper.EXPERIMENTS[name]
    chain = problem.chain
    if (
        (problem.profile, problem.velocities.mirror) != (theirs.profile, theirs.velocities.mirror)
        or (chain.ends, chain.beta) != (theirs.chain.ends, 0)
        or not (chain.uniform and chain.sound_speed == 1)
    ):
        raise OutOfReachError(f"the config changes the chain or the heating of {name}")
    if time not in problem.snapshots:
        raise OutOfReachError(f"{name} has no snapshot at t = {time:g}, after the reflection")
    if problem.particles_needed(time) > chain.size:
        raise OutOfReachError(f"{name} is too short to behave as infinite at t = {time:g}")
    return table[table["time"] == time].set_index("site")


def _gaps(data: Data, name: str) -> tuple[float, float]:
    """The largest gap between the solutions at t = 100: at the boundary, and in the far field."""
    discrete, smooth = (_after_reflection(data, name, m) for m in ("exact", "continuum"))
    gap, sites = (
        (discrete["temperature"] - smooth["temperature"]).to_numpy(),
        discrete.index.to_numpy(),
    )
    return largest(gap[near_boundary(sites)]), largest(gap[np.abs(sites) >= FAR_FIELD])


def _by_profile(data: Data, table: str, column: str) -> dict[str, np.ndarray]:
    groups = data.table(f"evidence/{table}").groupby("profile")
    return {str(name): rows[column].to_numpy() for name, rows in groups}


@CLAIMS.add(
    place="Sects. 5 and 6",
    statement="MD equals the discrete solution, in all four experiments.",
    criterion=f"No point is beyond the Bonferroni limit for a false-alarm rate of {LEVEL:g}, and "
    f"the check resolves an error of {RESOLUTION:.0%}.",
    reason="Points are correlated, which spoils a χ² sum but not a bound on the largest deviation. "
    "A blunter check could not tell the discrete solution from the continuum one.",
)
def md_equals_exact(data: Data) -> Outcome:
    names = [n for n in paper.EXPERIMENTS if {f"{n}/md", f"{n}/exact"} <= data.tables.keys()]
    comparisons = [
        compare(
            data.problems[n],
            data.table(f"{n}/md"),
            data.table(f"{n}/exact")["temperature"].to_numpy(),
        )
        for n in names
    ]
    check = Check.of(comparisons) if names else None
    missing = [name for name in paper.EXPERIMENTS if name not in names]
    if check is None or (missing and check.agrees):
        raise OutOfReachError(f"the config lacks md or exact for {', '.join(missing)}")
    return outcome(True, check.score, str(check), check)


@CLAIMS.add(
    place="Eqs. 11 and 13",
    statement="The integral in Eq. 11 equals our closed form in Bessel functions, and the "
    "normal-mode solution of a long chain.",
    criterion=f"Quadrature, closed form, normal modes and the pipeline agree to {EQUAL:g}.",
    reason=_ROUNDING,
)
def closed_form(data: Data) -> Outcome:
    g = data.table("evidence/propagator")
    gaps = [
        g["bessel"] - g["integral"],
        g["modes"] - g["integral"],
        g["pipeline_square"] - g["integral"] ** 2,
    ]
    bessel, modes, pipeline = map(largest, gaps)
    text = f"closed form {bessel:.1e}, normal modes {modes:.1e}, pipeline {pipeline:.1e}"
    return outcome(largest(gaps) <= EQUAL, largest(gaps), f"difference from quadrature: {text}")


@CLAIMS.add(
    place="Abstract; Sect. 5.1",
    statement="The continuum solution is right in the far field, and converges there as lengths "
    "and time are stretched.",
    criterion=f"For x ≥ {FAR_FIELD} at t = 100, the relative L2 error is under 10% and falls at "
    "each stretch (×1, 2, 4, 8), for both profiles.",
    reason="A continuum limit must improve as the lattice gets finer against the profile; 10% is "
    "far below the error at the free end.",
)
def far_field(data: Data) -> Outcome:
    errors = _by_profile(data, "stretch", "far_relative_l2")
    passed = all(e[0] < 0.1 and falling(e) for e in errors.values())
    text = "; ".join(f"{name}: {' → '.join(f'{x:.1%}' for x in e)}" for name, e in errors.items())
    return outcome(passed, largest([e[0] for e in errors.values()]), text)


@CLAIMS.add(
    place="Sects. 5.1 and 5.2; Figs. 3 and 5",
    statement="After reflection the discrete solution jumps at the free end, and stretching does "
    "not shrink the jump.",
    criterion="At t = 100 the gap to Eq. 16 on particles 0…9 is over twice the largest in the far "
    "field, and keeps 90% of its size at every stretch, for both profiles.",
    reason="A lattice effect that vanishes in the continuum limit would fall severalfold by ×8.",
)
def jump(data: Data) -> Outcome:
    passed, parts, sizes = True, [], []
    for name, stretched in _by_profile(data, "stretch", "boundary_gap").items():
        near, far = _gaps(data, name)
        passed &= near > 2 * far and bool((stretched >= 0.9 * near).all())
        parts.append(f"{name}: {near:.3f} (far field {far:.3f}), {stretched[-1]:.3f} at ×8")
        sizes.append(near)
    return outcome(passed, min(sizes), "; ".join(parts))


@CLAIMS.add(
    place="Eqs. 35 and 37",
    statement="Eqs. 35 and 37 equal Eq. 16 at x = 0.",
    criterion=f"They agree to {EQUAL:g} for t = 0…300, by quadrature and in closed form.",
    reason=_ROUNDING,
)
def boundary_formulas(data: Data) -> Outcome:
    t = data.table("evidence/boundary")
    gap = largest([t["closed_form"] - t["quadrature"], t["closed_form"] - t["pipeline"]])
    return outcome(gap <= EQUAL, gap, f"largest difference {gap:.1e}")


@CLAIMS.add(
    place="Sects. 5.1 and 5.2; Figs. 4 and 6",
    statement="At the boundary the continuum solution decays as 1/t, and the discrete one faster.",
    criterion="Fitted over t = 400…3200, the continuum exponent is within 0.05 of −1, and the "
    "discrete one is below −1.5, for both profiles.",
    reason="Corrections to a power law are of order (L/t)², a few percent at most in this range.",
)
def decay(data: Data) -> Outcome:
    times, smooth, discrete = (
        _by_profile(data, "decay", c) for c in ("time", "continuum", "discrete")
    )
    fits = {n: (exponent(t, smooth[n]), exponent(t, discrete[n])) for n, t in times.items()}
    passed = all(abs(slow + 1) <= 0.05 and fast < -1.5 for slow, fast in fits.values())
    text = "; ".join(f"{n}: continuum {a:.3f}, discrete {b:.3f}" for n, (a, b) in fits.items())
    return outcome(passed, max(fast for _, fast in fits.values()), text)


@CLAIMS.add(
    place="Remark 2",
    statement="The boundary temperature is scale invariant in the step's width, once the "
    "footnote's factor is inverted: T(t; L′) = T(t·L/L′; L).",
    criterion="For L = 50 and L′ = 100, both solutions, averaged over the fast period, match "
    "within 5% for t = 1.5·L′…6·L′.",
    reason="Lattice corrections are of order 1/L, or 2%; a wrong factor is off severalfold.",
)
def scale_invariance(data: Data) -> Outcome:
    t = data.table("evidence/scaling")
    printed, inverted = (
        largest(t[column] / t["wide"] - 1) for column in ("as_printed", "inverted")
    )
    text = f"largest mismatch: {inverted:.2%} inverted, {printed:.0%} as printed"
    if printed <= 0.05:
        return outcome(True, printed, text)
    return outcome(inverted <= 0.05, inverted, text).with_correction()


@CLAIMS.add(
    place="Sect. 4; Eq. 32; Fig. 2",
    statement="Eq. 32 is the limit of a narrowing pulse, and is asymmetric about the source after "
    "reflection.",
    criterion="Off the fronts, the error falls as the width squared (exponent 2 ± 0.2) to under "
    f"1e-4. The asymmetry is under {EQUAL:g} at t = 5, and over 10% at t = 18.",
    reason="A symmetric pulse of width w differs from a point by a term in w². Until t = 10 no "
    "wave has reached the end.",
)
def point_pulse(data: Data) -> Outcome:
    narrow, pulse = data.table("evidence/narrowing"), data.table("evidence/pulse")
    error = narrow["relative_error"].to_numpy()
    order = exponent(narrow["width"].to_numpy(), error)
    around = pulse[pulse["x"] < 2 * paper.PULSE_SITE].groupby("time")["temperature"]
    profiles = [values.to_numpy() for _, values in around]
    before, *_, after = (np.abs(t - t[::-1]).sum() / (2 * t.sum()) for t in profiles)
    passed = abs(order - 2) <= 0.2 and error[-1] < 1e-4 and before <= EQUAL and after > 0.1
    text = f"error {error[-1]:.1e}, exponent {order:.2f}; asymmetry {before:.0e} → {after:.0%}"
    return outcome(passed, error[-1], text)


@CLAIMS.add(
    place="Sects. 4 and 6; Eq. 40",
    statement="The continuum solution equals that of the infinite chain with mirrored sources.",
    criterion=f"At t = 100 and x ≥ 0, Eq. 40 for the double rectangle equals Eq. 16 to {EQUAL:g}, "
    "both in closed form and by quadrature.",
    reason=_ROUNDING,
)
def continuum_mirror(data: Data) -> Outcome:
    ring = _after_reflection(data, "double_rectangle", "continuum")["temperature"]
    free = _after_reflection(data, "rectangle", "continuum")["temperature"]
    integral = data.table("evidence/quadrature").set_index("site")["temperature"]
    gap = largest([largest(np.subtract(*ring.align(other, "inner"))) for other in (free, integral)])
    return outcome(gap <= EQUAL, gap, f"largest difference {gap:.1e}")


@CLAIMS.add(
    place="Sect. 6; Fig. 7",
    statement="With mirrored sources and independent velocities, the infinite chain has no jump.",
    criterion="At t = 100 the gap to Eq. 40 on particles −10…9 is no larger than the largest in "
    "the far field.",
    reason="Without a jump, the centre is no worse described than any other place.",
)
def no_jump(data: Data) -> Outcome:
    near, far = _gaps(data, "double_rectangle")
    return outcome(near <= far, near, f"gap {near:.4f} at the centre, {far:.4f} in the far field")


@CLAIMS.add(
    place="Sect. 6; Eq. 41; Fig. 8",
    statement="With mirrored velocities the infinite chain equals the free-end chain, if the "
    "mirror is a bond, n ↔ −1−n, and not the site 0.",
    criterion="At t = 100 the ring's MD passes the check of claim 1 against the free chain's "
    f"Eq. 11, and its exact solution equals Eq. 11 to {EQUAL:g}. The site mirror's does not.",
    reason="Eq. 41 reads ρ₋ₙ = ρₙ on an index set without 0. Only a mirror in a bond leaves that "
    "bond unstretched, as a free end is.",
)
def discrete_mirror(data: Data) -> Outcome:
    name, t = "mirrored_velocities", data.table("evidence/mirrors")
    free = _after_reflection(data, "rectangle", "exact")["temperature"]
    md, ring = (_after_reflection(data, name, method) for method in ("md", "exact"))
    sites = free.index.intersection(md.index)
    check = Check.of([compare(data.problems[name], md.loc[sites], free[sites].to_numpy())])
    bond = largest(
        [largest(t["bond_mirror"] - t["free"]), largest(ring["temperature"][sites] - free[sites])]
    )
    site = largest(t["site_mirror"] - t["free"])
    text = (
        f"bond mirror: difference {bond:.1e}, MD {check}; site mirror: T₀ = "
        f"{t['site_mirror'].iloc[0]:.3f} against {t['free'].iloc[0]:.3f}"
    )
    return outcome(bond <= EQUAL < site, bond, text, check).with_correction()


@CLAIMS.add(
    place="Sect. 5.2; Fig. 5",
    statement="The step sends out a disturbance at the speed of sound that Eq. 16 lacks.",
    criterion="Over t = 100…800, the largest far-field gap to Eq. 16 moves at 1 ± 0.02 times the "
    "speed of sound, and is over 0.01 at first.",
    reason="A lattice front trails sound by about t^⅓ particles, under 1% of the distance here. "
    "A gap of 0.01 can be seen in Fig. 5.",
)
def ripple(data: Data) -> Outcome:
    t = data.table("evidence/ripple")
    speed, height = float(np.polyfit(t["time"], t["site"], 1)[0]), t["height"].iloc[0]
    text = f"speed {speed:.3f}; height {height:.3f} at t = 100"
    return outcome(abs(speed - 1) <= 0.02 and height > 0.01, speed, text)
