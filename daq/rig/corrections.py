"""The steps that may follow a channel's calibration, as a rig file states them."""

import math
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, computed_field

from daq.rig.mistakes import apart, check
from daq.rig.values import (
    POSITIVE,
    Fraction,
    Length,
    Section,
    Temperature,
    Uncertain,
    si,
    uncertain,
    unit_of,
)
from reduction.corrections.buoyancy import AIR_DENSITY, WEIGHT_DENSITY, buoyancy_factor
from reduction.corrections.stem import MERCURY_IN_GLASS
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, propagate
from reduction.quantities.units import unit
from reduction.substances.water import water_pressure, water_slope

# Assumptions, as shares: of water's vapor pressure by its equation, and of the stem's coefficient.
WATER_UNCERTAINTY, STEM_UNCERTAINTY = 1e-4, 0.05

_Temperature = Annotated[Uncertain, uncertain("temperature")]
_Density = Annotated[Uncertain, uncertain("density")]


class Stem(Section):
    immersed_to: Temperature
    liquid: Literal["mercury"] | None = None
    expansion: Annotated[Uncertain, uncertain("expansion")] | None = None
    temperature: _Temperature | None = None
    """None has it typed with each reading."""

    @check
    def _says_what_fills_it(self) -> None:
        if bool(self.liquid) == bool(self.expansion):
            raise InputError(
                'give liquid = "mercury", or for another liquid its expansion in glass, such as '
                'expansion = "0.001/K"'
            )

    @computed_field  # type: ignore[prop-decorator]
    @property
    def coefficient(self) -> Uncertain:
        usual = Uncertain(value=MERCURY_IN_GLASS, u=STEM_UNCERTAINTY * MERCURY_IN_GLASS)
        return self.expansion or usual


class ReferenceLiquid(Section):
    """Water, or log(p/pressure_unit) = A − B/(T/temperature_unit + C)."""

    name: str = "reference liquid"
    antoine: tuple[float, float, float] | None = None
    log: Literal["log10", "ln"] | None = None
    pressure_unit: Annotated[str, unit_of("pressure")] | None = None
    temperature_unit: Annotated[str, unit_of("temperature")] | None = None
    range: tuple[Temperature, Temperature] | None = None
    relative_uncertainty: Fraction | None = None

    @check
    def _has_an_equation(self) -> None:
        with apart():
            if self.name.lower() != "water" or self.antoine:
                form = "only water is built in. The equation is log p = A − B/(T + C)"
                self.require("antoine", "log", "pressure_unit", "temperature_unit", because=form)
        if self.antoine and self.antoine[1] <= 0:
            raise InputError("antoine: B must be positive, in log p = A − B/(T + C)")

    @computed_field  # type: ignore[prop-decorator]
    @cached_property
    def antoine_si(self) -> tuple[float, float, float] | None:
        """Of log10(p/Pa) = A − B/(T/K + C)."""
        if not (self.antoine and self.pressure_unit and self.temperature_unit):
            return None
        (a, b, c), factor = self.antoine, 1.0 if self.log == "log10" else math.log10(math.e)
        p, t = unit(self.pressure_unit, "pressure"), unit(self.temperature_unit, "temperature")
        return a * factor + math.log10(p.scale), b * factor * t.scale, c * t.scale - t.offset

    @computed_field  # type: ignore[prop-decorator]
    @property
    def equation_uncertainty(self) -> float:
        """As a share of the pressure."""
        if self.relative_uncertainty is None:
            return 0.0 if self.antoine else WATER_UNCERTAINTY
        return self.relative_uncertainty

    def pressure(self, temperature: float) -> float:
        if self.antoine_si:
            a, b, c = self.antoine_si
            if temperature + c > 0 and abs(exponent := a - b / (temperature + c)) < 30:
                return math.pow(10, exponent)
        elif pascals := water_pressure(temperature):
            return pascals
        raise InputError(f"{self.name} cannot boil at {temperature:.6g} K; check its thermometer")

    def slope_at(self, pascals: float) -> float:
        """dp/dT in Pa/K, where it boils at that pressure."""
        if self.antoine_si:
            a, b, _ = self.antoine_si
            return pascals * math.log(10) * (a - math.log10(pascals)) ** 2 / b
        return water_slope(pascals)


def _by_name(written: Any) -> Any:
    return {"name": written} if isinstance(written, str) else written


NamedLiquid = Annotated[ReferenceLiquid, BeforeValidator(_by_name)]


class Zero(Section):
    every: int | None = Field(None, ge=1, strict=True)
    """Points between two checks. None checks at the start and the end alone."""


def _switched_on(written: Any) -> Any:
    return {} if written is True else None if written is False else written


ZeroChecks = Annotated[Zero | None, BeforeValidator(_switched_on)]


class Heated(Section):
    temperature: _Temperature
    bore: Length
    viscosity: Annotated[Uncertain, uncertain("viscosity")] | None = None
    """Of the vapor. None has it estimated."""


class Buoyancy(Section):
    density: _Density
    # The uncertainty is an assumption, for the weather at a place near sea level.
    air: _Density = Uncertain(value=AIR_DENSITY, u=0.03)
    weights: Annotated[float, si("density"), POSITIVE] = WEIGHT_DENSITY

    @check
    def _is_denser_than_air(self) -> None:
        if min(self.density.value, self.weights) < 20 * self.air.value:
            raise InputError("density: give that of the solid or liquid; check its unit")

    def factor(self, what: str) -> Quantity:
        density = self.density.named(f"density of {what}", "kg/m³")
        air = self.air.named("density of air", "kg/m³")
        return propagate(buoyancy_factor, density, air, self.weights, unit="1")
