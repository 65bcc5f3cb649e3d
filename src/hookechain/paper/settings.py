"""The paper's own settings (Eqs. 33 to 41), which a run is compared with, and its sections."""

from typing import NamedTuple

from hookechain.model.chain import Chain
from hookechain.model.problem import Problem, Velocities
from hookechain.model.shapes import Rectangle, Step
from hookechain.model.times import History

CLAIMS = range(1, 25)  # the numbers that paper/claims gives them
REALIZATIONS = 100_000
TIME_STEP = 0.01
RECTANGLE = Rectangle(start=25, width=50)
STEP = Step(width=50)
BEFORE_REFLECTION, AFTER_REFLECTION = 20.0, 100.0
PULSE_SITE = 10
PULSE_TIMES = (5.0, 10.0, 18.0)

_FREE = Chain(particles=500)
_RING = Chain(particles=500, ends="periodic")
_DOUBLE = Rectangle(start=25, width=50, mirrored=True)
_TIMES = (BEFORE_REFLECTION, AFTER_REFLECTION)
_END = History(sites=(0,), until=300, every=0.1)

EXPERIMENTS = {
    "rectangle": Problem(chain=_FREE, profile=RECTANGLE, snapshots=_TIMES, history=_END),
    "step": Problem(chain=_FREE, profile=STEP, snapshots=_TIMES, history=_END),
    "double_rectangle": Problem(chain=_RING, profile=_DOUBLE, snapshots=_TIMES),
    "mirrored_velocities": Problem(
        chain=_RING,
        profile=_DOUBLE,
        velocities=Velocities(mirror="bond"),
        snapshots=(AFTER_REFLECTION,),
    ),
}
# The experiment that a figure draws, and what it must have recorded. Figs. 1 and 2 need none.
FIGURES = {
    3: ("rectangle", "snapshots"),
    4: ("rectangle", "history"),
    5: ("step", "snapshots"),
    6: ("step", "history"),
    7: ("double_rectangle", "snapshots"),
    8: ("mirrored_velocities", "snapshots"),
}


def times_shown(snapshots: tuple[float, ...]) -> list[float]:
    """In Figs. 3, 5 and 7: the paper's two, with a run's first or last in place of one it lacks."""
    own = [time for time in _TIMES if time in snapshots]
    ends = snapshots[0], snapshots[-1]
    spare = reversed(ends) if BEFORE_REFLECTION in own else ends
    return sorted(list(dict.fromkeys([*own, *spare]))[:2])


class Section(NamedTuple):
    """One of the paper's sections, with its claims in the order in which it makes them."""

    number: str
    title: str
    claims: tuple[int, ...]
    figures: tuple[int, ...] = ()

    @property
    def heading(self) -> str:
        return f"Sect. {self.number}. {self.title}"


MAIN_RESULT = 4  # the claim that the abstract leads up to
# The appendices belong to Sect. 3, whose steps they derive.
SECTIONS = (
    Section("2", "Discrete solution for the kinetic temperature", (2,)),
    Section(
        "3", "Kinetic temperature in the continuum limit", (13, 14, 15, 16, 17, 18, 24, 19), (1,)
    ),
    Section("4", "Fundamental continuum solution", (8, 9), (2,)),
    Section("5", "Comparison of the discrete and continuum solutions", (1,)),
    Section("5.1", "Rectangular initial perturbation", (21, 3, 4, 5, 6, 23), (3, 4)),
    Section("5.2", "Step initial perturbation", (12, 22, 7), (5, 6)),
    Section("6", "Kinetic temperatures in the infinite chain", (10, 20, 11), (7, 8)),
)


class Conjecture(NamedTuple):
    """What Sect. 7 leaves open, in the paper's words, and the studies that take it up."""

    text: str
    studies: tuple[str, ...]


CONJECTURES = (
    Conjecture(
        "“The continuum solution can be improved”, for one through “large time asymptotics for "
        "the discrete solution”.",
        ("corrected", "decay"),
    ),
    Conjecture(
        "“An explanation of mechanism of origin of the kinetic temperature jump near the boundary "
        "has not been provided by the model of the semi-infinite chain yet.”",
        ("standing_wave", "survival"),
    ),
    Conjecture(
        "“One can assume that the jump of the kinetic temperature near the free end is the "
        "limiting case of the Kapitza jump”, which “requires a confirmation based on the "
        "analytical treatments”.",
        ("kapitza", "junction"),
    ),
    Conjecture(
        "At a defect, “the jump disappears in process of long time owing to nonlinearity. We "
        "assume that, depending on width of the initial heat pulse and on distance of the latter "
        "from the boundary, the similar effect may be likely observed in the nonlinear "
        "semi-infinite lattices.”",
        ("width", "nonlinearity"),
    ),
)
