"""A measured enthalpy, and the check that it is one."""

import math
from dataclasses import dataclass, replace

from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity

LARGEST = 1e7  # J/mol; ten times what any element takes to vaporize


@dataclass(frozen=True)
class Measured:
    row: int
    place: str
    compound: str
    enthalpy: Quantity
    """NaN where the cell is empty."""
    used: bool

    @property
    def is_given(self) -> bool:
        return not math.isnan(self.enthalpy.value)

    def residual(self, calculated: float) -> Quantity:
        return replace(self.enthalpy, value=self.enthalpy.value - calculated)


def check_enthalpy(enthalpy: Quantity) -> None:
    if not 0 < enthalpy.value < LARGEST:
        raise InputError(
            f"{enthalpy.value / 1e3:g} kJ/mol is no enthalpy of vaporization or sublimation; "
            "check its sign and its unit"
        )
    if enthalpy.u and not 1e-9 * enthalpy.value < enthalpy.u < LARGEST:
        raise InputError(f"an uncertainty of {enthalpy.u:g} J/mol is not credible; check its unit")
