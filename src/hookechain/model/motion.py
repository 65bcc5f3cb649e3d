"""Displacements and velocities that every realization starts with."""

import numpy as np

from hookechain.model import Floats
from hookechain.model.chain import Chain
from hookechain.model.per_particle import MOTION, Motions, checked, values_of
from hookechain.model.value import Value


class Motion(Value):
    """Each is a number, or a value for each particle."""

    displacement: Motions = 0.0
    velocity: Motions = 0.0

    def on(self, chain: Chain) -> "Motion":
        """Checked for this chain."""
        return Motion(**{key: checked(given, key, chain.sites, MOTION) for key, given in self})

    def arrays(self, chain: Chain) -> tuple[Floats, Floats]:
        """u and v of each particle."""
        u, v = (values_of(getattr(self, key), key, chain.sites) for key in Motion.model_fields)
        return u, v

    def energies(self, chain: Chain) -> Floats:
        """About what each particle has, with the springs on both its sides."""
        u, v = self.arrays(chain)
        mass, stiffness, foundation = (
            chain.values(key).max() for key in ("mass", "stiffness", "foundation")
        )
        stretch = np.roll(u, -1) - u if chain.ring else np.diff(u, append=u[-1])
        held = np.full(len(u), foundation + float(chain.onsite is not None))
        held[0] += chain.walls[0].spring
        held[-1] += chain.walls[1].spring
        return np.asarray((mass * v**2 + stiffness * stretch**2 + held * u**2) / 2)
