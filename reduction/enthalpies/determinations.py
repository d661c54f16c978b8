"""A compound's determinations, brought to one temperature."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from reduction.enthalpies.kirchhoff import Usage, adjusted, kirchhoff
from reduction.enthalpies.measured import Measured
from reduction.errors import InputError, located
from reduction.quantities.uncertainty import Quantity

_SAME_TEMPERATURE = 1e-6  # K; rounding in the change of unit


@dataclass(frozen=True)
class Determination:
    given: Measured
    source: str
    temperature: Quantity | None
    adjusted: Quantity


@dataclass(frozen=True)
class Group:
    members: Sequence[Determination]
    delta_cp: Quantity | None
    target: Quantity

    @property
    def compound(self) -> str:
        return self.members[0].given.compound

    @property
    def used(self) -> list[Determination]:
        return [each for each in self.members if each.given.used]

    @property
    def usage(self) -> Usage | None:
        spans = [abs(self.target.value - t.value) for m in self.members if (t := m.temperature)]
        return Usage(self.delta_cp, max(spans, default=0.0)) if self.delta_cp else None


def at_target(
    row: Measured, own: Quantity | None, target: Quantity, delta_cp: Quantity | None
) -> Quantity:
    """The enthalpy that was measured at `own`. NaN if it cannot be moved, and is not used."""
    if own and delta_cp:
        with located(row.place):
            return adjusted(row.enthalpy, kirchhoff(own, target, delta_cp))
    if own and abs(own.value - target.value) > _SAME_TEMPERATURE:
        if row.used:
            raise InputError(
                f"{row.place}: going from {own.value:g} to {target.value:g} K takes a ΔCp; "
                "give --delta-cp, --heat-capacity or a column ΔCp/(J/mol/K)"
            )
        return Quantity(math.nan, row.enthalpy.unit)
    return row.enthalpy
