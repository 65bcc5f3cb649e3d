"""The paper's own settings (Eqs. 33 to 41), which a run is compared with."""

from hookechain.model.chain import Chain
from hookechain.model.problem import History, Problem, Velocities
from hookechain.model.profile import Rectangle, Step

CLAIMS = range(1, 25)  # the numbers that analysis/claims gives them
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
