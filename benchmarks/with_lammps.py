"""Step chains with LAMMPS: bonds only, `fix nve`, and no neighbour rebuilds."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from hookechain.model import Floats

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


# Each chain lies between two atoms that stay put. Its motion across itself is switched off.
_BATHS = """
units lj
atom_style bond
atom_modify sort 0 0
boundary f f f
bond_style class2
read_data chains.data
bond_coeff 1 {spacing} 0.5 0 {quartic}
bond_coeff 2 {spacing} 0.5 0 0
neighbor 0 nsq
neigh_modify once yes
group walls id 1:{atoms}:{size} {size}:{atoms}:{size}
group hot id 2:{atoms}:{size}
group cold id {last}:{atoms}:{size}
group baths union hot cold
group moving subtract all walls
fix 1 moving nve
fix 2 hot langevin 2 2 1 1
fix 3 cold langevin 1 1 1 2
fix 4 baths setforce NULL 0 0
timestep {time_step}
run {settling}
dump 1 all custom {every} out.txt x vx
dump_modify 1 sort id header no format float %.10g
run {sampling}
"""


def _data_file(initial: Floats, walled: bool = False) -> str:
    """Between walls, a chain's first and last bond are of the second type."""
    chains, size = initial.shape
    atoms = list(enumerate(np.ndindex(chains, size), 1))
    bonds = [atom for atom, (_, n) in atoms if n < size - 1]
    lines = [
        f"chains\n\n{len(atoms)} atoms\n{len(bonds)} bonds",
        f"1 atom types\n{1 + walled} bond types\n",
        f"{-10 * _SPACING} {(size + 10) * _SPACING} xlo xhi\n-1 {chains} ylo yhi\n-1 1 zlo zhi",
        "\nMasses\n\n1 1\n\nAtoms\n",
        *(f"{atom} {chain + 1} 1 {n * _SPACING} {chain} 0" for atom, (chain, n) in atoms),
        "\nVelocities\n",
        *(f"{atom} {initial[index]:.17g} 0 0" for atom, index in atoms),
        "\nBonds\n",
        *(
            f"{bond} {1 + (walled and atom % size in (1, size - 1))} {atom} {atom + 1}"
            for bond, atom in enumerate(bonds, 1)
        ),
    ]
    return "\n".join(lines) + "\n"


def run(
    initial: Floats,
    steps: int,
    time_step: float,
    beta: float = 0.0,
    fixed: bool = False,
    morse: bool = False,
) -> tuple[Floats, float]:
    """The final velocities, and the seconds that LAMMPS reports for its loop alone.

    A `fixed` left end is one more particle, which is not stepped.
    """
    initial = np.pad(initial, ((0, 0), (int(fixed), 0)))
    style, coefficients = "harmonic", f"0.5 {_SPACING}"
    if beta:
        style, coefficients = "class2", f"{_SPACING} 0.5 0 {beta / 4}"
    elif morse:
        style, coefficients = "morse", f"0.5 1 {_SPACING}"
    script = _SCRIPT.format(
        style=f"bond_style {style}",
        coefficients=f"bond_coeff 1 {coefficients}",
        time_step=time_step,
        steps=steps,
        walls=f"1:{initial.size}:{initial.shape[1]}" if fixed else initial.size + 1,
    )
    rows, seconds = _called(script, _data_file(initial), header=9)
    return rows[:, 1].reshape(initial.shape)[:, int(fixed) :], seconds


def between_baths(
    chains: int, size: int, beta: float, time_step: float, settling: int, sampling: int, every: int
) -> tuple[Floats, Floats, float]:
    """With K = γ = 1, and the temperatures 2 and 1. The last three arguments are in steps.

    Returns each chain's mean temperatures and fluxes, and the seconds of the first loop.
    """
    script = _BATHS.format(
        spacing=_SPACING,
        quartic=beta / 4,
        atoms=chains * (size + 2),
        size=size + 2,
        last=size + 1,
        time_step=time_step,
        settling=settling,
        sampling=sampling,
        every=every,
    )
    rows, seconds = _called(script, _data_file(np.zeros((chains, size + 2)), walled=True), header=0)
    x, v = rows.T.reshape(2, -1, chains, size + 2)[..., 1:-1]
    stretch = np.diff(x) - _SPACING
    flux = -(stretch + beta * stretch**3) * (v[..., 1:] + v[..., :-1]) / 2
    return (v**2).mean(axis=0), flux.mean(axis=0), seconds


def _called(script: str, data: str, header: int) -> tuple[Floats, float]:
    """The rows that it has dumped, and the seconds of its first loop."""
    # Its MPI library is told to start no daemon and open no socket.
    alone = {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_btl": "self", "OMPI_MCA_pml": "ob1"}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "chains.data").write_text(data)
        log = subprocess.check_output(
            [str(PROGRAM)], input=script, cwd=folder, text=True, env=os.environ | alone
        )
        rows = np.loadtxt(Path(folder, "out.txt"), skiprows=header)
    return rows, float(re.findall(r"Loop time of (\S+)", log)[0])
