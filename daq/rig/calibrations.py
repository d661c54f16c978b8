"""Calibration certificates, as a rig file states them."""

import math
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
)

from daq.rig.mistakes import apart, check
from daq.rig.values import Current, Resistance, Section, Uncertain, quantity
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

    @check
    def _is_usable(self) -> None:
        _ = self.thermometer


def _one_or_a_pair(written: Any) -> dict[str, float | None]:
    """Nobody knows when it moved from one of a pair to the other, so it may be anywhere between."""
    if not isinstance(written, list):
        stated = quantity(written, "resistance")
        return {"value": stated.value, "u": stated.u}
    if len(written) != 2:
        raise InputError("give one value, or two: from before and after the run")
    before, after = (quantity(each, "resistance") for each in written)
    drift = (after.value - before.value) / math.sqrt(12)
    # Both are likely to come from one cell and one bridge, so their errors do not average out.
    stated_u = ((before.u or 0.0) + (after.u or 0.0)) / 2
    return {"value": (before.value + after.value) / 2, "u": math.hypot(drift, stated_u) or None}


class Its90Calibration(PlatinumCalibration):
    type: Literal["its90"]
    triple_point_resistance: Annotated[Uncertain, BeforeValidator(_one_or_a_pair)]
    ranges: list[dict[str, Any]] = Field(min_length=1)

    @model_serializer(mode="wrap")
    def _flat(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        ohms = self.triple_point_resistance
        return {**dump(self), "triple_point_resistance": ohms.value, "triple_point_u": ohms.u}

    @cached_property
    def thermometer(self) -> Its90Thermometer:
        deviations = [_deviation(written) for written in self.ranges]
        return Its90Thermometer(self.triple_point_resistance.value, deviations)

    @check
    def _is_usable(self) -> None:
        for written in self.ranges:
            with apart():
                _deviation(written)
        _ = self.thermometer


def _deviation(written: dict[str, Any]) -> Deviation:
    coefficients = {key: value for key, value in written.items() if key != "range"}
    if any(type(value) not in (int, float) for value in coefficients.values()):
        raise InputError("write the coefficients as bare numbers, such as a = -2.4e-4")
    return Deviation(str(written.get("range", "")), coefficients)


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
        reads, gives = (unit(text, dimension_of(text) or "") for text in (self.reads, self.gives))
        return reads, gives

    @check
    def _is_usable(self) -> None:
        for key in ("reads", "gives"):
            with apart(key):
                if not dimension_of(text := getattr(self, key)):
                    raise InputError(f"{key}: {text!r} is not a unit that vaporlab knows")

    @model_serializer(mode="wrap")
    def _with_factors(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        reads, gives = ([each.scale, each.offset] for each in self.units)
        source = self.units[0].dimension
        return {**dump(self), "reads_si": reads, "gives_si": gives, "reads_dimension": source}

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
