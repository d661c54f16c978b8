"""Calibration certificates, as a rig file states them."""

from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from daq.rig.values import Current, Resistance, Section
from reduction.errors import InputError
from reduction.its90 import Deviation, Its90Thermometer
from reduction.thermometry import CallendarVanDusen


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


Calibration = Annotated[Its90Calibration | CvdCalibration, Field(discriminator="type")]
