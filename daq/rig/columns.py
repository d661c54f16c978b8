"""Liquid columns and gas lines, as a rig file describes them."""

from functools import cached_property
from typing import Annotated, Literal

from pydantic import computed_field

from daq.rig.mistakes import apart, check
from daq.rig.values import (
    NOT_NEGATIVE,
    POSITIVE,
    Expansion,
    Fraction,
    Height,
    Length,
    Section,
    Temperature,
    TemperatureDifference,
    Uncertain,
    si,
    uncertain,
)
from reduction.corrections.capillarity import CapillaryTable
from reduction.corrections.manometry import Oil
from reduction.errors import InputError
from reduction.substances.formulas import molar_mass

_Meniscus = Annotated[float, si("length"), NOT_NEGATIVE]


class ColumnSpec(Section):
    liquid: Literal["mercury", "oil"]
    reference: Literal["vacuum", "barometer", "differential"]
    scale_expansion: Expansion
    scale_true_at: Temperature
    bore: Length | None = None
    reference_bore: Length | None = None
    surface_tension: Annotated[Uncertain, uncertain("surface_tension")] | None = None
    capillary_table: list[tuple[_Meniscus, _Meniscus]] | None = None
    barometer_level: Height | None = None
    density: Annotated[float, si("density"), POSITIVE] | None = None
    density_at: Temperature | None = None
    expansion: Expansion | None = None
    scale_uncertainty: Fraction = 0.0
    temperature_uncertainty: TemperatureDifference = 0.0

    @check
    def _is_complete(self) -> None:
        with apart():
            if self.table is None:
                because = "the capillary depression needs them, unless you give a capillary_table"
                self.require("bore", "surface_tension", because=because)
        with apart():
            oil_keys = ("density", "density_at", "expansion")
            if self.liquid == "oil":
                self.require(*oil_keys, because="an oil needs its own measured density")
            elif extra := self.model_fields_set.intersection(oil_keys):
                raise InputError(
                    f"remove {', '.join(sorted(extra))}: mercury's density is built in"
                )
        if self.barometer_level is not None and self.reference != "barometer":
            raise InputError("remove barometer_level: the reference limb is not open to the air")

    @cached_property
    def table(self) -> CapillaryTable | None:
        rows = self.capillary_table
        if rows is None:
            return None
        return CapillaryTable([row[0] for row in rows], [row[1] for row in rows])

    @cached_property
    def oil(self) -> Oil | None:
        if self.density is None or self.density_at is None or self.expansion is None:
            return None
        return Oil(self.density, self.density_at, self.expansion)


class GasHead(Section):
    gas: str
    height: Height
    temperature: Temperature

    @computed_field  # type: ignore[prop-decorator]
    @cached_property
    def molar_mass(self) -> float:
        return molar_mass(self.gas)

    @check
    def _names_a_gas(self) -> None:
        _ = self.molar_mass
