"""An enthalpy at another temperature, by Kirchhoff's law with a constant ΔCp."""

from typing import NamedTuple

from reduction.enthalpies.measured import check_enthalpy
from reduction.errors import InputError, located
from reduction.quantities.constants import REFERENCE_TEMPERATURE
from reduction.quantities.uncertainty import Quantity, linear

REFERENCE = Quantity(REFERENCE_TEMPERATURE, "K")
_LONG_WAY = 100.0  # K; our own choice
_LARGEST_INPUT = 1e5  # of a temperature or a ΔCp in SI, far beyond any real one


class Usage(NamedTuple):
    """A ΔCp, and the longest distance in K over which it was used."""

    delta_cp: Quantity
    longest: float

    @property
    def is_positive(self) -> bool:
        return bool(self.longest) and self.delta_cp.value > 0

    @property
    def lacks_uncertainty(self) -> bool:
        return bool(self.longest) and not self.delta_cp.u

    @property
    def is_long(self) -> bool:
        return self.longest > _LONG_WAY


def kirchhoff(temperature: Quantity, target: Quantity, delta_cp: Quantity) -> Quantity:
    """ΔH(target) − ΔH(temperature) = ΔCp (target − temperature)."""
    for each in (temperature, target, delta_cp):
        if not abs(each.value) + (each.u or 0.0) < _LARGEST_INPUT:
            raise InputError(
                f"{each.value:g} {each.unit} or its uncertainty is too large; check the unit"
            )
    span, slope = target.value - temperature.value, delta_cp.value
    return linear(slope * span, "J/mol", [(span, delta_cp), (slope, target), (-slope, temperature)])


def adjusted(enthalpy: Quantity, change: Quantity) -> Quantity:
    total = linear(enthalpy.value + change.value, "J/mol", [(1, enthalpy), (1, change)])
    with located("after the adjustment"):
        check_enthalpy(Quantity(total.value, total.unit))
    return total
