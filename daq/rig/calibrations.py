"""Calibration certificates, as a rig file states them."""

from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from daq.rig.values import Current, Resistance, Section
from reduction.corrections.its90 import Deviation, Its90Thermometer
from reduction.corrections.thermometry import CallendarVanDusen
from reduction.errors import InputError
from reduction.quantities.units import Unit, dimension_of, unit


class PlatinumCalibration(Section):
    current: Current | None = None
    """The current at which the certificate holds. None takes readings as they are."""

    @cached_property
    def thermometer(self) -> Its90Thermometer | CallendarVanDusen:
        raise NotImplementedError

    @model_validator(mode="after")
    def _is_usable(self) -> Self:
        _ = self.thermometer
        return self


class Its90Calibration(PlatinumCalibration):
    type: Literal["its90"]
    triple_point_resistance: Resistance
    ranges: list[dict[str, Any]] = Field(min_length=1)

    @cached_property
    def thermometer(self) -> Its90Thermometer:
        deviations = []
        for written in self.ranges:
            coefficients = {key: value for key, value in written.items() if key != "range"}
            if any(type(value) not in (int, float) for value in coefficients.values()):
                raise InputError("write the coefficients as bare numbers, such as a = -2.4e-4")
            deviations.append(Deviation(str(written.get("range", "")), coefficients))
        return Its90Thermometer(self.triple_point_resistance, deviations)


class CvdCalibration(PlatinumCalibration):
    type: Literal["cvd"]
    r0: Resistance
    a: float = CallendarVanDusen.a
    b: float = CallendarVanDusen.b
    c: float = CallendarVanDusen.c

    @cached_property
    def thermometer(self) -> CallendarVanDusen:
        return CallendarVanDusen(self.r0, self.a, self.b, self.c)


class PolynomialCalibration(Section):
    """The true value in the unit `gives` is Σ c_i x^i of the reading in the unit `reads`."""

    type: Literal["polynomial"]
    reads: str
    gives: str
    coefficients: list[float] = Field(min_length=2)

    @cached_property
    def units(self) -> tuple[Unit, Unit]:
        if unknown := [text for text in (self.reads, self.gives) if not dimension_of(text)]:
            raise InputError(f"{unknown[0]!r} is not a unit that vaporlab knows")
        reads, gives = (unit(text, dimension_of(text) or "") for text in (self.reads, self.gives))
        return reads, gives

    @model_validator(mode="after")
    def _is_usable(self) -> Self:
        _ = self.units
        return self

    @model_serializer(mode="wrap")
    def _with_factors(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        reads, gives = ([each.scale, each.offset] for each in self.units)
        return {**dump(self), "reads_si": reads, "gives_si": gives}

    def apply(self, value: float, dimension: str) -> float:
        reads, gives = self.units
        if dimension != reads.dimension:
            raise InputError(f"it reads a {dimension}, but its calibration reads {self.reads}")
        total = 0.0
        for coefficient in reversed(self.coefficients):
            total = total * reads.from_si(value) + coefficient
        return gives.to_si(total)


Calibration = Annotated[
    Its90Calibration | CvdCalibration | PolynomialCalibration, Field(discriminator="type")
]
