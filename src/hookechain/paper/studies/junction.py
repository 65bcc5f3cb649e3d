"""Does the standing wave give the temperature at a junction, and the heat that crosses it?"""

import numpy as np
import pandas as pd

from hookechain.analysis.metrics import BOUNDARY
from hookechain.methods.continuum.corrected import Stairs, travelling, with_standing_waves
from hookechain.methods.continuum.mirrors import Mirrors
from hookechain.methods.continuum.reflection import Reflection
from hookechain.methods.exact.exact import solve
from hookechain.model import heating
from hookechain.model.chain import Chain
from hookechain.model.grid import Points
from hookechain.model.problem import Problem
from hookechain.paper.studies.shared import soft_segment, stretch_of_rectangle
from hookechain.paper.trends import largest
from hookechain.paper.verdict import Claims, Data, Outcome, outcome

FINDINGS = Claims()


def _junction(problem: Problem, exact: pd.DataFrame) -> pd.DataFrame:
    soft = soft_segment(problem)
    time = problem.duration
    n = np.arange(BOUNDARY)
    initial = heating.initial_temperature(problem)[soft.particles :]
    end = Reflection.of_soft_chain(soft.stiffness)
    mirrors = Mirrors(losses=(end, None))
    stairs = Stairs(initial, mirrors, time)
    points = Points.product(np.array([time]), n)
    last = exact[exact["time"] == time]["temperature"].to_numpy()[soft.particles :]
    alone = problem.shapes["profile"].model_copy(
        update={"start": problem.heated.start - soft.particles}
    )
    free = Problem(chain=Chain(particles=len(initial)), profile=alone, snapshots=(time,))
    flux = exact[exact["site"] == soft.particles - 1]
    times = flux["time"].to_numpy()
    # To first order in k, R = 1 - i·k·cot(θ/2).
    slope = stairs.arriving(lambda theta: -1j / np.tan(theta / 2), end, n, time)
    case = {
        "stretch": stretch_of_rectangle(problem),
        "ratio": soft.stiffness,
        "coefficient": largest(last[n] - solve(free, points)["temperature"]) / soft.stiffness,
        "first_order": largest(slope),
    }
    formula = with_standing_waves(initial, points, mirrors, [end], ("temperature",))["temperature"]
    temperatures = {"quantity": "temperature", "at": n, "exact": last[n], "formula": formula}
    predicted = travelling(initial, mirrors, 0 * times, times, flux=True)
    fluxes = {
        "quantity": "flux",
        "at": times,
        "exact": flux["flux"].to_numpy(),
        "formula": predicted,
    }
    return pd.concat([pd.DataFrame(case | temperatures), pd.DataFrame(case | fluxes)])


def table(data: Data) -> pd.DataFrame:
    """The formula beside the truth: the stiff side's first particles, and the flux over time.

    `at` is that particle or that time. `coefficient` is the distance from a free end, over k.
    """
    return pd.concat(_junction(p, data.table(f"{name}/exact")) for name, p in data.problems.items())


@FINDINGS.add(
    7,
    title="The same formula gives the Kapitza junction, and its approach to the free end.",
    place="Sect. 7",
    statement="With the soft chain's reflection coefficient, the same formula gives the stiff side "
    "of a junction and the heat that crosses it, and the coefficient of the approach to a free "
    "end.",
    criterion="At each of five stiffness ratios, a fourfold stretch more than halves the error on "
    "particles 0…9. Stretched, the heat that crosses is right within 5% at each ratio, and so is "
    "the coefficient at the smallest.",
    reason="An error with an exponent of −½ is halved by that stretch. Lattice effects are of "
    "order 1/L, or 1% when stretched.",
)
def finding(data: Data) -> Outcome:
    t = data.table("junction")
    near, flux = (t[t["quantity"] == name] for name in ("temperature", "flux"))
    errors = (
        (near["formula"] - near["exact"]).groupby([near["ratio"], near["stretch"]]).agg(largest)
    )
    plain, stretched = errors.unstack().to_numpy().T
    crossed = (
        flux[flux["stretch"] == flux["stretch"].max()].groupby("ratio")[["formula", "exact"]].sum()
    )
    heat = largest(crossed["formula"] / crossed["exact"] - 1)
    softest = near.sort_values(["stretch", "ratio"], ascending=[False, True]).iloc[0]
    slip = abs(softest["coefficient"] / softest["first_order"] - 1)
    text = (
        f"error at most {largest(plain):.4f}, and {largest(stretched):.4f} stretched; heat that "
        f"crosses within {heat:.1%}; distance from a free end {softest['coefficient']:.3f}·k by "
        f"the exact solution, {softest['first_order']:.3f}·k by the formula"
    )
    passed = bool((stretched < plain / 2).all()) and heat <= 0.05 and slip <= 0.05
    return outcome(passed, softest["first_order"], text)
