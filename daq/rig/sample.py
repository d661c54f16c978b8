"""The substance that is measured."""

from typing import Annotated, Literal

from pydantic import Field

from daq.rig.mistakes import apart, check
from daq.rig.values import (
    POSITIVE,
    Section,
    Uncertain,
    mass_per_mole,
    si,
    uncertain,
)
from reduction.errors import InputError, located
from reduction.quantities.uncertainty import Quantity
from reduction.substances.compounds import look_up
from reduction.substances.heat_capacity import estimate_delta_cp, parse_delta_cp
from reduction.substances.viscosity import vapor_viscosity


class Sample(Section):
    name: str = Field(min_length=1)
    formula: str | None = None
    cas: str | None = None
    description: str = ""
    phase: Literal["liquid", "crystal"] = "liquid"
    molar_mass: Annotated[float, si("molar_mass"), POSITIVE] | None = None
    critical_temperature: Annotated[Uncertain, uncertain("temperature")] | None = None
    delta_cp: str | None = None
    heat_capacity: Annotated[Uncertain, uncertain("molar_heat_capacity")] | None = None

    @check
    def _has_one_delta_cp(self) -> None:
        with apart("delta_cp"):
            if self.delta_cp and self.heat_capacity:
                raise InputError("give delta_cp or heat_capacity, not both")
        with apart("delta_cp", "heat_capacity"):
            self.heat_capacity_change()

    def mass_per_mole(self) -> float:
        with located("sample"):
            return mass_per_mole(self.molar_mass, self.formula)

    def vapor_viscosity(self, temperature: float) -> float:
        """An estimate, in Pa s."""
        known = look_up(self.cas or self.name)
        if known and (viscosity := vapor_viscosity(known, self.mass_per_mole(), temperature)):
            return viscosity
        raise InputError(
            f"sample: no critical point is known for {self.cas or self.name!r}, so add its vapor's "
            'viscosity to the gauge\'s `heated`, such as viscosity = "7(1)uPa s"'
        )

    def heat_capacity_change(self) -> Quantity | Literal["fit"] | None:
        if self.heat_capacity:
            condensed = self.heat_capacity.named("heat capacity", "J/(mol K)")
            return estimate_delta_cp(condensed, self.phase)
        return parse_delta_cp(self.delta_cp, "delta_cp")
