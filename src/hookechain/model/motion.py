"""Displacements and velocities that every realization starts with."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field, PlainSerializer, WrapValidator

from hookechain.errors import InputError
from hookechain.model import Floats
from hookechain.model.chain import Chain
from hookechain.model.formula import values_along
from hookechain.model.materials import MAX_PARTICLES
from hookechain.model.value import Real, Value, as_it_is

_LARGEST = 1e15


def _any_form(value: Any, as_number: Callable[[Any], float]) -> Any:
    if isinstance(value, str):
        try:
            return as_number(float(value))
        except ValueError:
            return value
    if callable(value):
        return value
    if isinstance(value, Iterable) and getattr(value, "ndim", None) != 0:
        return tuple(as_number(each) for each in islice(value, MAX_PARTICLES + 1))
    return as_number(value)


if TYPE_CHECKING:
    _Values = Any
else:
    _Number = Annotated[Real, Field(ge=-_LARGEST, le=_LARGEST)]
    _Values = Annotated[_Number, WrapValidator(_any_form), PlainSerializer(as_it_is)]


class Motion(Value):
    """Each is a number, a formula in the particle's number n, a list, or a function of n."""

    displacement: _Values = 0.0
    velocity: _Values = 0.0

    def on(self, chain: Chain) -> "Motion":
        """Checked for this chain. A function is replaced by its values, which can be stored."""
        found = {}
        for key, given in self:
            try:
                values = values_of(given, chain.sites)
            except InputError as error:
                raise InputError(error.message, key) from error.__cause__
            found[key] = values.tolist() if callable(given) else given
        return Motion(**found)

    def arrays(self, chain: Chain) -> tuple[Floats, Floats]:
        """u and v of each particle."""
        return values_of(self.displacement, chain.sites), values_of(self.velocity, chain.sites)

    def energies(self, chain: Chain) -> Floats:
        """About what each particle has, with the springs on both its sides."""
        u, v = self.arrays(chain)
        mass, stiffness, foundation = (
            max(chain.constant(part, key) for part in chain.parts)
            for key in ("mass", "stiffness", "foundation")
        )
        stretch = np.roll(u, -1) - u if chain.ring else np.diff(u, append=u[-1])
        held = np.full(len(u), foundation + float(chain.onsite is not None))
        held[0] += chain.walls[0].spring
        held[-1] += chain.walls[1].spring
        return np.asarray((mass * v**2 + stiffness * stretch**2 + held * u**2) / 2)


def values_of(given: Any, sites: range) -> Floats:
    if isinstance(given, str):
        values = values_along(given, "n", sites)
    else:
        values = _of_function(given, sites) if callable(given) else np.array(given, dtype=float)
    if values.shape not in ((), (len(sites),)):
        raise InputError(f"has {values.size:,} values for {len(sites):,} particles")
    if not (np.abs(values) <= _LARGEST).all():
        raise InputError(f"must be finite, and at most {_LARGEST:g} in size")
    return np.broadcast_to(values, len(sites))


def _of_function(function: Callable[[Any], Any], sites: range) -> Floats:
    """It gets all the numbers at once, or else one at a time."""
    with suppress(Exception):  # a real fault comes again below
        values = np.array(function(np.arange(sites.start, sites.stop, dtype=float)), dtype=float)
        if values.shape == (len(sites),):
            return values
    try:
        return np.array([function(n) for n in sites], dtype=float)
    except Exception as error:
        raise InputError(f"the function failed with {type(error).__name__}: {error}") from error
