"""Each quantity's label, and the kind of picture that suits it. No figure names an observable."""

from enum import Enum, auto
from typing import NamedTuple

from hookechain.model.observables import Observable


class Picture(Enum):
    PROFILE = auto()  # along the chain at some snapshots, and against time in a history
    BOND_PROFILE = auto()  # the same of the bonds, of which an open chain's last particle has none
    WAVE = auto()  # in space and time where there is a mean motion, and else as a profile
    CORRELATION = auto()  # against the distance, at every snapshot
    COURSE = auto()  # a number for the whole chain, against time and against a swept key
    TRANSPORT = auto()  # the same, with the temperature's profile and κ if it is between baths


class Quantity(NamedTuple):
    label: str  # it ends in its symbol
    unit: str  # as the paper would give it
    picture: Picture
    by_bond: str = ""  # the quantity whose mean it is


_FLUX = r"m v_s^2 \omega_e"
QUANTITIES = {
    "temperature": Quantity(r"$k_\mathrm{B}T$", "m v_s^2", Picture.PROFILE),
    "flux": Quantity("flux, $h$", _FLUX, Picture.BOND_PROFILE),
    "energy": Quantity("energy, $e$", "m v_s^2", Picture.WAVE),
    "velocity": Quantity(r"velocity, $\langle v\rangle$", "v_s", Picture.WAVE),
    "displacement": Quantity(r"displacement, $\langle u\rangle$", "a", Picture.WAVE),
    "mean_flux": Quantity(r"mean flux, $\bar h$", _FLUX, Picture.TRANSPORT, by_bond="flux"),
    "velocity_correlation": Quantity("velocity correlation, $C_v$", "v_s^2", Picture.CORRELATION),
    "energy_correlation": Quantity("energy correlation, $C_e$", "(m v_s^2)^2", Picture.CORRELATION),
    "flux_correlation": Quantity("flux correlation, $C_h$", f"({_FLUX})^2", Picture.CORRELATION),
    "total_flux_correlation": Quantity(
        "total flux correlation, $C_J$", f"({_FLUX})^2", Picture.COURSE
    ),
    "thermal_temperature": Quantity(r"thermal, $k_\mathrm{B}T'$", "m v_s^2", Picture.PROFILE),
    "work": Quantity("work, $W$", "m v_s^2", Picture.COURSE),
    "stretch": Quantity(r"stretch, $\langle r\rangle$", "a", Picture.BOND_PROFILE),
    "stretch_correlation": Quantity("stretch correlation, $C_r$", "a^2", Picture.CORRELATION),
    "conductivity": Quantity(r"conductivity, $\kappa$", r"k_\mathrm{B}\omega_e", Picture.COURSE),
}


def picture_of(name: str, observable: Observable | None) -> Picture:
    if name in QUANTITIES:
        return QUANTITIES[name].picture
    return Picture.COURSE if observable and observable.level else Picture.PROFILE


def label_of(name: str, in_paper_units: bool) -> str:
    """A quantity that is not listed is labelled with its name."""
    if name not in QUANTITIES:
        return name
    label, unit, *_ = QUANTITIES[name]
    return label.removesuffix("$") + rf"\,/\,{unit}$" if in_paper_units else label
