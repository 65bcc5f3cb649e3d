"""Step free chains with LAMMPS: bonds only, `fix nve`, and no neighbour rebuilds."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from hookechain.grid import Floats

PROGRAM = shutil.which("lmp")
_SPACING = 50.0  # so wide that no particle passes its neighbour

_SCRIPT = """
units lj
atom_style bond
atom_modify sort 0 0
boundary f f f
{style}
read_data chains.data
{coefficients}
neighbor 0 nsq
neigh_modify once yes
group walls id {walls}
group moving subtract all walls
fix 1 moving nve
timestep {time_step}
run {steps}
write_dump all custom out.txt id vx modify sort id format float %.17g
"""


def _data_file(initial: Floats) -> str:
    chains, size = initial.shape
    atoms = list(enumerate(np.ndindex(chains, size), 1))
    bonds = [atom for atom, (_, n) in atoms if n < size - 1]
    lines = [
        f"chains\n\n{len(atoms)} atoms\n{len(bonds)} bonds\n1 atom types\n1 bond types\n",
        f"{-10 * _SPACING} {(size + 10) * _SPACING} xlo xhi\n-1 {chains} ylo yhi\n-1 1 zlo zhi",
        "\nMasses\n\n1 1\n\nAtoms\n",
        *(f"{atom} {chain + 1} 1 {n * _SPACING} {chain} 0" for atom, (chain, n) in atoms),
        "\nVelocities\n",
        *(f"{atom} {initial[index]:.17g} 0 0" for atom, index in atoms),
        "\nBonds\n",
        *(f"{bond} 1 {atom} {atom + 1}" for bond, atom in enumerate(bonds, 1)),
    ]
    return "\n".join(lines) + "\n"


def run(
    initial: Floats, steps: int, time_step: float, beta: float = 0.0, fixed: bool = False
) -> tuple[Floats, float]:
    """The final velocities, and the seconds that LAMMPS reports for its loop alone.

    A `fixed` left end is one more particle, which is not stepped.
    """
    initial = np.pad(initial, ((0, 0), (int(fixed), 0)))
    script = _SCRIPT.format(
        style=f"bond_style {'class2' if beta else 'harmonic'}",
        coefficients=f"bond_coeff 1 {_SPACING} 0.5 0 {beta / 4}"
        if beta
        else f"bond_coeff 1 0.5 {_SPACING}",
        time_step=time_step,
        steps=steps,
        walls=f"1:{initial.size}:{initial.shape[1]}" if fixed else initial.size + 1,
    )
    # Its MPI library is told to start no daemon and open no socket.
    alone = {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_btl": "self", "OMPI_MCA_pml": "ob1"}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "chains.data").write_text(_data_file(initial))
        log = subprocess.check_output(
            [str(PROGRAM)], input=script, cwd=folder, text=True, env=os.environ | alone
        )
        velocities = np.loadtxt(Path(folder, "out.txt"), skiprows=9)[:, 1]
    return velocities.reshape(initial.shape)[:, int(fixed) :], float(
        re.findall(r"Loop time of (\S+)", log)[0]
    )
